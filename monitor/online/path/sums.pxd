cimport cython
from libc.math cimport fabs

cdef Py_ssize_t WIDTH
cdef double SKEW_ALLOWANCE, RIDGE

@cython.final
cdef class RunningSums:
    cdef double[::1] rows
    cdef public double count, scores, squares, first_lags, second_lags, spread
    cdef public double first_squares, lag_products, second_squares
    cdef readonly double samples, shift, excess, level, variance, dynamics
    cdef char padding[64]  # keeps another thread's monitor off these cache lines
    cdef void mark(self, Py_ssize_t row) noexcept nogil
    cpdef void measure(self, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef inline double shift_variance(self) noexcept nogil
