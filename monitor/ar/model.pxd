cimport cython
from libc.math cimport INFINITY

from monitor.gaps cimport doubles


@cython.final
cdef class Model:
    cdef readonly double origin, level, resolution, slope, noise, reach, floor, stretch
    cdef readonly double worth, first_memory, second_memory, explained, below, above
    cdef readonly bint walk, has_spikes
    cdef Py_ssize_t order
    cdef double[::1] taps

    cdef void reset(self, double origin, double level, double resolution) noexcept nogil
    @cython.locals(seen=Model, level=double, gain=double)
    cpdef Model seen_from(self, long long position)
    cpdef list numbers(self)
    cdef void restore(self, numbers, coefficients)
