cimport cython
from libc.math cimport pow

from monitor.online.memory.extremes cimport Extremes
from monitor.online.memory.penalty cimport Penalty
from monitor.online.memory.rows cimport follow_cycle
from monitor.online.memory.season cimport FIRST_SEARCH, Season
from monitor.online.path.levels cimport Levels
from monitor.online.path.stream cimport Stream
from monitor.online.reference.burg cimport Filter
from monitor.online.reference.reference cimport Reference
from monitor.online.regime cimport excuse_season, follows_long_gap, has_come_alive, level_end
from monitor.seasons.period cimport MIN_STRENGTH
from monitor.storage cimport Room, borrow, give_back

cdef const double DISTRUST, DISTRUST_HALF_LIFE
cdef double FLAGS
cdef const long long REST, PROVEN
cdef long long NEVER, HORIZON, FIRST_FIT

@cython.final
cdef class Upkeep:
    cdef readonly object options
    cdef double interval
    cdef int sign
    cdef readonly Stream stream
    cdef Levels levels
    cdef Extremes past
    cdef readonly Season season
    cdef readonly Penalty penalty
    cdef public long long start, day
    cdef long long learnt_at
    cdef readonly double distrust, last_memory
    cdef public bint has_new_season

    cpdef void stop_watching(self) noexcept nogil
    cdef bint take(self, double value) except -1
    @cython.locals(fit=Filter)
    cpdef Py_ssize_t run(self, const double[::1] values, Py_ssize_t start, bint may_refit) except -1
    cdef bint _keep_up(self, Filter fit, bint may_refit) except -1 nogil
    cpdef void review(self)
    cdef int _review(self, Room room) except -1 nogil
    @cython.locals(half_life=double, is_proven=bint, is_due=bint)
    cdef int _close_row(self) except -1 nogil
    cpdef int set_limits(self) except -1 nogil
    @cython.locals(untried=double, is_cyclic=bint, is_flag=bint)
    cpdef void set_bars(self) noexcept nogil
    @cython.locals(fit=Filter)
    cpdef void refit(self)
    cdef void _fit_anew(self, Reference reference, Filter fit)
    cdef int _renew(self, Filter fit) except -1 nogil
    @cython.locals(is_settled=bint, haste=double)
    cdef void _watch(self) noexcept nogil
    cdef bint _is_resting(self) noexcept nogil
    cdef void _end_rest(self) noexcept nogil
    @cython.locals(values="double[::1]", end="double[::1]", is_cut_off=bint, is_fitted=bint)
    cdef bint _fit_regime(self, Reference reference, Filter fit) except -1 nogil
    cdef void _keep_records(self) noexcept nogil
    @cython.locals(is_young=bint)
    cdef bint _looks_like_noise(self) noexcept nogil
    @cython.locals(is_new=bint)
    cpdef bint find_season(self, long long likely_day)
    @cython.locals(is_likely=bint, is_new=bint, had_period=bint)
    cdef bint _find_season(self, Room room, bint is_routine, long long likely_day) except -1 nogil
