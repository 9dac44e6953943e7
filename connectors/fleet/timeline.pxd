cimport cython

from connectors.fleet.cadence cimport Cadence
from connectors.fleet.recent_times cimport RecentTimes

cdef const double GAP, PULL
cdef double FIRST_TIME, LAST_TIME, SECOND, NO_TIME, MIN_STEP, MAX_SETBACK
cdef const long long MAX_SETBACK_SAMPLES

cdef class Timeline:
    cdef readonly Py_ssize_t ahead
    cdef readonly Cadence cadence
    cdef readonly RecentTimes times
    cdef readonly double last_time
    cdef readonly long long gap
    cdef double last_value, lateness
    cdef long long set_back_for
    cdef object oddities, skipped, gap_end, gap_bits
    cpdef bint add(self, double seconds, double value) except -1
    @cython.locals(at=Py_ssize_t, last=double, step=double)
    cdef Py_ssize_t steady_run(self, const double[::1] times, Py_ssize_t start) noexcept
    cpdef bint may_follow_gap(self) noexcept
    cdef _keep_schedule(self, double interval)

cdef double _microseconds(double seconds) noexcept
