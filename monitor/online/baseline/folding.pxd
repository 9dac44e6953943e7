cimport cython
from libc.math cimport fabs, isnan, sqrt

from monitor.gaps cimport count_present, doubles, in_order, middle, nth_present, spread
from monitor.online.baseline.history cimport TURNS

cdef double MISSING
cdef const Py_ssize_t WEEK, GLANCE, FEWEST_SMOOTHED
cdef const double CHANCE, LEAST_SPREAD, MOST_SPREAD

@cython.final
cdef class Folding:
    cdef Py_ssize_t slots, turns, whole
    cdef double strength
    cdef double[::1] values, profile, deviations

    @cython.locals(ago=Py_ssize_t)
    cdef void line_up(self, double[::1] values)
    cdef void level_off(self)
    @cython.locals(some="double[::1]", stride=Py_ssize_t)
    cdef double rough_median(self, Py_ssize_t lag)
    @cython.locals(ordered="double[::1]", count=Py_ssize_t, at=Py_ssize_t, value=double, usual=double)
    cdef void take_medians(self)
    @cython.locals(
        deviations="double[::1]", rank=Py_ssize_t, turn=Py_ssize_t, at=Py_ssize_t,
        first=double, second=double, third=double,
    )
    cdef double[::1] high_deviations(self, Py_ssize_t lag)
    @cython.locals(slot=Py_ssize_t, centre=double, unit=double, explained=double, noise=double, error=double)
    cdef double weigh(self)
    @cython.locals(profile="double[::1]", errors="double[::1]", far=Py_ssize_t, fitted=double)
    cdef void smooth(self, double[::1] table)
    @cython.locals(at=Py_ssize_t, unit=double)
    cdef bint has_weeks(self)
    @cython.locals(point=Py_ssize_t, at=Py_ssize_t, shared=double)
    cdef void add_weeks(self, double[::1] table)
    @cython.locals(profile="double[::1]", blurred="double[::1]", reach=Py_ssize_t, near=Py_ssize_t, widest=double)
    cdef void spreads(self, double[::1] deviations, bint is_coarse, double[::1] spreads)
    @cython.locals(blurred="double[::1]", reach=Py_ssize_t, near=Py_ssize_t)
    cdef double[::1] blur(self, double[::1] figures)

cdef double _median(double first, double second, double third) noexcept nogil
