from monitor.kmeans cimport Loss
from monitor.online.windows cimport Windows

cdef class AnchoredLoss(Loss):
    cdef Windows windows
    cdef Py_ssize_t size
    cpdef double cost(self, Py_ssize_t start, Py_ssize_t stop) except? -1
