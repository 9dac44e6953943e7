cimport cython

from connectors.kafka.intake.lane cimport Lane

cdef class Intake:
    cdef public object outlet, clock
    cdef public dict lanes, tags
    cdef public set changed
    cdef public long long samples, excluded
    cdef object _include, _exclude, _counters, _format, _deltas
    @cython.locals(lane=Lane, lanes=dict, tags=dict)
    cpdef take(self, record, list readings)
