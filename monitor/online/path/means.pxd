cimport cython
from libc.math cimport fabs

from monitor.storage cimport Room, take

cdef const Py_ssize_t MAX_GAP

@cython.final
cdef class WindowMeans:
    cdef Py_ssize_t mask
    cdef double[::1] ring, totals
    cdef double earlier, last, total, steps, present, step, per_unit
    cdef readonly double origin, unit
    cdef long long taken, closed, unbroken, empty
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    cdef void add(self, double value) noexcept nogil
    cdef bint close(self) noexcept nogil
    cdef void add_up(self) noexcept nogil
    cdef void choose_units(self, double mean) noexcept nogil
    cdef void set_unit(self, double unit) noexcept nogil
    cdef inline double ago(self, Py_ssize_t windows) noexcept nogil
    @cython.locals(window=Py_ssize_t)
    cdef double mean(self, Py_ssize_t ago, Py_ssize_t windows) noexcept nogil
    cpdef double latest(self, Py_ssize_t windows) noexcept nogil
    cdef double as_level(self, double figure) noexcept nogil
    @cython.locals(block=Py_ssize_t)
    cdef double largest_move(self, Py_ssize_t span, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
    cpdef void level_out(self, Py_ssize_t windows)

@cython.locals(length=Py_ssize_t)
cdef Py_ssize_t ring_length(Py_ssize_t least) noexcept
