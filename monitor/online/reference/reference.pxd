cimport cython
from libc.math cimport fabs, isnan, sqrt

from monitor.gaps cimport in_order
from monitor.online.reference.predictor cimport Predictor
from monitor.online.reference.ranks cimport NormalScores
from monitor.online.path.sums cimport RunningSums

cdef double MAX_MEMORY, TREND_DISCOUNT, FEW_VALUES, LONGEST_MEMORY

@cython.final
cdef class Reference:
    cdef readonly object model
    cdef readonly Predictor predictor
    cdef readonly NormalScores scores
    cdef double first_memory, second_memory, first_fresh, second_fresh
    cdef public double first_lag, second_lag, count, spread
    cdef public double mean_score, square_weight
    cdef readonly double memory, inflation
    cdef readonly bint is_extreme, is_smooth, extrapolates
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    cdef void add(self, double residual, RunningSums sums) noexcept nogil
    @cython.locals(ordered="double[::1]", scores=double, variance=double, squares=double, count=double)
    cpdef void calibrate(self, residuals)
    cdef void set_count(self, double count)
    cdef double worth(self, Py_ssize_t block) noexcept nogil
    @cython.locals(residuals="double[::1]", sums=RunningSums)
    cpdef RunningSums rescore(self, values, long long start, Py_ssize_t lead)
