cimport cython
from libc.math cimport NAN, fabs, isnan, sqrt

cdef object _ZERO

cpdef doubles(Py_ssize_t length, double fill=*)
cpdef present(const double[::1] values)
cdef double[::1] in_order(const double[::1] values)
@cython.locals(known="double[::1]", count=Py_ssize_t)
cdef _present(const double[::1] values)
cpdef double median(const double[::1] values)
@cython.locals(count=Py_ssize_t)
cdef double middle(const double[::1] ordered) noexcept nogil
@cython.locals(count=Py_ssize_t)
cpdef Py_ssize_t count_present(const double[::1] values) noexcept nogil
@cython.locals(at=Py_ssize_t)
cpdef Py_ssize_t nth_present(const double[::1] values, Py_ssize_t count) noexcept nogil
cpdef double mean(const double[::1] values) noexcept nogil
@cython.locals(means="double[::1]", spare=Py_ssize_t, at=Py_ssize_t, place=Py_ssize_t)
cdef double[::1] block_means(const double[::1] values, Py_ssize_t block)
cpdef double spread(const double[::1] values) noexcept nogil
@cython.locals(count=Py_ssize_t)
cpdef double centre(const double[::1] ordered) noexcept nogil
