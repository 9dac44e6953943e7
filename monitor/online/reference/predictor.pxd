cimport cython
from libc.math cimport fabs, isnan, log, sqrt

from monitor.gaps cimport doubles
from monitor.ar.model cimport Model

cdef const double MAX_VARIANCE, UNKNOWN
cdef double MISSING, LARGEST, WILD_SCALES
cdef const Py_ssize_t MAX_WILD_RUN, LONGEST_GUESS

@cython.final
cdef class Predictor:
    cdef Model model
    cdef double level, slope, reach, floor, stretch, wild, age, prediction
    cdef Py_ssize_t order, guessed_lags, wild_run
    cdef double[::1] coefficients, lags, variances

    cdef void begin(self, long long position) noexcept nogil
    cdef inline double residual(self, double value) noexcept nogil
    cdef inline void predict_after(self, double lag) noexcept nogil
    cdef double logged(self, double value) noexcept nogil
    cdef void skip(self, long long count) noexcept nogil
    cdef void guess(self) noexcept nogil
    cdef double allow_for_guesses(self, double error) noexcept nogil
    cdef double pass_variances(self) noexcept nogil
    cdef void whiten(self, double[::1] values) noexcept nogil
