cimport cython
from libc.math cimport isnan

cpdef (Py_ssize_t, double, double, double, double) fit_line(const double[::1] values)
@cython.locals(centre=double, level=double, slope=double)
cpdef void detrend(double[::1] values)
