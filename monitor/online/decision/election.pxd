from monitor.gaps cimport mean
from monitor.kmeans cimport Loss
from monitor.online.path.levels cimport Levels
from monitor.online.path.stream cimport Stream
from monitor.online.path.windows cimport Windows
from monitor.storage cimport doubles

cdef class AnchoredLoss(Loss):
    cdef Windows windows
    cdef Py_ssize_t size
    cpdef double cost(self, Py_ssize_t start, Py_ssize_t stop) except? -1

cdef class MeanLoss(Loss):
    cdef double[::1] totals
    cpdef double cost(self, Py_ssize_t start, Py_ssize_t stop) except? -1

cpdef elect(Stream stream, bint with_levels)
@cython.locals(sign=Py_ssize_t, size=Py_ssize_t, level=double, gain=double)
cdef _by_levels_and_scores(Stream stream, bint with_levels)
@cython.locals(size=Py_ssize_t, evidence=double)
cdef _by_noise(Levels levels, Py_ssize_t min_score)
cdef list _ar_ballot(Windows windows, Py_ssize_t size)
@cython.locals(means="double[::1]", count=Py_ssize_t, ago=Py_ssize_t)
cdef list _ballot(Levels levels, Py_ssize_t size, double[::1] ring, long long newest)
