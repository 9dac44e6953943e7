cimport cython
from libc.math cimport isnan

from monitor.online.path.buffer cimport SlidingBuffer

cdef double MISSING

@cython.final
cdef class BlockMeans:
    cdef readonly SlidingBuffer means
    cdef readonly long long width, reach
    cdef double total, count
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    cdef void close(self) noexcept nogil
