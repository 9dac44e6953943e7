cimport cython
from libc.math cimport isnan

@cython.locals(first=Py_ssize_t, count=double, origin=double)
cpdef (Py_ssize_t, double, double, double, double) fit_line(const double[::1] values) noexcept nogil
@cython.locals(_=cython.double, centre=double, level=double, slope=double)
cpdef void detrend(double[::1] values) noexcept nogil
cpdef void subtract_line(double[::1] values, double centre, double level, double slope) noexcept nogil
