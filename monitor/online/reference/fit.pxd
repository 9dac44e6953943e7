cimport cython
from libc.math cimport fabs, log, sqrt

from monitor.gaps cimport in_order
from monitor.line cimport fit_line
from monitor.online.reference.burg cimport Filter
from monitor.online.reference.model cimport Model
from monitor.storage cimport Room, doubles, take

ctypedef (double, double, double, double, double) Marks

cdef const Py_ssize_t BIC_ORDERS
cdef const double LEAK_MARGIN, REACH, TREND_EVIDENCE, MIN_INDEPENDENT, TREND_SAMPLES, RANGE
cdef double ROUNDING
cdef const double SKEWED
cdef double MISSING, WILD_SCALES

cpdef Model fit_model(values, long long start, order, double resolution)
@cython.locals(
    marks=Marks, logged=Marks, logs="double[::1]", model=Model,
    lowest=double, low=double, median=double, high=double, highest=double,
)
cdef Model fit_unskewed_model(
    const double[::1] values, const double[::1] ordered, long long start, order, double resolution
)
cdef Marks _landmarks(const double[::1] ordered) noexcept
cdef double _logged(double height, double stretch) noexcept
@cython.locals(
    model=Model, room=Room, fit=Filter, scaled="double[::1]", orders=Py_ssize_t, is_discrete=bint,
    lowest=double, low=double, median=double, high=double, highest=double,
)
cdef Model _fit(const double[::1] values, Marks marks, long long start, order, double resolution)
@cython.locals(
    moves="double[::1]", count=Py_ssize_t, max_order=Py_ssize_t, centre=double, level=double, slope=double,
    leverage=double, has_trend=bint,
)
cdef double _fit_filter(Model model, Filter fit, double[::1] scaled, double scale, bint may_trend) noexcept nogil
cdef bint _confirms(Filter fit, double explained) noexcept nogil
