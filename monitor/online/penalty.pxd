cimport cython
from libc.math cimport log

cdef double LEVEL, VARIANCE, DYNAMICS, PER_RARITY, PER_FREQUENCY, PER_BREVITY

@cython.final
cdef class Penalty:
    cdef double rarity
    cpdef double at(self, double span, Py_ssize_t block) noexcept
