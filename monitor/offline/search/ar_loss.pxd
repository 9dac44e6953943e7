import cython
from libc.math cimport log
from monitor.kmeans cimport Loss

cdef const double LAG_PRICE, PRIOR_SAMPLES
cdef double ROUNDING

cdef class ARLoss(Loss):
    cdef readonly Py_ssize_t order, lags
    cdef readonly bint trend
    cdef readonly double prior, floor
    cdef public double lag_price
    cdef double trend_price
    cdef double[:, ::1] sums, moments
    cdef double[::1] totals
    cdef void accumulate(self, const double[::1] y, const double[::1] t)
    cpdef double cost(self, Py_ssize_t start, Py_ssize_t stop) except? -1
    @cython.locals(losses="double[::1]")
    cpdef profile(self, const Py_ssize_t[:] cuts)
    @cython.locals(solution="double[::1]", unknowns=Py_ssize_t)
    cpdef coefficients(self, Py_ssize_t start, Py_ssize_t stop)
    cdef double least(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t origin) noexcept
    cdef void gather(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t order) noexcept
    cdef void eliminate(self, Py_ssize_t pivot, Py_ssize_t order) noexcept
    cdef double log_variance(self, Py_ssize_t order, bint trend, Py_ssize_t freedom) noexcept
