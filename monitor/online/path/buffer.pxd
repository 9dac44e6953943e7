cimport cython

from monitor.storage cimport Room, doubles, take

@cython.final
cdef class SlidingBuffer:
    cdef readonly Py_ssize_t capacity, length
    cdef Py_ssize_t allocated, cursor
    cdef double[::1] values
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    @cython.locals(values="double[::1]")
    cpdef void reserve(self, Py_ssize_t extra)
    cdef void append(self, double value) noexcept nogil
    cdef inline double ago(self, Py_ssize_t samples) noexcept nogil
    cpdef last(self, Py_ssize_t count)
    @cython.locals(values="double[::1]")
    cdef double[::1] last_in(self, Room room, Py_ssize_t count) nogil
    @cython.locals(at=Py_ssize_t, wrapped=Py_ssize_t)
    cdef void _copy_to(self, double[::1] values) noexcept nogil
    @cython.locals(at=Py_ssize_t)
    cpdef void refill(self, const double[::1] values)
