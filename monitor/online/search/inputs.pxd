cimport cython
from libc.math cimport fabs, isnan, log

from monitor.online.baseline.baseline cimport Baseline
from monitor.online.penalty.fitted cimport Network
from monitor.online.penalty.precedent cimport AWAY, BEND, HIGH, MEANS, MOVE, RANKS, RECENT_MOVE, RECORD, TYPICAL, USUAL_MOVE, Precedent
from monitor.online.search.moves cimport MoveSearch
from monitor.online.windows cimport Split, Windows

cdef const Py_ssize_t NEAR

cdef void put_inputs(Network network, MoveSearch moves, long long position) noexcept nogil
@cython.locals(is_fall=bint)
cdef void put_sizes(Network network, MoveSearch moves) noexcept nogil
@cython.locals(rank=Py_ssize_t, is_fall=bint)
cdef void put_precedent(Network network, MoveSearch moves, Precedent precedent) noexcept nogil
@cython.locals(is_fall=bint, ago=Py_ssize_t, same=double, opposite=double)
cdef void put_surroundings(Network network, MoveSearch moves, Split split, Windows windows) noexcept nogil
cdef void put_series(Network network, MoveSearch moves, Baseline baseline, long long position) noexcept nogil
@cython.locals(ago=Py_ssize_t, samples="long long")
cdef void put_timing(Network network, Split split, Windows windows, double density, long long position) noexcept nogil
@cython.locals(which=Py_ssize_t)
cdef void put_means(Network network, MoveSearch moves) noexcept nogil
@cython.locals(turn=Py_ssize_t, span=Py_ssize_t, days=Py_ssize_t, near=Py_ssize_t, ago=Py_ssize_t, furthest=double)
cdef void put_echoes(Network network, MoveSearch moves, Baseline baseline) noexcept nogil
