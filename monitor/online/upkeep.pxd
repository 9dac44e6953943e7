cimport cython
from libc.math cimport pow

from monitor.online.memory.extremes cimport Extremes
from monitor.online.memory.penalty cimport Penalty
from monitor.online.memory.season cimport Season
from monitor.online.path.levels cimport Levels
from monitor.online.path.stream cimport Stream
from monitor.online.path.windows cimport Windows
from monitor.online.reference.reference cimport Reference, fit_reference
from monitor.storage cimport Room

cdef const double DISTRUST, DISTRUST_HALF_LIFE
cdef double MIN_STRENGTH, FLAGS
cdef const long long REST, PROVEN
cdef long long NEVER, HORIZON, FIRST_FIT, LONGEST_FINE, MIN_CYCLES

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

    cdef bint take(self, double value) except -1
    cpdef Py_ssize_t run(self, const double[::1] values, Py_ssize_t start) except -1
    @cython.locals(is_search_due=bint)
    cdef bint _settle(self) except -1 nogil
    cpdef void review(self)
    @cython.locals(half_life=double, is_proven=bint, is_due=bint)
    cdef int _close_row(self) except -1 nogil
    cpdef int set_limits(self) except -1 nogil
    @cython.locals(untried=double, is_cyclic=bint, is_flag=bint)
    cpdef void set_bars(self) noexcept nogil
    @cython.locals(reference=Reference)
    cpdef void refit(self)
    cdef bint _has_come_alive(self, Reference reference)
    cdef bint _is_resting(self) noexcept nogil
    cdef void _end_rest(self) noexcept nogil
    cdef Reference _fit(self, values)
    cdef void _keep_records(self) noexcept nogil
    cdef bint _looks_like_noise(self)
    @cython.locals(windows=Windows)
    cdef void _excuse_season(self)
    cpdef bint find_season(self, bint is_routine, long long likely_day)
    @cython.locals(day=cython.longlong, cycle=cython.longlong, is_day_idle=bint, is_day_known=bint, is_new=bint)
    cdef bint _follow_cycle(self) except -1 nogil
