cimport cython

from connectors.fleet.timeline cimport Timeline
from monitor.online.monitor cimport Monitor

cdef const Py_ssize_t SHORTEST_RUN

cdef class Series:
    cdef readonly str name
    cdef readonly Timeline timeline
    cdef public Monitor monitor
    cdef public object waiting, labels, last_alert, changes, is_excused
    cdef readonly bint tells_absence
    cdef readonly tuple replica_labels
    cdef object options, duration, on_period_error
    cdef double fitted_step
    cpdef feed(self, double time, double value)
    @cython.locals(at=Py_ssize_t, start=Py_ssize_t, stop=Py_ssize_t)
    cpdef list feed_many(self, const double[::1] times, const double[::1] values)
    cdef bint _is_settled(self) noexcept
    @cython.locals(at=Py_ssize_t, end=Py_ssize_t)
    cdef _feed_run(self, const double[::1] times, const double[::1] values, Py_ssize_t start, Py_ssize_t stop, list alerts)
    cdef _release(self)
    cdef _await_cadence(self)
