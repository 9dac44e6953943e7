cimport cython
from libc.math cimport fabs, isnan

from monitor.gaps cimport count_present
from monitor.line cimport detrend
from monitor.storage cimport doubles

cdef const Py_ssize_t COMB
cdef const double MIN_PAIRS, PER_CYCLE

@cython.locals(
    series="double[::1]", room="double[::1]", highest="double[::1]", lowest="double[::1]", sizes="double[::1]",
    count=Py_ssize_t,
)
cpdef standardised(values)
@cython.locals(at=Py_ssize_t)
cdef void _keep(double[::1] largest, double value) noexcept
@cython.locals(count=Py_ssize_t, last=double, value=double)
cdef void _take_moves(double[::1] series, double[::1] largest, double low, double high) noexcept
cdef void _add_up(double[::1] moves, double limit) noexcept

@cython.locals(ratios="double[::1]", period=Py_ssize_t, multiple=Py_ssize_t)
cpdef mismatches(double[::1] differences, double[::1] pairs, Py_ssize_t longest)
@cython.locals(lag=Py_ssize_t)
cpdef double echo_of_steps(double[::1] differences, double[::1] pairs, Py_ssize_t longest)
@cython.locals(length=Py_ssize_t, size=Py_ssize_t)
cpdef tuple by_lag(series)
cdef void _to_differences(double[::1] products, double[::1] series) noexcept
cpdef double independent_misses(double[::1] series, Py_ssize_t lag)
