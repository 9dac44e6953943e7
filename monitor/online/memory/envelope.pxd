cimport cython

from monitor.online.memory.extremes cimport Extremes
from monitor.online.memory.ranking cimport NEVER
from monitor.storage cimport Room, take

@cython.final
cdef class Envelope:
    cdef readonly Py_ssize_t columns, phases
    cdef readonly double[::1] centres, limits, floors, turbulence
    cdef Extremes past

    cdef void shape(self, Room room, Py_ssize_t phases)
    @cython.locals(phases=Py_ssize_t)
    cdef int follow_phases(self) except -1 nogil
    @cython.locals(limit=double)
    cpdef double excess(self, Py_ssize_t phase, Py_ssize_t column, Py_ssize_t sign, double figure) noexcept nogil
    cdef double distance(self, Py_ssize_t phase, Py_ssize_t column, double figure) noexcept nogil
    cdef bint is_passed(self, Py_ssize_t phase, Py_ssize_t column, double figure) noexcept nogil
    @cython.locals(column=Py_ssize_t)
    cdef void find_edges(self, Py_ssize_t phase, double[::1] edges) noexcept nogil
    cdef bint is_even(self) noexcept nogil
    cdef inline Py_ssize_t place(self, Py_ssize_t phase, Py_ssize_t column) noexcept nogil
