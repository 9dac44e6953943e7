cimport cython
from libc.math cimport ceil, rint

from monitor.gaps cimport count_present, rises, spread
from monitor.online.path.stream cimport Stream
from monitor.seasons.period cimport CALENDAR_CYCLES, find_period, is_calendar
from monitor.seasons.profile cimport fit_profile
from monitor.storage cimport Room, borrow, give_back, take

cdef long long FIRST_FIT, HORIZON, MIN_CYCLES, LONGEST_FINE
cdef const long long FIRST_SEARCH
cdef double RESHAPED

@cython.final
cdef class Season:
    cdef readonly Stream stream
    cdef readonly long long fine, coarse, period, day, since, searched_at
    cdef public long long search_due
    cdef public bint is_inherited
    cdef bint automatic
    cdef readonly double usual_spread, usual_step, resolution

    @cython.locals(is_grown=bint, values="double[::1]")
    cdef double[::1] regime(self, Room room, long long start) nogil
    cdef void put_off_search(self, long long start) noexcept nogil
    @cython.locals(
        fine=cython.longlong, coarse=cython.longlong, is_filling=bint, values="double[::1]",
        means="double[::1]",
    )
    cdef bint search(
        self, Room room, bint is_likely, bint is_routine, long long likely_day, long long age
    ) except -1 nogil
    cpdef bint misfits(self, long long count)
    @cython.locals(adjusted="double[::1]")
    cdef bint _misfits(self, Room room, long long count) except -1 nogil
    @cython.locals(values="double[::1]")
    cdef double[::1] _adjusted(self, Room room, long long count) nogil
    @cython.locals(values="double[::1]", fine=cython.longlong)
    cdef Py_ssize_t _find_fine(self, Room room, bint may_be_drowned, long long likely_day) except -1 nogil
    @cython.locals(means="double[::1]", coarse=cython.longlong, is_odd=bint)
    cdef Py_ssize_t _find_coarse(self, Room room, bint is_likely, long long likely_day) except -1 nogil
    cpdef void _use(self, long long fine, long long coarse) noexcept nogil
    @cython.locals(is_week=bint)
    cdef void _name_periods(self, long long fine, long long coarse) noexcept nogil
    @cython.locals(means="double[::1]")
    cdef double[::1] _block_means(self, Room room, long long samples) nogil
    @cython.locals(values="double[::1]")
    cdef double[::1] _learn(self, Room room) nogil
    @cython.locals(
        means="double[::1]", values="double[::1]", points=cython.longlong, first=cython.longlong,
        last=cython.longlong, at=Py_ssize_t, block=Py_ssize_t,
    )
    cdef int _learn_coarse(self, Room room, long long span) except -1 nogil
