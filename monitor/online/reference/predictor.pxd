cimport cython
from libc.math cimport fabs, isnan, log, sqrt

cdef double MISSING, LARGEST, MAX_VARIANCE, UNKNOWN
cdef Py_ssize_t MAX_WILD_RUN

@cython.final
cdef class Predictor:
    cdef double level, slope, reach, floor, stretch, knee, wild
    cdef public double age
    cdef Py_ssize_t order
    cdef public Py_ssize_t guessed_lags, wild_run
    cdef double[::1] coefficients
    cdef readonly double[::1] lags, variances
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    cdef double residual(self, double value) noexcept nogil
    cdef double pass_variances(self) noexcept nogil
    @cython.locals(errors="double[::1]", at=Py_ssize_t)
    cpdef residuals(self, values)
