cimport cython
from libc.math cimport fabs, isnan, rint

from monitor.gaps cimport count_present
from monitor.line cimport detrend
from monitor.seasons.fourier cimport correlate, spectrum_of
from monitor.storage cimport Room, take

cdef const Py_ssize_t COMB
cdef const double MIN_PAIRS, PER_CYCLE

@cython.locals(
    series="double[::1]", highest="double[::1]", lowest="double[::1]", sizes="double[::1]",
    count=Py_ssize_t,
)
cdef double[::1] standardised(Room room, const double[::1] values) nogil
@cython.locals(at=Py_ssize_t)
cdef void _keep(double[::1] largest, double value) noexcept nogil
@cython.locals(count=Py_ssize_t, last=double, value=double)
cdef void _take_moves(double[::1] series, double[::1] largest, double low, double high) noexcept nogil
cdef void _add_up(double[::1] moves, double limit) noexcept nogil

@cython.locals(ratios="double[::1]", period=Py_ssize_t, multiple=Py_ssize_t)
cpdef double[::1] mismatches(Room room, double[::1] differences, double[::1] pairs, Py_ssize_t longest) nogil
@cython.locals(lag=Py_ssize_t)
cdef double echo_of_steps(double[::1] differences, double[::1] pairs, Py_ssize_t longest) noexcept nogil
cpdef int by_lag(Room room, double[::1] series, double[::1] differences, double[::1] pairs) except -1 nogil
@cython.locals(length=Py_ssize_t, spectrum="double[::1]", at=Py_ssize_t)
cdef int _by_lag_unbroken(Room room, double[::1] series, double[::1] differences, double[::1] pairs) except -1 nogil
@cython.locals(filled="double[::1]", squares="double[::1]", mask="double[::1]", spectrum="double[::1]")
cdef int _by_lag_with_gaps(Room room, double[::1] series, double[::1] differences, double[::1] pairs) except -1 nogil
cdef double independent_misses(double[::1] series, Py_ssize_t lag) noexcept nogil
