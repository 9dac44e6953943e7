cimport cython

from monitor.storage cimport Room, take

cdef double[::1] _ROOTS

@cython.locals(
    spectrum="double[::1]", roots="double[::1]", length=Py_ssize_t, blocks=Py_ssize_t,
    half=Py_ssize_t, block=Py_ssize_t, at=Py_ssize_t, real=double, imag=double,
)
cdef double[::1] spectrum_of(Room room, const double[::1] values) nogil
@cython.locals(
    spectrum="double[::1]", roots="double[::1]", length=Py_ssize_t, blocks=Py_ssize_t,
    half=Py_ssize_t, block=Py_ssize_t, at=Py_ssize_t, real=double, imag=double,
)
cdef int correlate(Room room, double[::1] first, double[::1] second, double[::1] products) except -1 nogil
cdef double[::1] _roots(Py_ssize_t length) nogil
