cimport cython
from libc.math cimport isnan

from monitor.gaps cimport count_present, mean, spread
from monitor.online.memory.season cimport Season
from monitor.seasons.period cimport is_calendar

cdef double RESHAPED

@cython.locals(
    on_time="double[::1]", step="double[::1]", hour=cython.longlong, delay=cython.longlong,
    unit=double, margin=double, saved_by_step=double,
)
cpdef clock_change(Season season, Py_ssize_t count, double level)
@cython.locals(values="double[::1]")
cdef double[::1] _misses(Season season, raw, long long delay, double unit)
cdef double _most_saved(double[::1] on_time, double[::1] late, Py_ssize_t count) noexcept
