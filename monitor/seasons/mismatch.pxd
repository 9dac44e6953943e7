cimport cython
from libc.math cimport fabs, isnan

from monitor.gaps cimport count_present, doubles
from monitor.line cimport detrend

cdef const Py_ssize_t COMB
cdef const double MIN_PAIRS, PER_CYCLE

@cython.locals(
    series="double[::1]", highest="double[::1]", lowest="double[::1]", sizes="double[::1]",
    count=Py_ssize_t,
)
cpdef double[::1] standardised(const double[::1] values)
@cython.locals(at=Py_ssize_t)
cdef void _keep(double[::1] largest, double value) noexcept nogil
@cython.locals(count=Py_ssize_t, last=double, value=double)
cdef void _take_moves(double[::1] series, double[::1] largest, double low, double high) noexcept nogil
cdef void _add_up(double[::1] moves, double limit) noexcept nogil

@cython.locals(ratios="double[::1]", period=Py_ssize_t, multiple=Py_ssize_t)
cpdef double[::1] mismatches(double[::1] differences, double[::1] pairs, Py_ssize_t longest)
@cython.locals(lag=Py_ssize_t)
cpdef double echo_of_steps(double[::1] differences, double[::1] pairs, Py_ssize_t longest) noexcept nogil
cpdef double independent_misses(double[::1] series, Py_ssize_t lag) noexcept nogil
