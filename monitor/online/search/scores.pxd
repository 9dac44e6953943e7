cimport cython
from libc.math cimport INFINITY

from monitor.gaps cimport doubles
from monitor.online.penalty.theory cimport Theory
from monitor.online.reference.reference cimport Reference
from monitor.online.sums cimport RunningSums
from monitor.online.windows cimport MARKS, Windows

cdef const double MIN_SAMPLES

@cython.final
cdef class ScoreSearch:
    cdef Windows windows
    cdef RunningSums sums
    cdef Reference reference
    cdef readonly Theory theory
    cdef double[::1] shares, least_bars, least_standards, bounds, gains
    cdef public int sign
    cdef bint is_asked_for
    cdef readonly Py_ssize_t best_block, best_windows

    @cython.locals(column=Py_ssize_t)
    cpdef void follow_reference(self) noexcept
    @cython.locals(column=Py_ssize_t, block=Py_ssize_t)
    cpdef void set_bars(self) noexcept
    @cython.locals(at=Py_ssize_t, is_found=bint)
    cdef bint add_window(self, Py_ssize_t size) noexcept nogil
    cdef inline bint is_due(self, Py_ssize_t column) noexcept nogil
    @cython.locals(windows=Py_ssize_t)
    cdef bint survey(self, Py_ssize_t size, Py_ssize_t block) noexcept nogil
    cdef double best_split(self, Py_ssize_t size, double least) noexcept nogil
    @cython.locals(windows=Py_ssize_t, evidence=double)
    cdef double split_block(self, Py_ssize_t size, Py_ssize_t block, double least) noexcept nogil
    cdef inline double own_part(self, double gain, Py_ssize_t block, double span) noexcept nogil
    cpdef bint is_rising(self, Py_ssize_t size) noexcept nogil
