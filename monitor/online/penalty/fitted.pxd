cimport cython
from libc.math cimport exp, log

from monitor.gaps cimport doubles


cdef const Py_ssize_t SIZES, INPUTS, UNITS
cdef const double LEAST_INPUT, MOST_INPUT, LEAST_STEEPNESS, STEEPNESS, DIAL
cdef double[::1] _WEIGHTS

@cython.final
cdef class Network:
    cdef double[::1] inputs, units
    cdef Py_ssize_t count
    cdef public double threshold
    cdef public object examples

    cpdef void set_dial(self, double rarity)
    cdef void put(self, double value) noexcept nogil
    cdef inline double largest(self) noexcept nogil
    cdef void put_ratio(self, double value, double unit) noexcept nogil
    @cython.locals(score=double, passes=double, fails=double, totals="double[16]", first=Py_ssize_t, unit=Py_ssize_t, at=Py_ssize_t)
    cdef double weigh(self, long long position, Py_ssize_t size) noexcept nogil
    @cython.locals(unit=Py_ssize_t, at=Py_ssize_t)
    cdef double score(self, double shrinking) noexcept nogil
