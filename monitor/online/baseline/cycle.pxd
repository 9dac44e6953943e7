cimport cython
from libc.math cimport floor

from monitor.gaps cimport doubles, spread
from monitor.online.baseline.folding cimport FEWEST_SMOOTHED, WEEK, Folding

cdef double[::1] NO_RIPPLE

@cython.final
cdef class Cycle:
    cdef public Py_ssize_t period, slots, points, turns
    cdef public double origin, rate, place, size
    cdef double away_spread, move_spread
    cdef readonly double[::1] table, away_spreads, move_spreads, ripple
    cdef Py_ssize_t ripple_at

    cdef void learn(self, Folding folding, Py_ssize_t period, double origin, bint may_have_weeks)
    @cython.locals(slot=Py_ssize_t)
    cdef void add_ripple(self, Folding folding, long long position)
    cdef void set_spreads(self, Folding folding, bint is_coarse)
    cdef void allocate(self, Py_ssize_t slots, Py_ssize_t points)
    @cython.locals(point=Py_ssize_t)
    cpdef void scale(self, double gain)
    cpdef void drop(self)
    cpdef void seek(self, long long position) noexcept nogil
    @cython.locals(nearest=int)
    cdef inline int slot(self, double place) noexcept nogil
    cdef inline double advance(self) noexcept nogil
    @cython.locals(sample="long long")
    cpdef double at(self, double position) noexcept nogil
    cdef double of_slot(self, double position) noexcept nogil
    cpdef double spread_at(self, double position) noexcept nogil
    cdef double place_of(self, double position) noexcept nogil
    @cython.locals(point=Py_ssize_t)
    cdef inline double between(self, double place) noexcept nogil
