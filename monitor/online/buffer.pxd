cimport cython

from monitor.gaps cimport doubles


cdef double MISSING
cdef const Py_ssize_t FIRST_SIZE

@cython.final
cdef class SlidingBuffer:
    cdef readonly Py_ssize_t capacity, length
    cdef Py_ssize_t cursor
    cdef double[::1] values

    cdef inline void append(self, double value) noexcept nogil
    cdef double back(self, Py_ssize_t count) noexcept nogil
    cdef void skip(self, long long count) noexcept nogil
    @cython.locals(values="double[::1]")
    cdef void _make_room(self) noexcept
    @cython.locals(values="double[::1]", at=Py_ssize_t, wrapped=Py_ssize_t)
    cpdef double[::1] last(self, Py_ssize_t count)
    @cython.locals(at=Py_ssize_t)
    cpdef void refill(self, const double[::1] values)
