cimport cython
from libc.math cimport fabs, isnan, sqrt

from monitor.gaps cimport count_present, in_order
from monitor.online.sums cimport RunningSums
from monitor.ar.burg cimport Filter
from monitor.ar.fit cimport fit_unskewed_model
from monitor.ar.model cimport Model
from monitor.online.reference.predictor cimport Predictor
from monitor.online.reference.ranks cimport NormalScores

cdef const double MAX_MEMORY, TREND_DISCOUNT, CYCLE_ERROR
cdef double LONGEST_MEMORY
cdef const Py_ssize_t MIN_VALUES, MIN_RESIDUALS

@cython.final
cdef class Reference:
    cdef readonly Model model
    cdef Predictor predictor
    cdef NormalScores scores
    cdef double first_memory, second_memory, first_fresh, second_fresh
    cdef double first_lag, second_lag, mean_score, square_weight
    cdef readonly double count, spread, memory, inflation, flattery, doubt
    cdef readonly bint extrapolates

    @cython.locals(ordered="double[::1]")
    cpdef bint fit(self, Filter fit, double[::1] values, long long start, double resolution) except -1
    cdef void follow_model(self, long long position) noexcept nogil
    @cython.locals(score=double, square=double)
    cdef void add(self, double residual, RunningSums sums) noexcept nogil
    @cython.locals(scores=double, variance=double, squares=double, count=double)
    cdef void calibrate(self, double[::1] ordered) noexcept nogil
    cdef void allow_for_cycle(self, Py_ssize_t turns, double detail) noexcept
    cdef void set_count(self, double count, double doubt) noexcept nogil
    cdef double share(self, Py_ssize_t block, double span) noexcept nogil
    @cython.locals(predictor=Predictor, sums=RunningSums)
    cpdef RunningSums rescore(self, const double[::1] values, long long start)
