cimport cython

from monitor.gaps cimport count_present, spread, steps
from monitor.online.path.stream cimport Stream
from monitor.seasons.profile cimport fit_profile

cdef long long FIRST_FIT, HORIZON, MIN_CYCLES

@cython.final
cdef class Season:
    cdef readonly Stream stream
    cdef readonly long long fine, coarse, period, day, since, searched_at
    cdef public long long search_due
    cdef public bint is_inherited
    cdef bint automatic
    cdef readonly double usual_spread, usual_step, resolution

    @cython.locals(is_grown=bint)
    cdef regime(self, long long start)
    cdef void put_off_search(self, long long start) noexcept
    @cython.locals(fine=cython.longlong, coarse=cython.longlong, is_filling=bint)
    cdef bint search(self, bint is_likely, bint is_routine, long long likely_day, long long age)
    cpdef bint misfits(self, long long count)
    cdef long long _find_fine(self, bint may_be_drowned, long long likely_day)
    @cython.locals(coarse=cython.longlong)
    cdef long long _find_coarse(self, bint is_likely, long long likely_day)
    cdef _block_means(self, long long samples)
    cdef _learn(self)
    @cython.locals(means="double[::1]", values="double[::1]", points=cython.longlong, first=cython.longlong, last=cython.longlong, at=Py_ssize_t, block=Py_ssize_t)
    cdef void _learn_coarse(self, long long span)
