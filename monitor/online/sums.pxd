cimport cython
from libc.math cimport fabs

from monitor.gaps cimport doubles


cdef const double SKEW_ALLOWANCE, RIDGE, TINY

@cython.final
cdef class RunningSums:
    cdef readonly double[::1] rows
    cdef public double count, scores, squares, first_lags, second_lags
    cdef public double first_squares, lag_products, second_squares, spread
    cdef readonly double samples, shift, excess, level, variance, dynamics

    cdef void clear(self) noexcept nogil
    cdef void mark(self, Py_ssize_t row) noexcept nogil
    cdef inline double between(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t total) noexcept nogil
    cpdef void measure(self, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cpdef void tails(
        self, Py_ssize_t first, Py_ssize_t stop, double[::1] counts, double[::1] shifts, double[::1] excess, double[::1] chance
    ) noexcept
    cpdef double largest_gain(self, Py_ssize_t block, Py_ssize_t first, Py_ssize_t stop, double[::1] gains) noexcept nogil
    cdef inline double gain(self, Py_ssize_t block, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef inline double shift_variance(self, double count, double shift) noexcept nogil
