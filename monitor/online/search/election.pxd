cimport cython
from libc.math cimport log, sqrt

from monitor.online.baseline.baseline cimport Baseline
from monitor.online.penalty.ceiling cimport as_outage, as_record, as_way_back, sureness, surge_limit
from monitor.online.penalty.fitted cimport Network
from monitor.online.penalty.precedent cimport AWAY
from monitor.online.search.inputs cimport put_inputs
from monitor.online.search.moves cimport MoveSearch
from monitor.online.search.scores cimport ScoreSearch
from monitor.online.search.suspicion cimport Suspicion
from monitor.online.windows cimport Windows

cdef const double STILL_ON

@cython.final
cdef class Election:
    cdef MoveSearch moves
    cdef ScoreSearch scores
    cdef Windows windows
    cdef Suspicion suspicion
    cdef readonly Network network
    cdef public Py_ssize_t min_score
    cdef public double home
    cdef public bint is_deaf, is_close

    cdef bint has_vote(self, Py_ssize_t size, long long position) noexcept nogil
    @cython.locals(evidence=double, before=double)
    cdef double weigh_move(self, Py_ssize_t size, long long position) noexcept nogil
    cdef double as_plain_fault(self, Baseline baseline, long long position) noexcept nogil
    @cython.locals(size=Py_ssize_t, evidence=double, moves=MoveSearch)
    cpdef hold(self, long long position, bint with_scores)
