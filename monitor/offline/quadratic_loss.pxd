from monitor.kmeans cimport Loss

cdef class QuadraticLoss(Loss):
    cdef Py_ssize_t width
    cdef double[:, :] sums
    cdef double[::1] squares
    cpdef double cost(self, Py_ssize_t start, Py_ssize_t stop) except? -1
    cpdef Py_ssize_t shifted(self, Py_ssize_t start, Py_ssize_t change, Py_ssize_t stop) except -1
    cpdef double handover(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t old_start, Py_ssize_t old_stop, Py_ssize_t new_start, Py_ssize_t new_stop) noexcept
    cdef double mean(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t column) noexcept
