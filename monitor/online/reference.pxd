cimport cython
from libc.math cimport fabs, isnan, sqrt

from monitor.online.predictor cimport Predictor
from monitor.online.ranks cimport NormalScores
from monitor.online.sums cimport RunningSums

cdef Py_ssize_t MAX_SPIKE
cdef double EXTREME, MAX_MEMORY, CENTRING_SIGMAS, TREND_DISCOUNT, SMALL_SAMPLE, TINY_SAMPLE, MAX_DOUBT

@cython.final
cdef class Reference:
    cdef readonly object model
    cdef readonly Predictor predictor
    cdef readonly NormalScores scores
    cdef double first_memory, second_memory, first_fresh, second_fresh
    cdef public double first_lag, second_lag, count, spread
    cdef public double mean_score, mean_first, mean_second, square_weight
    cdef public Py_ssize_t extreme_run
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    cdef void add(self, double residual, RunningSums sums) noexcept nogil
    cpdef RunningSums calibrate(self, residuals)
    cdef RunningSums replay(self, double[::1] residuals)
    cdef double worth(self, Py_ssize_t block)
    cdef double doubt(self)
