cimport cython
from libc.math cimport fabs, log, sqrt

from monitor.gaps cimport count_present, highest, mean, spread, steps
from monitor.seasons.mismatch cimport by_lag, echo_of_steps, independent_misses, mismatches, standardised
from monitor.storage cimport Room, take

cdef const double MIN_EVIDENCE, CALENDAR_FAVOUR, LOOSE, MUCH_BETTER

@cython.locals(room=Room, series="double[::1]", mismatch="double[::1]", differences="double[::1]", pairs="double[::1]")
cpdef Py_ssize_t find_period(
    values, Py_ssize_t current=*, Py_ssize_t block=*, bint is_likely=*, double cycles=*,
    bint may_be_drowned=*,
) except -1
@cython.locals(held=Py_ssize_t, period=Py_ssize_t, better=double)
cdef Py_ssize_t _choose(
    values, double[::1] series, double[::1] mismatch, Py_ssize_t current, Py_ssize_t block, bint is_likely
) except -1
@cython.locals(first=Py_ssize_t)
cdef Py_ssize_t _shortest_best(double[::1] mismatch) except -1
@cython.locals(part=Py_ssize_t)
cdef Py_ssize_t _shortest_part(double[::1] series, double[::1] mismatch, Py_ssize_t lag) except -1
cdef bint _is_staircase(values, Py_ssize_t lag) except -1
cdef double _between_lags(double[::1] mismatch, Py_ssize_t lag) noexcept
@cython.locals(usual=Py_ssize_t, lag=Py_ssize_t)
cdef Py_ssize_t _calendar_near(Py_ssize_t period, double[::1] mismatch, Py_ssize_t block) except -1
cdef Py_ssize_t _ratio(double whole, double part) except -1
cdef double _evidence(double[::1] series, Py_ssize_t lag, double mismatch) except? -1
