cimport cython
from libc.math cimport fabs, sqrt

from monitor.gaps cimport mean, median, spread

@cython.locals(steady="double[::1]")
cpdef median_of_3(double[::1] series)
@cython.locals(rises="double[::1]", count=Py_ssize_t, cut=Py_ssize_t)
cpdef contrasts(double[::1] series)
@cython.locals(span=Py_ssize_t, cut=Py_ssize_t, earlier="double[::1]", calm="double[::1]")
cpdef Py_ssize_t onset(double[::1] series, Py_ssize_t first, Py_ssize_t steepest) except -1
@cython.locals(count=Py_ssize_t, at=Py_ssize_t, length=Py_ssize_t, level=double, last=double, longer=double)
cpdef double closing_level(double[::1] series)
@cython.locals(first=Py_ssize_t, last=Py_ssize_t, least=double)
cpdef tuple likely_cuts(double[::1] rises, double noise)
cpdef double highest(double[::1] series) noexcept
@cython.locals(end=Py_ssize_t, at=Py_ssize_t)
cpdef bint is_climbing(double[::1] series, Py_ssize_t cut, double height) noexcept
