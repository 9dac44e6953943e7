cimport cython
from libc.math cimport fabs, isnan

from monitor.online.buffer cimport SlidingBuffer
from monitor.online.reference cimport Reference
from monitor.online.windows cimport Windows

cdef double LARGEST, WARNING, NAN_
cdef Py_ssize_t BLOCK

@cython.final
cdef class Stream:
    cdef public Py_ssize_t min_score
    cdef public long long position, until_fit
    cdef readonly SlidingBuffer buffer, block_means
    cdef public double block_total, block_count
    cdef readonly Py_ssize_t period
    cdef Py_ssize_t phase
    cdef readonly double[::1] profile
    cdef public bint watching, contested
    cdef bint ended_on_value
    cdef public Reference reference
    cdef public Windows windows
    cdef void reserve(self, Py_ssize_t samples)
    cdef bint push(self, double value) noexcept nogil
    cdef bint needs_attention(self) noexcept nogil
    cdef bint suspects(self) noexcept
    @cython.locals(longest="long long")
    cpdef void skip(self, long long count)
    @cython.locals(attention=bint)
    cpdef Py_ssize_t run(self, const double[::1] values, Py_ssize_t start)
