cimport cython

@cython.final
cdef class Suspicion:
    cdef public long long at
    cdef readonly double evidence, span, before, after

    cdef void note(self, long long at, double evidence, double span, double before, double after) noexcept nogil
