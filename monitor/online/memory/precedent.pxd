cimport cython
from libc.math cimport fabs, log, pow, sqrt

from monitor.online.memory.envelope cimport Envelope
from monitor.online.memory.extremes cimport ROWS, Extremes
from monitor.online.memory.floors cimport Floors
from monitor.online.memory.ranking cimport NEVER, NOTHING, PRECISION, Ranking
from monitor.storage cimport Room, take

cdef const double MARGIN, TAIL
cdef double STANDARD_INTERVAL, LONGEST_MEMORY

@cython.final
cdef class Precedent:
    cdef Extremes past
    cdef Envelope envelope
    cdef Ranking ranking
    cdef Py_ssize_t columns, figures
    cdef Floors floors
    cdef double[::1] cushions, twins, strays

    @cython.locals(size=Py_ssize_t)
    cdef int learn(self, long long[::1] spans, double interval, double memory, double zero) except -1 nogil
    cdef void find_maxima(self, Py_ssize_t phase) noexcept nogil
    @cython.locals(row=Py_ssize_t, other=Py_ssize_t)
    cdef void find_twins(self) noexcept nogil
    @cython.locals(is_even=bint, is_known=bint, reach=double)
    cdef double find_centres(self, Py_ssize_t figure) noexcept nogil
    @cython.locals(rows=Py_ssize_t)
    cdef void find_strays(self) noexcept nogil
    @cython.locals(width=Py_ssize_t, cell=Py_ssize_t, row=Py_ssize_t)
    cdef inline void note_strays(self, Py_ssize_t at, Py_ssize_t column) noexcept nogil
    cdef inline double centre(self, Py_ssize_t at) noexcept nogil
    @cython.locals(at=Py_ssize_t, phase=Py_ssize_t, cell=Py_ssize_t, side=Py_ssize_t)
    cdef void allow_growth(self) noexcept nogil
    cdef void find_turbulence(self) noexcept nogil
    cdef void rank_records(self) noexcept nogil
    @cython.locals(has_twin=bint, record=double, reaches=double, at=Py_ssize_t)
    cdef inline double record(self, Py_ssize_t row, Py_ssize_t figure) noexcept nogil
    @cython.locals(twin=Py_ssize_t)
    cdef inline double reach(self, Py_ssize_t row, Py_ssize_t at) noexcept nogil
    cdef double gaussian_bar(self, double span, double interval) noexcept nogil
    cdef double precedent_bar(self, Py_ssize_t figure, double span, double interval) noexcept nogil
    @cython.locals(at=Py_ssize_t)
    cdef void set_limits(self, Py_ssize_t figure, double bar) noexcept nogil
