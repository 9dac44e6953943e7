cimport cython
from libc.math cimport log, log2, sqrt

from monitor.online.sums cimport RunningSums

cdef Py_ssize_t SPANS
cdef double MIN_STRETCHES, MEAN_SIGMAS, PEAK_MARGIN, MIN_CAP, CAP_SPAN, MEMORY, BURST_SPAN

@cython.final
cdef class Wander:
    cdef readonly double[::1] inflation, inherited
    cdef public double samples, inherited_samples, burstiness

    @cython.locals(below=Py_ssize_t)
    cpdef double at(self, double span, Py_ssize_t block)
    @cython.locals(octave=Py_ssize_t, at=Py_ssize_t)
    cpdef void learn(self, RunningSums sums, Py_ssize_t length)
    @cython.locals(span=Py_ssize_t, step=Py_ssize_t, stretches=Py_ssize_t)
    cdef void measure(self, RunningSums sums, Py_ssize_t length, Py_ssize_t octave)

cdef double excess(double total, double top, Py_ssize_t stretches, Py_ssize_t freedom) noexcept
