cimport cython
from libc.math cimport fabs, isnan, sqrt

from monitor.gaps cimport count_present
from monitor.storage cimport Room, take

cdef const double CLIP_SCALES
cdef double MISSING
cdef const Py_ssize_t SMOOTHED

@cython.locals(cycles=_Cycles)
cpdef tuple fit_profile(values, long long start, Py_ssize_t period)

@cython.final
cdef class _Cycles:
    cdef Room room
    cdef double[::1] level
    cdef double[:, ::1] table, profiles
    cdef long long[::1] counts
    cdef Py_ssize_t lead, period, cycles, fewest

    @cython.locals(phase=Py_ssize_t, cycle=Py_ssize_t)
    cdef void fill(self, const double[::1] values) noexcept nogil
    cdef inline (Py_ssize_t, Py_ssize_t) after(self, Py_ssize_t cycle, Py_ssize_t phase) noexcept nogil
    @cython.locals(ordered="double[:, ::1]", medians="double[::1]", scales="double[::1]", known=Py_ssize_t, scale=double)
    cdef void average(self)
    @cython.locals(medians="double[::1]", count=Py_ssize_t)
    cdef double[::1] medians(self, double[:, ::1] ordered)
    @cython.locals(count=Py_ssize_t, tamed=double)
    cdef void average_phase(self, Py_ssize_t phase, double median, double limit) noexcept nogil
    cdef double denoise(self)
    @cython.locals(values="double[::1]", phase=Py_ssize_t, cycle=Py_ssize_t, others=Py_ssize_t, miss=double)
    cdef adjusted(self, double kept, double cycles)

@cython.locals(
    means="double[::1]", levels="double[::1]", first=Py_ssize_t, last=Py_ssize_t, earlier=Py_ssize_t,
    later=Py_ssize_t, is_between=bint,
)
cdef double[::1] _moving_level(Room room, const double[::1] values, Py_ssize_t period)
@cython.locals(totals="double[::1]", counts="double[::1]")
cdef double[::1] _whole_means(Room room, const double[::1] values, Py_ssize_t period)
