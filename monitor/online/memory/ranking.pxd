cimport cython

from monitor.storage cimport Room, take

cdef const double NOTHING, BY_CHANCE, NEVER
cdef double PRECISION

@cython.final
cdef class Ranking:
    cdef double[::1] values
    cdef Py_ssize_t count

    cdef void add(self, double value) noexcept nogil
    @cython.locals(above=Py_ssize_t)
    cdef double top(self, double share) noexcept nogil
    cdef double second(self) noexcept nogil

@cython.locals(count=Py_ssize_t, usual=double)
cdef void usual_maxima(float[::1] table, float[::1] ranked, double[::1] maxima) noexcept nogil
cdef void _rank_row(float[::1] table, float[::1] ranked, Py_ssize_t row, Py_ssize_t width) noexcept nogil
@cython.locals(above=Py_ssize_t, high=double, low=double)
cdef double _between(float[::1] ranked, Py_ssize_t column, Py_ssize_t width, double rank) noexcept nogil
