cimport cython
from libc.math cimport fabs, isnan, log1p

cdef double NAN_
cdef Py_ssize_t MAX_WILD_RUN

@cython.final
cdef class Predictor:
    cdef double level, slope, wild, reach, floor, stretch
    cdef public double age
    cdef Py_ssize_t order
    cdef public Py_ssize_t unknown_lags, wild_run
    cdef double[::1] coefficients
    cdef readonly double[::1] lags
    cdef double residual(self, double value) noexcept nogil
    @cython.locals(errors="double[::1]", at=Py_ssize_t)
    cpdef residuals(self, values)
