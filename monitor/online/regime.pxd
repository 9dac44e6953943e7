cimport cython
from libc.math cimport isnan

from monitor.gaps cimport count_present
from monitor.line cimport trend_score
from monitor.online.memory.season cimport Season
from monitor.online.path.stream cimport Stream
from monitor.online.path.windows cimport Windows
from monitor.online.reference.burg cimport Filter
from monitor.online.reference.reference cimport Reference

cdef double FLAGS
cdef long long HORIZON, FIRST_FIT

cdef double[::1] level_end(double[::1] values, int sign) nogil
@cython.locals(is_full=bint)
cpdef bint follows_long_gap(const double[::1] values) noexcept nogil
cdef bint has_come_alive(Stream stream, Reference reference)
@cython.locals(windows=Windows, reference=Reference, start=cython.longlong, residuals="double[::1]")
cdef void excuse_season(Season season, options, Filter fit)
