cimport cython
from libc.math cimport fabs, isnan, sqrt

from monitor.gaps cimport count_present, in_order, middle
from monitor.sorting cimport sort
from monitor.storage cimport Room, take

cdef const double CLIP_SCALES
cdef double MISSING
cdef const Py_ssize_t SMOOTHED

@cython.locals(
    level="double[::1]", table="double[::1]", profiles="double[::1]", counts="double[::1]",
    known=Py_ssize_t, lead=Py_ssize_t, fewest=double, kept=double,
)
cpdef double[::1] fit_profile(Room room, double[::1] values, long long start, Py_ssize_t period) nogil
@cython.locals(
    medians="double[::1]", scales="double[::1]", distances="double[::1]", column="double[::1]",
    known="double[::1]", ordered="double[::1]", count=Py_ssize_t, usual=double,
)
cdef int _average(Room room, double[::1] table, double[::1] profiles, double[::1] counts) except -1 nogil
@cython.locals(period=Py_ssize_t, at=Py_ssize_t)
cdef void _average_phase(
    double[::1] table, double[::1] profiles, Py_ssize_t phase, double count, double median, double limit
) noexcept nogil
@cython.locals(at=Py_ssize_t)
cdef void _leave_misses(
    double[::1] table, double[::1] profiles, double[::1] counts, double kept, double cycles
) noexcept nogil
@cython.locals(
    means="double[::1]", levels="double[::1]", first=Py_ssize_t, last=Py_ssize_t, earlier=Py_ssize_t,
    later=Py_ssize_t, is_between=bint,
)
cdef double[::1] _moving_level(Room room, const double[::1] values, Py_ssize_t period) nogil
@cython.locals(totals="double[::1]", counts="double[::1]")
cdef double[::1] _whole_means(Room room, const double[::1] values, Py_ssize_t period) nogil
