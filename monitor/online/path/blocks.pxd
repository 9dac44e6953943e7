cimport cython
from libc.math cimport isnan

from monitor.online.path.buffer cimport SlidingBuffer

cdef double MISSING
cdef long long FIRST_WIDTH

@cython.final
cdef class BlockMeans:
    cdef SlidingBuffer samples
    cdef readonly SlidingBuffer means
    cdef readonly long long width, reach
    cdef long long taken
    cdef double total, count

    @cython.locals(total=double, count=double)
    cdef void catch_up(self, long long position) noexcept nogil
