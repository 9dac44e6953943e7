cimport cython
from libc.math cimport fabs, sqrt

from monitor.online.memory.envelope cimport Envelope
from monitor.online.memory.extremes cimport PHASES, Extremes
from monitor.online.memory.ranking cimport NEVER, PRECISION, Ranking
from monitor.storage cimport Room, take

cdef const double DWARFS

@cython.final
cdef class Floors:
    cdef Extremes past
    cdef Envelope envelope
    cdef Ranking ranking
    cdef double[::1] heights

    @cython.locals(is_known=bint, noise=double, height=double, largest=Py_ssize_t, size=Py_ssize_t)
    cdef void find(self, Py_ssize_t phase, long long[::1] spans, Py_ssize_t twin, double zero) noexcept nogil
    @cython.locals(at=Py_ssize_t, low=double)
    cdef inline double usual_low(self, Py_ssize_t phase, Py_ssize_t column, Py_ssize_t twin) noexcept nogil
    @cython.locals(least=double, height=double, phase=Py_ssize_t, size=Py_ssize_t, at=Py_ssize_t)
    cdef void apply(self, double zero) noexcept nogil
