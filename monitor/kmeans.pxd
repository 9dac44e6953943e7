cdef class Loss:
    cdef public Py_ssize_t count
    cpdef double cost(self, Py_ssize_t start, Py_ssize_t stop) except? -1

cpdef tuple best_split(Loss loss, Py_ssize_t start, Py_ssize_t stop)
cpdef list add_change(Loss loss, list changes)
cpdef list penalised_kmeans(Loss loss, Py_ssize_t max_changes, double penalty, Py_ssize_t min_size=*)
