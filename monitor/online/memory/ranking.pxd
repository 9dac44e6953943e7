cimport cython

@cython.final
cdef class Ranking:
    cdef double[::1] values
    cdef Py_ssize_t count

    cdef void add(self, double value) noexcept nogil
    @cython.locals(count=Py_ssize_t)
    cdef void take_column(self, float[::1] ranked, Py_ssize_t column, Py_ssize_t width, double empty) noexcept nogil
    @cython.locals(above=Py_ssize_t, below=Py_ssize_t)
    cdef double top(self, double share) noexcept nogil
    cdef double second(self) noexcept nogil

cdef void rank_columns(float[::1] table, float[::1] ranked, Py_ssize_t width) noexcept nogil
