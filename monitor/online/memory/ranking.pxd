cimport cython

from monitor.storage cimport singles

cdef const double NOTHING, BY_CHANCE, NEVER, PRECISION

@cython.final
cdef class Ranking:
    cdef float[::1] table
    cdef Py_ssize_t rows, width

    @cython.locals(half=Py_ssize_t, run=Py_ssize_t, reach=Py_ssize_t)
    cdef void sort(self, Py_ssize_t rows, Py_ssize_t width) noexcept nogil
    @cython.locals(apart=Py_ssize_t, at=Py_ssize_t)
    cdef inline void exchange(self, Py_ssize_t run, Py_ssize_t first, Py_ssize_t distance) noexcept nogil
    cdef Py_ssize_t count(self, Py_ssize_t column) noexcept nogil
    cdef double top(self, Py_ssize_t column, double share) noexcept nogil
    cdef double second(self, Py_ssize_t column) noexcept nogil
    @cython.locals(usual=double, second=double)
    cdef void find_usual(self, double[::1] maxima, Py_ssize_t first) noexcept nogil
    @cython.locals(above=Py_ssize_t, high=double)
    cdef inline double at(self, Py_ssize_t column, double rank) noexcept nogil
