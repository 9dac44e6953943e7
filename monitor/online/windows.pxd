cimport cython

from monitor.online.penalty cimport Penalty
from monitor.online.reference cimport Reference
from monitor.online.sums cimport RunningSums
from monitor.online.wander cimport Wander

cdef Py_ssize_t MARKS
cdef double MIN_SAMPLES, UNKNOWN

@cython.final
cdef class Windows:
    cdef readonly long long origin
    cdef readonly Py_ssize_t count
    cdef bint nested
    cdef Py_ssize_t best_windows
    cdef readonly long long[::1] sizes, closed, due
    cdef readonly RunningSums sums
    cdef double[::1] weights, bounds
    cdef char padding[64]  # keeps another thread's monitor off these cache lines
    @cython.locals(samples=double)
    cpdef void set_bars(self, Penalty penalty, Wander wander, Reference reference)
    @cython.locals(found=bint, score=Py_ssize_t)
    cdef bint advance(self, long long position, Py_ssize_t min_score) noexcept nogil
    cdef inline bint exceeds(self, Py_ssize_t size, double evidence) noexcept nogil
    @cython.locals(longest=Py_ssize_t, windows=Py_ssize_t)
    cpdef double search(self, Py_ssize_t size) noexcept nogil
    cdef inline double evidence(self, Py_ssize_t size, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef inline Py_ssize_t row(self, Py_ssize_t size, Py_ssize_t ago) noexcept nogil
    cpdef Py_ssize_t leader(self, Py_ssize_t min_score, double evidence) noexcept nogil
    cpdef tuple strongest(self, Py_ssize_t min_score, double evidence)
    cdef void delay(self, long long samples)
