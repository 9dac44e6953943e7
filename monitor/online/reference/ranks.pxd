cimport cython
from libc.math cimport INFINITY, exp, log, sqrt

from monitor.gaps cimport doubles


cdef const double CLIP
cdef const Py_ssize_t KNOTS
cdef double[::1] _KNOT_SHARES

@cython.final
cdef class NormalScores:
    cdef double resolution
    cdef readonly double[::1] table

    @cython.locals(knot=Py_ssize_t, first=Py_ssize_t, step=Py_ssize_t)
    cdef (double, double) score(self, double residual) noexcept nogil
    cdef inline (double, double) score_from(self, Py_ssize_t knot, double residual) noexcept nogil
    @cython.locals(at=Py_ssize_t, score=double, square=double)
    cdef (double, double, double) totals(self, double[::1] ordered) noexcept nogil
    @cython.locals(knot=Py_ssize_t, first=Py_ssize_t, stop=Py_ssize_t, floor=Py_ssize_t, candidate=Py_ssize_t)
    cdef void fit(self, double[::1] ordered) noexcept nogil
    cdef void place(self, Py_ssize_t knot, double begins, Py_ssize_t first, Py_ssize_t stop, Py_ssize_t count) noexcept nogil

cdef double clipped(double score) noexcept nogil
cdef double density(double score) noexcept nogil
cdef double quantile(double share) noexcept nogil
