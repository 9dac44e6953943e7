cimport cython
from libc.math cimport isnan, log

from monitor.gaps cimport doubles


cdef const Py_ssize_t BIC_ORDERS, MIN_PAIRS, PATIENCE
cdef const double MAX_REFLECTION

@cython.final
cdef class Filter:
    cdef double[::1] forward, backward, reflections, coefficients
    cdef bint by_bic
    cdef Py_ssize_t lags, length, count, pairs
    cdef readonly Py_ssize_t order
    cdef double cross, power
    cdef readonly double variance, unexplained, leak, worth

    @cython.locals(reflection=double, order=Py_ssize_t, at=Py_ssize_t)
    cpdef void fit(self, double[::1] values, double level, double slope, Py_ssize_t orders)
    cdef double reflection(self, Py_ssize_t lag) noexcept nogil
    cpdef double coefficient(self, Py_ssize_t lag) noexcept nogil
    @cython.locals(count=Py_ssize_t, error=double)
    cdef void centre(self, double[::1] values, double level, double slope) noexcept nogil
    @cython.locals(reflection=double, lag=Py_ssize_t)
    cdef void reflect(self, Py_ssize_t orders) noexcept nogil
    cdef void step(self, Py_ssize_t lag, double reflection) noexcept nogil
    @cython.locals(pairs=Py_ssize_t)
    cdef inline void add_products(self, Py_ssize_t lag, bint has_gaps) noexcept nogil
