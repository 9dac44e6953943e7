cimport cython

from monitor.online.memory.extremes cimport Extremes
from monitor.online.memory.season cimport LONGEST_FINE, Season
from monitor.online.path.stream cimport Stream

cdef long long MIN_CYCLES

@cython.locals(day=cython.longlong, cycle=cython.longlong, is_day_idle=bint, is_day_known=bint, is_new=bint)
cdef bint follow_cycle(Extremes past, Stream stream, Season season, long long known_day) except -1 nogil
