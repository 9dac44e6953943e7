cimport cython
from libc.math cimport pow

from monitor.online.memory.penalty cimport Penalty
from monitor.online.path.stream cimport Stream
from monitor.online.path.windows cimport Windows
from monitor.online.reference.reference cimport Reference, fit_reference
from monitor.storage cimport Room

cdef const double DISTRUST, DISTRUST_HALF_LIFE
cdef double MIN_STRENGTH
cdef const long long REST, PROVEN
cdef long long NEVER, HORIZON, FIRST_FIT, LONGEST_FINE, MIN_CYCLES

@cython.final
cdef class Upkeep:
    cdef readonly object options
    cdef double interval
    cdef int sign
    cdef readonly Stream stream
    cdef readonly object season
    cdef readonly Penalty penalty
    cdef public long long start, day
    cdef long long learnt_at
    cdef readonly double distrust, last_memory
    cdef public bint has_new_season

    @cython.locals(half_life=double, is_proven=bint, is_due=bint)
    cpdef void review(self)
    cpdef void set_limits(self)
    @cython.locals(untried=double)
    cpdef void set_bars(self)
    @cython.locals(reference=Reference)
    cpdef void refit(self)
    cdef bint _has_come_alive(self, Reference reference)
    cdef bint _is_resting(self)
    cdef Reference _fit(self, values)
    cdef void _keep_records(self)
    cdef bint _looks_like_noise(self)
    @cython.locals(windows=Windows)
    cdef void _excuse_season(self)
    cpdef bint find_season(self, bint is_routine, long long likely_day)
    @cython.locals(day=cython.longlong, fine=cython.longlong, move=cython.longlong, longest=cython.longlong, cycle=cython.longlong)
    cdef bint _follow_cycle(self)
