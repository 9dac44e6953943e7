cimport cython
from libc.math cimport fabs, sqrt

from monitor.gaps cimport highest, mean, median, spread
from monitor.storage cimport Room, take

cdef const double CLEAR
cdef const Py_ssize_t LOOK_BACK

@cython.locals(steady="double[::1]")
cdef double[::1] median_of_3(Room room, double[::1] series)
@cython.locals(rises="double[::1]", count=Py_ssize_t, cut=Py_ssize_t)
cdef double[::1] contrasts(Room room, double[::1] series)
@cython.locals(span=Py_ssize_t, cut=Py_ssize_t, earlier="double[::1]", calm="double[::1]")
cdef Py_ssize_t onset(double[::1] series, Py_ssize_t first, Py_ssize_t steepest) except -1
@cython.locals(count=Py_ssize_t, at=Py_ssize_t, length=Py_ssize_t, level=double, last=double, longer=double)
cdef double closing_level(double[::1] series) except? -1
@cython.locals(first=Py_ssize_t, last=Py_ssize_t, least=double)
cdef (Py_ssize_t, Py_ssize_t) likely_cuts(double[::1] rises, double noise) noexcept
@cython.locals(end=Py_ssize_t, at=Py_ssize_t)
cdef bint is_climbing(double[::1] series, Py_ssize_t cut, double height) noexcept
