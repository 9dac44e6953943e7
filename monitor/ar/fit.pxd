cimport cython
from libc.math cimport fabs, log, sqrt

from monitor.gaps cimport doubles, in_order
from monitor.line cimport fit_line
from monitor.ar.burg cimport Filter
from monitor.ar.model cimport Model

ctypedef (double, double, double, double, double) Marks

cdef const double LEAK_MARGIN, REACH, TREND_EVIDENCE, MIN_INDEPENDENT, TREND_SAMPLES, RANGE
cdef const double ROUNDING, SKEWED
cdef double MISSING, WILD_SCALES

@cython.locals(fit=Filter, model=Model)
cpdef Model fit_model(const double[::1] values, long long start, order, double resolution)
@cython.locals(
    marks=Marks, logged=Marks, logs="double[::1]", is_skewed=bint,
    lowest=double, low=double, median=double, high=double, highest=double,
)
cdef void fit_unskewed_model(
    Model model, Filter fit, const double[::1] values, long long start, double resolution
)
cdef Marks _landmarks(const double[::1] ordered) noexcept nogil
cdef double _logged(double height, double stretch) noexcept nogil
@cython.locals(
    scaled="double[::1]", is_discrete=bint,
    lowest=double, low=double, median=double, high=double, highest=double,
)
cdef void _fit(
    Model model, Filter fit, const double[::1] values, Marks marks, long long start, double resolution
)
@cython.locals(
    moves="double[::1]", count=Py_ssize_t, max_order=Py_ssize_t, centre=double, level=double, slope=double,
    leverage=double, has_trend=bint,
)
cdef double _fit_filter(Model model, Filter fit, double[::1] scaled, double scale, bint may_trend) except? -1
cdef bint _confirms(Filter fit, double explained) noexcept nogil
