cimport cython
from libc.math cimport fabs, isnan

from monitor.gaps cimport count_present, highest, median, present, spread
from monitor.online.decision.stretches cimport (
    CLEAR, LOOK_BACK, closing_level, contrasts, is_climbing, likely_cuts, median_of_3, onset,
)
from monitor.storage cimport Room, take

@cython.locals(
    room=Room, series="double[::1]", places="double[::1]", steady="double[::1]", contrast="double[::1]",
    count=Py_ssize_t, first=Py_ssize_t, start=Py_ssize_t, at=Py_ssize_t, unusual=Py_ssize_t,
    earliest=Py_ssize_t, latest=Py_ssize_t, origin=double, unit=double, edge=double, least=double,
)
cpdef read_move(const double[::1] values, Py_ssize_t within, int sign)
@cython.locals(count=Py_ssize_t)
cdef (double, double) _distances(
    const double[::1] values, Py_ssize_t anchor, double[::1] series, double[::1] places
) noexcept
cdef void _turn(double[::1] series, int sign) noexcept
@cython.locals(at=Py_ssize_t, held=Py_ssize_t, alike=Py_ssize_t)
cpdef bint is_usual_step(const double[::1] values, double shift)
@cython.locals(at=Py_ssize_t)
cpdef bint has_few_readings(const double[::1] values, Py_ssize_t few) except -1
