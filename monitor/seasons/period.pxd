cimport cython
from libc.math cimport INFINITY, fabs, log, rint, sqrt

from monitor.gaps cimport count_present, highest, mean, rises, spread
from monitor.seasons.mismatch cimport by_lag, echo_of_steps, independent_misses, mismatches, standardised
from monitor.storage cimport Room, take

cdef Py_ssize_t MIN_CYCLES
cdef const double MIN_STRENGTH, MIN_EVIDENCE, CALENDAR_FAVOUR, CALENDAR_CYCLES, LOOSE, MUCH_BETTER
cdef long long[::1] _CALENDAR

@cython.locals(at=Py_ssize_t)
cpdef bint is_calendar(long long period) noexcept nogil
@cython.locals(
    series="double[::1]", mismatch="double[::1]", differences="double[::1]", pairs="double[::1]",
    moves="double[::1]", longest=Py_ssize_t, period=Py_ssize_t,
)
cpdef Py_ssize_t find_period(
    Room room, const double[::1] values, Py_ssize_t current=*, Py_ssize_t block=*, bint is_likely=*,
    double cycles=*, bint may_be_drowned=*,
) except -1 nogil
@cython.locals(
    held=Py_ssize_t, period=Py_ssize_t, better=double, still_holds=bint, is_nearby=bint, is_days=bint,
    is_usual=bint, is_doubtful=bint,
)
cdef Py_ssize_t _choose(
    Room room, const double[::1] values, double[::1] series, double[::1] mismatch, Py_ssize_t current,
    Py_ssize_t block, bint is_likely,
) except -1 nogil
@cython.locals(first=Py_ssize_t)
cdef Py_ssize_t _shortest_best(double[::1] mismatch) noexcept nogil
@cython.locals(part=Py_ssize_t, parts=Py_ssize_t, is_dip=bint)
cdef Py_ssize_t _shortest_part(double[::1] series, double[::1] mismatch, Py_ssize_t lag) noexcept nogil
cdef bint _is_staircase(double[::1] gains) noexcept nogil
cdef double _between_lags(double[::1] mismatch, Py_ssize_t lag) noexcept nogil
@cython.locals(usual=Py_ssize_t, lag=Py_ssize_t)
cdef Py_ssize_t _calendar_near(Py_ssize_t period, double[::1] mismatch, Py_ssize_t block) noexcept nogil
cdef Py_ssize_t _ratio(double whole, double part) noexcept nogil
cdef double _evidence(double[::1] series, Py_ssize_t lag, double mismatch) noexcept nogil
