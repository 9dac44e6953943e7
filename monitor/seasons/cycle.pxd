cimport cython

from monitor.gaps cimport spread
from monitor.storage cimport Room, doubles, take

@cython.final
cdef class Cycle:
    cdef readonly Py_ssize_t period
    cdef Py_ssize_t phase
    cdef double points_per_sample
    cdef readonly double[::1] points
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    cpdef int use(self, Py_ssize_t period, const double[::1] profile, long long position) except -1 nogil
    cdef void drop(self) noexcept nogil
    cpdef void seek(self, long long position) noexcept nogil
    cdef double advance(self) noexcept nogil
    @cython.locals(point=Py_ssize_t)
    cdef inline double at(self, Py_ssize_t phase) noexcept nogil
    cpdef void subtract(self, double[::1] values, long long start) noexcept nogil
    @cython.locals(totals="double[::1]", phase=Py_ssize_t)
    cdef int subtract_means(self, Room room, double[::1] means, long long start, Py_ssize_t width) except -1 nogil
    cdef double size(self) noexcept nogil
