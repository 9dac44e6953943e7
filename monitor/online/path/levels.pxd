cimport cython

from monitor.online.memory.ranking cimport NEVER
from monitor.online.memory.envelope cimport Envelope
from monitor.online.memory.extremes cimport Extremes
from monitor.online.memory.precedent cimport Precedent
from monitor.online.path.aftermath cimport Aftermath
from monitor.online.path.jolts cimport Jolts
from monitor.online.path.means cimport WindowMeans
from monitor.storage cimport Room, take

cdef const Py_ssize_t LEVEL_SIZES
cdef const double TURBULENT, COLLAPSE, NEAR

@cython.final
cdef class Levels:
    cdef readonly Py_ssize_t width, count
    cdef Py_ssize_t phase
    cdef readonly long long[::1] spans
    cdef readonly WindowMeans means
    cdef readonly Extremes extremes
    cdef readonly Envelope envelope
    cdef Precedent precedent
    cdef readonly Jolts jolts
    cdef readonly Aftermath aftermath
    cdef double[::1] moves, edges, weights
    cdef long long due, rarest_look, phase_ends_at
    cdef bint is_turbulent, is_stirred
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    @cython.locals(score=Py_ssize_t)
    cdef Py_ssize_t close(self, long long position) noexcept nogil
    cdef bint has_recovered(self) noexcept nogil
    @cython.locals(size=Py_ssize_t, at=Py_ssize_t, is_usual=bint, mean=double, move=double)
    cdef inline bint look(self) noexcept nogil
    @cython.locals(sizes=Py_ssize_t)
    cdef inline Py_ssize_t sizes_due(self) noexcept nogil
    @cython.locals(is_out=bint, is_further=bint, has_moved=bint, is_low=bint, sign=Py_ssize_t)
    cdef bint may_be_news(self, Py_ssize_t sizes) noexcept nogil
    cdef double mean_evidence(self, Py_ssize_t size, Py_ssize_t sign, double mean) noexcept nogil
    cdef inline void note(self, Py_ssize_t cell, float figure) noexcept nogil
    cdef inline bint is_within(self, Py_ssize_t column, double figure) noexcept nogil
    cpdef void enter_phase(self, long long position) noexcept nogil
    cdef inline void pace_looks(self) noexcept nogil
    cdef int learn(self, long long position, double interval, double memory, bint with_noise) except -1 nogil
    cpdef double turbulence_at(self, long long position) noexcept nogil
    cdef bint is_turbulent_at(self, long long position) noexcept nogil
    @cython.locals(score=Py_ssize_t)
    cdef Py_ssize_t votes(self, Py_ssize_t sign) noexcept nogil
    @cython.locals(is_down=bint)
    cpdef double evidence(self, Py_ssize_t size, Py_ssize_t sign) noexcept nogil
    cdef bint is_collapse_news(self, Py_ssize_t size) noexcept nogil
    cdef inline bint is_under_floor(self, Py_ssize_t size) noexcept nogil
    @cython.locals(is_settled=bint, is_home=bint)
    cdef double move_evidence(self, Py_ssize_t size, Py_ssize_t sign) noexcept nogil
    cdef double noise_evidence(self, Py_ssize_t size) noexcept nogil
    @cython.locals(size=Py_ssize_t, floor=double)
    cpdef bint is_near_floor(self, double level) noexcept nogil
    cpdef bint is_down(self, double value) noexcept nogil
    cpdef void erase_spike(self, Py_ssize_t age)
    cpdef double usual(self, double level)
    cpdef bint is_unprecedented(self, double move)

cdef Py_ssize_t back(Py_ssize_t span) noexcept nogil
