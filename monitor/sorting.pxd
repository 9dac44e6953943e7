cimport cython

from monitor.storage cimport Room, take

cdef const Py_ssize_t FEW

cpdef int sort(Room room, double[::1] values) except -1 nogil
@cython.locals(
    last=Py_ssize_t, total=Py_ssize_t, most=Py_ssize_t, count=Py_ssize_t,
    bucket=Py_ssize_t, dealt="double[::1]", buckets="double[::1]", starts="double[::1]",
)
cdef int _deal_between(Room room, double[::1] values, double low, double high) except -1 nogil
@cython.locals(low=double, high=double)
cdef int _deal(Room room, double[::1] values) except -1 nogil
cdef (double, double) _extremes(double[::1] values) noexcept nogil
@cython.locals(at=Py_ssize_t, end=Py_ssize_t)
cdef void _sweep(double[::1] values) noexcept nogil
@cython.locals(unsorted=Py_ssize_t, at=Py_ssize_t)
cdef void _insert(double[::1] values) noexcept nogil
