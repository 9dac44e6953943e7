cimport cython
from libc.math cimport exp, log, sqrt

from monitor.gaps cimport doubles
from monitor.online.penalty.precedent cimport SECOND, Precedent

cdef const double LEVEL, VARIANCE, DYNAMICS, YOUTH, LEEWAY, MOST_MISTAKES, YOUNG, BY_CHANCE, RARELY, ALERT, MUTE, MAX_GAIN, MEMORY
cdef double[::1] _BREVITY

@cython.final
cdef class Theory:
    cdef Precedent precedent
    cdef double rarity
    cdef public long long tried_at
    cdef public double misfit, distrust, wariness, mistakes, seen, record
    cdef readonly double[::1] fresh, totals

    cpdef void set_dial(self, double rarity)
    cdef void note(self, Py_ssize_t size, double level, double variance, double dynamics) noexcept nogil
    cdef void learn(self, long long seen, bint has_days, bint is_smooth) noexcept
    cpdef void drop_fresh(self) noexcept
    @cython.locals(at=Py_ssize_t)
    cpdef void forget(self, long long tried_at)
    @cython.locals(samples=Py_ssize_t)
    cdef double standard(self, Py_ssize_t block, double span) noexcept nogil
    cdef double penalty(self, double standard, double span, double memory) noexcept nogil
