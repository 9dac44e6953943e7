cimport cython

from connectors.fleet.timeline cimport Timeline
from monitor.online.monitor cimport Monitor

cdef class Series:
    cdef readonly str name
    cdef readonly Timeline timeline
    cdef public Monitor monitor
    cdef public object waiting, labels, last_alert, changes
    cdef object options, duration, on_period_error
    cdef double fitted_step
    cpdef feed(self, double time, double value)
    @cython.locals(at=Py_ssize_t)
    cpdef list feed_many(self, const double[::1] times, const double[::1] values)
    cdef _release(self)
    cdef _await_cadence(self)
