import cython
from monitor.kmeans cimport Loss

cdef const Py_ssize_t BLOCK
cdef double UNKNOWN

cdef class BlockLoss(Loss):
    cdef Py_ssize_t first, windows
    cdef list losses
    cdef Py_ssize_t[:, :] edges
    cdef double[:, ::1] known
    cdef void focus(self, Py_ssize_t first) noexcept
    cdef bint is_calm(self, double price) except -1
    @cython.locals(loss=Loss)
    cpdef double cost(self, Py_ssize_t start, Py_ssize_t stop) except? -1
    @cython.locals(first=Py_ssize_t)
    cpdef set search(self, double price)
