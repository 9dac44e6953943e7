cimport cython
from libc.math cimport exp, fabs

from monitor.online.penalty.precedent cimport RECORD, SECOND, TYPICAL, Precedent
from monitor.online.search.suspicion cimport Suspicion

cdef const Py_ssize_t LONGEST, FEWEST
cdef const double BEYOND, LEAST_TAIL, DIAL

@cython.final
cdef class SpikeSearch:
    cdef Precedent precedent
    cdef Suspicion suspicion
    cdef public bint is_listed
    cdef public long long at, lasted
    cdef public double rarity, base, peak, surprise

    @cython.locals(is_over=bint, column=Py_ssize_t)
    cdef bint add(self, double distance, double base, double unit, long long position) noexcept nogil
    @cython.locals(column=Py_ssize_t)
    cdef bint watch(self, double distance, double base, double leap, long long position) noexcept nogil
    @cython.locals(rarity=double, tail=double)
    cdef double limit(self, Py_ssize_t column) noexcept nogil
