cimport cython
from libc.math cimport fabs, sqrt

from monitor.online.memory.envelope cimport Envelope
from monitor.online.memory.extremes cimport Extremes
from monitor.online.memory.floors cimport DWARFS
from monitor.online.path.means cimport WindowMeans

cdef const double BEYOND, FEW, FURTHER

@cython.final
cdef class Aftermath:
    cdef WindowMeans means
    cdef Envelope envelope
    cdef Extremes past
    cdef readonly double shift
    cdef double least_move, furthest
    cdef long long since, settles_at, heard_until
    cdef readonly bint has_collapsed

    cpdef void begin(self, long long age, double shift, double least_move, bint has_collapsed)
    cdef void note_mean(self, Py_ssize_t phase, Py_ssize_t size, double mean) noexcept nogil
    cdef void unsettle(self) noexcept nogil
    cdef bint is_settled(self) noexcept nogil
    cdef bint is_collapse_known(self) noexcept nogil
    cdef Py_ssize_t known(self) noexcept nogil
    cdef bint explains(self, double distance) noexcept nogil
    @cython.locals(ago=Py_ssize_t)
    cdef bint has_turned_back(self, Py_ssize_t span, Py_ssize_t sign) noexcept nogil
    @cython.locals(share=double)
    cdef double news_in(self, double move, Py_ssize_t span, Py_ssize_t sign, bint is_home) noexcept nogil
    @cython.locals(ago=Py_ssize_t)
    cdef double further_mean(self, long long end, Py_ssize_t size, Py_ssize_t sign, double mean) noexcept nogil
    @cython.locals(ago=Py_ssize_t)
    cdef bint has_emptied(self, Py_ssize_t span) noexcept nogil
    cdef double further_move(self, Py_ssize_t span, Py_ssize_t sign) noexcept nogil
