cimport cython
from libc.math cimport isnan, sqrt

from monitor.gaps cimport count_present, in_order

cdef double CLIP_SCALES, MISSING

@cython.locals(cycles=_Cycles)
cpdef tuple fit_profile(values, long long start, Py_ssize_t period)

@cython.final
cdef class _Cycles:
    cdef double[::1] level, profile, medians, limits
    cdef double[:, ::1] table
    cdef long long[::1] counts
    cdef Py_ssize_t lead, period, cycles

    @cython.locals(phase=Py_ssize_t, cycle=Py_ssize_t)
    cdef void fill(self, const double[::1] values) noexcept nogil
    @cython.locals(ordered="double[::1]", rank=Py_ssize_t, scale=double)
    cdef void average(self)
    @cython.locals(ordered="double[:, ::1]", count=Py_ssize_t)
    cdef void find_medians(self, table, double[::1] medians)
    cdef inline double tamed(self, Py_ssize_t phase, Py_ssize_t cycle) noexcept nogil
    @cython.locals(values="double[::1]", phase=Py_ssize_t, cycle=Py_ssize_t, others=double)
    cdef adjusted(self, double cycles)

@cython.locals(totals="double[::1]", counts="double[::1]")
cdef _whole_means(const double[::1] values, Py_ssize_t period)
