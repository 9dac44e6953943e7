cimport cython
from libc.math cimport fabs, isfinite

from monitor.online.memory.penalty cimport Penalty
from monitor.online.path.blocks cimport BlockMeans
from monitor.online.path.buffer cimport SlidingBuffer
from monitor.online.path.levels cimport Levels
from monitor.online.path.windows cimport Windows
from monitor.online.reference.reference cimport Reference
from monitor.seasons.cycle cimport Cycle
from monitor.storage cimport Room

cdef const double SUSPICION
cdef double LARGEST, MISSING
cdef const Py_ssize_t MAX_POSTPONEMENTS, RECURRENCES

@cython.final
cdef class Stream:
    cdef public long long position, seen, review_at, until_fit, postponements, calm_until
    cdef public long long rests_at, recurred_at
    cdef readonly SlidingBuffer buffer
    cdef readonly BlockMeans blocks
    cdef readonly Cycle fine, coarse
    cdef readonly Levels levels
    cdef readonly Windows windows
    cdef public Reference reference
    cdef public bint levels_are_adjusted, has_reference, watching, contested, needs_attention
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    cdef inline void reserve(self, Py_ssize_t samples)
    @cython.locals(is_present=bint, has_cycle=bint, adjusted=double)
    cdef inline void push(self, double value) noexcept nogil
    cdef inline void score(self, double value) noexcept nogil
    @cython.locals(cycle=Py_ssize_t)
    cdef bint recurs(self, double value, double residual) noexcept nogil
    cpdef bint is_suspicious(self) noexcept nogil
    cdef bint wants_fit(self) noexcept nogil
    cdef Py_ssize_t run(self, const double[::1] values, Py_ssize_t start) noexcept nogil
    @cython.locals(pushes=Py_ssize_t)
    cpdef void skip(self, long long count)
    cpdef adjusted(self, Py_ssize_t count)
    cdef void adopt(self, Reference reference) noexcept
    cdef void watch(self) noexcept nogil
    cpdef void take_out_season(self, double[::1] values, long long start) noexcept nogil
    @cython.locals(at=Py_ssize_t, stop=Py_ssize_t, place=Py_ssize_t)
    cdef void blank_turbulence(self, double[::1] values) noexcept nogil
