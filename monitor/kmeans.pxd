cdef class Loss:
    cdef public Py_ssize_t count
    cpdef double cost(self, Py_ssize_t start, Py_ssize_t stop) except? -1
    cpdef Py_ssize_t shifted(self, Py_ssize_t start, Py_ssize_t change, Py_ssize_t stop) except -1

cpdef list penalised_kmeans(Loss loss, Py_ssize_t max_changes, double penalty, Py_ssize_t min_size=*)
cdef list add_change(Loss loss, list bounds, dict splits)
cdef list shift(Loss loss, list bounds, list unsettled)
cdef list relocate(Loss loss, list bounds, dict splits)
cdef list weakest(Loss loss, list bounds)
cpdef tuple best_split(Loss loss, Py_ssize_t start, Py_ssize_t stop)
cpdef double gain(Loss loss, Py_ssize_t start, Py_ssize_t change, Py_ssize_t stop) except? -1
cpdef double total_cost(Loss loss, list bounds) except? -1
