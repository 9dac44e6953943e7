cdef const Py_ssize_t SURVEY, QUORUM, PATIENCE, REST, QUICKENED, MOST_QUICKER
cdef const double JITTER

cdef class Cadence:
    cdef readonly double step
    cdef readonly bint regular
    cdef list survey
    cdef long long unsettled
    cpdef bint observe(self, double interval) except -1
    cdef bint is_steady(self) noexcept
    cdef bint _has_quickened(self) except -1
    cdef bint _conclude(self) except -1

cdef bint _is_step(double interval, double step) noexcept
cdef Py_ssize_t _fitting(list intervals, double step) except -1
cdef bint _still_holds(list intervals, double step) except -1
