cimport cython

from connectors.fleet.series cimport Series
from connectors.incidents.trace cimport Trace
from monitor.online.monitor cimport Monitor

cdef const double LEAST_HINT

cdef class Lookout:
    cdef public Series series
    cdef readonly Trace trace
    cdef public str source, group
    cdef public list trips
    cdef public bint dated
    cdef public double time
    cdef public object siblings
    cdef object tell
    cdef bint was_away
    cdef double level, held
    cdef double[::1] expected
    cdef long long expected_from, expected_count

    @cython.locals(monitor=Monitor, evidence=double, has_moved=bint, is_due=bint)
    cpdef see(self, double time, double value, alert)
    @cython.locals(ahead="long long", at=Py_ssize_t)
    cdef _draw(self, Trace trace, double value, double evidence, bint is_stale)
    @cython.locals(monitor=Monitor, last=Py_ssize_t)
    cdef _look_ahead(self)
