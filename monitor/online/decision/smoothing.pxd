cimport cython
from libc.math cimport fabs

from monitor.gaps cimport highest, in_order, present, steps
from monitor.online.decision.stretches cimport CLEAR
from monitor.storage cimport Room, doubles

cdef const Py_ssize_t WIDEST
cdef double MISSING

@cython.locals(
    moves="double[::1]", sizes="double[::1]", ordered="double[::1]", products="double[::1]",
    at=Py_ssize_t, lag=Py_ssize_t,
)
cpdef Py_ssize_t smoothing_width(values) except -1
