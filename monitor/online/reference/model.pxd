cimport cython

@cython.final
cdef class Model:
    cdef readonly double origin, level, resolution, slope, noise, reach, floor, stretch
    cdef readonly double worth, first_memory, second_memory, explained, below, above
    cdef readonly bint walk, has_spikes
    cdef readonly tuple coefficients

    @cython.locals(seen=Model, level=double, gain=double)
    cpdef Model seen_from(self, long long position)
    cpdef list numbers(self)

@cython.locals(own=Model)
cpdef Model model_from(numbers, coefficients)
