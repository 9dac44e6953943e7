cimport cython
from libc.math cimport log, log2, sqrt

from monitor.online.sums cimport RunningSums

cdef Py_ssize_t SPANS
cdef double MEAN_SIGMAS, PEAK_MARGIN, MIN_STRETCHES, GROWTH, MEMORY, MAX_INFLATION, CAP_SPAN, BURST_SPAN

@cython.final
cdef class Wander:
    cdef readonly double[::1] inflation, inherited
    cdef public double inherited_samples, samples, burstiness
    @cython.locals(measured="double[::1]", span=Py_ssize_t, at=Py_ssize_t, start=Py_ssize_t, stretches=Py_ssize_t, block=Py_ssize_t)
    cpdef void learn(self, RunningSums sums, Py_ssize_t length)
    @cython.locals(below=Py_ssize_t)
    cpdef double at(self, double span, Py_ssize_t block)

cdef double excess(double total, double top, Py_ssize_t stretches, Py_ssize_t freedom) noexcept
