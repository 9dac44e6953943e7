cimport cython

from monitor.online.stream cimport Stream
from monitor.online.upkeep cimport Upkeep

cdef class Monitor:
    cdef readonly object _tracker
    cdef object __weakref__
    cdef Upkeep _upkeep
    cdef Stream _stream

    cpdef update(self, x)
    cpdef double evidence(self) noexcept
    cdef long long taken(self) noexcept
    cpdef bint is_away(self) noexcept
    cpdef double level(self) noexcept
    cdef bint _must_attend(self) except -1
    @cython.locals(done=Py_ssize_t)
    cdef list _run(self, const double[::1] values)

cdef double _as_sample(x) except? -1
