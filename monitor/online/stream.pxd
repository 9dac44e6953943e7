cimport cython
from libc.math cimport fabs, isnan

from monitor.online.baseline.baseline cimport Baseline
from monitor.online.buffer cimport SlidingBuffer
from monitor.online.penalty.precedent cimport Precedent
from monitor.online.penalty.theory cimport Theory
from monitor.online.reference.reference cimport Reference
from monitor.online.search.election cimport Election
from monitor.online.search.moves cimport MoveSearch
from monitor.online.search.scores cimport ScoreSearch
from monitor.online.search.spikes cimport SpikeSearch
from monitor.online.search.suspicion cimport Suspicion
from monitor.online.windows cimport Windows

cdef const double UNRULY
cdef double LARGEST, MISSING

@cython.final
cdef class Stream:
    cdef readonly SlidingBuffer buffer
    cdef readonly Baseline baseline
    cdef readonly Windows windows
    cdef readonly Precedent precedent
    cdef readonly Reference reference
    cdef readonly Theory theory
    cdef readonly MoveSearch moves
    cdef readonly ScoreSearch scores
    cdef readonly SpikeSearch spikes
    cdef readonly Suspicion suspicion
    cdef readonly Election election
    cdef public long long position, seen, gap, review_due
    cdef public double last
    cdef public bint watching, contested, has_spiked

    @cython.locals(at=Py_ssize_t)
    cdef Py_ssize_t run(self, const double[::1] values, Py_ssize_t start) noexcept nogil
    cpdef bint push(self, double value) noexcept nogil
    cdef inline void measure(self, double value, double adjusted) noexcept nogil
    @cython.locals(values="double[::1]", at=Py_ssize_t, seen="long long", was_watching=bint)
    cdef void rehearse(self)
    cdef bint needs_attention(self) noexcept nogil
    cpdef void skip(self, long long count) noexcept nogil
    cpdef void close_gap(self) noexcept nogil
    @cython.locals(size=Py_ssize_t, is_large=bint, promising=long)
    cdef inline void close_windows(self) noexcept nogil
