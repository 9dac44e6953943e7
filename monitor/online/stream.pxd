cimport cython
from libc.math cimport fabs, isnan

from monitor.online.buffer cimport SlidingBuffer
from monitor.online.reference cimport Reference
from monitor.online.windows cimport Windows

cdef double LARGEST, MISSING, RECURRENCE_WEIGHT, STIRRING
cdef Py_ssize_t MAX_POSTPONEMENTS

@cython.final
cdef class Stream:
    cdef public Py_ssize_t min_score
    cdef public long long position, until_fit, postponements, calm_until, recurred_at
    cdef readonly SlidingBuffer buffer, block_means
    cdef public double block_total, block_count
    cdef readonly double[::1] profile
    cdef readonly Py_ssize_t period
    cdef Py_ssize_t block, phase, recurrences
    cdef public bint watching, contested, needs_attention
    cdef public Reference reference
    cdef public Windows windows
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    cdef void reserve(self, Py_ssize_t samples)
    @cython.locals(is_present=bint, may_close=bint)
    cdef void push(self, double value) noexcept nogil
    cdef bint wants_fit(self) noexcept nogil
    cdef bint recurs(self, double residual) noexcept nogil
    cdef Py_ssize_t run(self, const double[::1] values, Py_ssize_t start) except -1
    @cython.locals(pushes=Py_ssize_t)
    cdef void skip(self, long long count)
