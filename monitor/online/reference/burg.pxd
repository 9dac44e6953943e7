cimport cython
from libc.math cimport isnan, log

from monitor.storage cimport Room, take

cdef const Py_ssize_t MIN_PAIRS, PATIENCE
cdef const double MAX_REFLECTION

@cython.final
cdef class Filter:
    cdef double[::1] errors, forward, backward
    cdef bint by_bic
    cdef Py_ssize_t count, pairs
    cdef double cross, power
    cdef readonly double variance, unexplained, leak, worth
    cdef readonly list reflections, coefficients

    @cython.locals(reflection=double, last=list, order=Py_ssize_t, at=Py_ssize_t)
    cpdef void fit(self, double[::1] values, double level, double slope, Py_ssize_t orders)
    @cython.locals(count=Py_ssize_t, error=double)
    cdef void centre(self, double[::1] values, double level, double slope) noexcept
    @cython.locals(order=Py_ssize_t, reflection=double)
    cdef list reflect(self, Py_ssize_t orders)
    cdef void step(self, Py_ssize_t lag, double reflection) noexcept nogil
    @cython.locals(pairs=Py_ssize_t)
    cdef inline void add_products(self, Py_ssize_t lag, bint has_gaps) noexcept nogil
