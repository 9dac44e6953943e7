cimport cython

cpdef doubles(Py_ssize_t length, double fill=*)
cpdef singles(Py_ssize_t length, double fill=*)
cdef _filled(zero, double fill)

@cython.final
cdef class Room:
    cdef Py_ssize_t chunk
    cdef double[::1] rest

@cython.locals(piece="double[::1]", at=Py_ssize_t)
cdef double[::1] take(Room room, Py_ssize_t length, double fill=*)
