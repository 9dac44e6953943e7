cimport cython
from libc.math cimport fabs, log, sqrt

from monitor.gaps cimport in_order, steps
from monitor.line cimport fit_line
from monitor.online.reference.burg cimport Filter

cdef Py_ssize_t BIC_ORDERS
cdef double LEAK_MARGIN, REACH, TREND_EVIDENCE, MIN_INDEPENDENT, TREND_SAMPLES, RANGE, ROUNDING
cdef double MISSING, SKEWED, KNEE

@cython.final
cdef class Landmarks:
    cdef double lowest, low, median, high, highest

cpdef fit_model(values, long long start, order, double resolution)
@cython.locals(marks=Landmarks)
cpdef fit_unskewed_model(values, long long start, order, double resolution)
@cython.locals(logs="double[::1]")
cdef _logged(const double[::1] values, double floor, double stretch)
@cython.locals(scaled="double[::1]", wild=double)
cdef double[::1] _scaled(const double[::1] values, double median, double scale)

@cython.locals(
    fit=Filter, count=Py_ssize_t, lowest=double, low=double, median=double, high=double,
    highest=double, centre=double, level=double, slope=double, leverage=double, drift=double,
    reach=double, below=double, above=double, has_trend=bint, scaled="double[::1]", moves="double[::1]",
    max_order=Py_ssize_t,
)
cdef _fit(values, long long start, order, double resolution, Landmarks marks)

cdef bint _confirms(Filter fit, double explained) noexcept
