cimport cython

from monitor.storage cimport doubles

@cython.final
cdef class Cycle:
    cdef readonly Py_ssize_t period
    cdef Py_ssize_t phase
    cdef double points_per_sample
    cdef readonly double[::1] points
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    cpdef void seek(self, long long position)
    cdef double advance(self) noexcept nogil
    @cython.locals(point=Py_ssize_t)
    cdef inline double at(self, Py_ssize_t phase) noexcept nogil
    cpdef void subtract(self, double[::1] values, long long start)
    @cython.locals(totals="double[::1]", phase=Py_ssize_t)
    cdef void subtract_means(self, double[::1] means, long long start, Py_ssize_t width)
