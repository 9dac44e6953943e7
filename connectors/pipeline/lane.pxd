cimport cython

from connectors.fleet.series cimport Series
from connectors.incidents.lookout cimport Lookout

cdef double FIRST_TIME, LAST_TIME, NEVER, SECOND, UNDATED_STEP

cdef class Lane:
    cdef readonly str name
    cdef readonly Series series
    cdef readonly Lookout lookout
    cdef public object rate, absent_at
    cdef object owner, silences
    cdef readonly double first, previous, time, value, heard_at
    cdef double short, waited
    cdef readonly bint dated
    cdef public long long fresh, row, left_out, shared_among
    cdef public double review_at

    @cython.locals(taken="long long")
    cpdef feed(self, double time, double value)
    @cython.locals(at=Py_ssize_t, place=Py_ssize_t, series=Series)
    cpdef feed_many(self, const long long[::1] rows, const double[::1] times, const double[::1] values, bint is_seen)
    @cython.locals(last_time=double, is_timed=bint)
    cdef _arrive(self, double time, double value, Py_ssize_t ahead)
    @cython.locals(counted="long long")
    cpdef long long close_batch(self) except -1
    cpdef double step(self) noexcept
    cpdef double sure_time(self) noexcept
    @cython.locals(waited=double)
    cpdef bint is_overdue(self, double now, double grace) except -1
