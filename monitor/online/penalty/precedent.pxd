cimport cython
from libc.math cimport fabs

from monitor.gaps cimport doubles


cdef const Py_ssize_t ROWS, FEWEST_ABOVE, FIRST_LENGTH, SHORTEST_DAY, MOVE, AWAY, BEND, NOISE, FIGURES
cdef const Py_ssize_t TYPICAL, HIGH, SECOND, RECORD, LATEST, RANKS
cdef const Py_ssize_t USUAL_MOVE, RECENT_MOVE, USUAL_BEND, RECENT_BEND, MEANS
cdef const double USUALLY, RECENTLY

@cython.final
cdef class Precedent:
    cdef readonly Py_ssize_t spikes, gains, falls, width
    cdef public long long length, rows, due, closed_at, full
    cdef public double density
    cdef readonly double[::1] spans, table, means
    cdef double[::1] ranks, paces

    cpdef void forget(self, long long seen)
    cpdef long long samples(self) noexcept nogil
    cdef inline Py_ssize_t column(self, Py_ssize_t span, Py_ssize_t figure, bint is_fall) noexcept nogil
    cdef void note(self, Py_ssize_t column, double size) noexcept nogil
    @cython.locals(at=Py_ssize_t, column=Py_ssize_t)
    cdef void note_means(self, Py_ssize_t span, double move, double bend) noexcept nogil
    cpdef void note_episode(self, double move, long long lasted)
    @cython.locals(row=Py_ssize_t, other=Py_ssize_t, reaching=Py_ssize_t, count=Py_ssize_t, most=double)
    cdef double median(self, Py_ssize_t column) noexcept nogil
    cpdef double leap(self) noexcept nogil
    cpdef double rank(self, Py_ssize_t rank, Py_ssize_t column) noexcept nogil
    @cython.locals(at=Py_ssize_t, sparse="long long")
    cdef void close_row(self, long long seen, long long position, long long day)
    @cython.locals(row=Py_ssize_t, at=Py_ssize_t)
    cdef void merge(self, long long day) noexcept nogil
    cdef double untried(self, Py_ssize_t column, double record) noexcept nogil
    @cython.locals(column=Py_ssize_t, middle=Py_ssize_t, ordered="double[::1]")
    cpdef void sum_up(self)
    @cython.locals(row=Py_ssize_t, at=Py_ssize_t, column=Py_ssize_t, place=Py_ssize_t, ordered="double[::1]")
    cdef double[::1] largest(self, Py_ssize_t count)
    @cython.locals(has_shorter=bint)
    cdef inline void set_rank(self, Py_ssize_t rank, Py_ssize_t column, double value) noexcept nogil
    cpdef void rescale(self, double scale)
    @cython.locals(row=Py_ssize_t, at=Py_ssize_t, first=Py_ssize_t)
    cpdef void blur(self)

@cython.locals(at=Py_ssize_t)
cdef void _exchange(double[::1] values, Py_ssize_t larger, Py_ssize_t smaller, Py_ssize_t count) noexcept nogil
