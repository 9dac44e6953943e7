cimport cython

from monitor.online.path.stream cimport Stream
from monitor.online.upkeep cimport Upkeep

cdef const double WARNING

cdef class Monitor:
    cdef object _tracker, __weakref__
    cdef Upkeep _upkeep
    cdef Stream _stream

    @cython.locals(value=double)
    cpdef update(self, x)
    @cython.locals(done=Py_ssize_t)
    cdef list _run(self, const double[::1] values)
