cimport cython
from libc.math cimport fabs, isnan, sqrt

@cython.locals(count=Py_ssize_t)
cpdef Py_ssize_t count_present(const double[::1] values) noexcept nogil
@cython.locals(known="double[::1]", count=Py_ssize_t)
cpdef present(const double[::1] values)
cpdef double spread(const double[::1] values) noexcept nogil
cdef double[::1] in_order(values)
@cython.locals(count=Py_ssize_t)
cdef double[::1] _before_gaps(double[::1] ordered)
@cython.locals(ordered="double[::1]", count=Py_ssize_t)
cpdef double median(values)
cpdef double mean(const double[::1] values) noexcept nogil
@cython.locals(moves="double[::1]")
cpdef steps(const double[::1] values)
@cython.locals(best=Py_ssize_t, at=Py_ssize_t)
cdef Py_ssize_t highest(const double[::1] values, int sign) noexcept nogil
