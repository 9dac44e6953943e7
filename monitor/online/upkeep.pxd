cimport cython
from libc.math cimport fabs

from monitor.online.baseline.baseline cimport Baseline, Line
from monitor.online.baseline.calendar cimport Calendar
from monitor.ar.burg cimport Filter
from monitor.ar.model cimport Model
from monitor.online.reference.reference cimport Reference
from monitor.online.stream cimport Stream

cdef const Py_ssize_t GLANCE, LEVEL_DAYS, LONGEST_WAIT, SHORTEST_DAY, PATIENCE
cdef Py_ssize_t HORIZON
cdef const double EXPLAINED, STICKY, HELD, WARNING

@cython.final
cdef class Upkeep:
    cdef readonly Stream stream
    cdef Baseline baseline
    cdef public object options
    cdef public long long start, born, follow_due, fit_due, searched_at, postponed
    cdef public double jolt, distance
    cdef public bint has_fitted

    cpdef long long age(self) noexcept
    cpdef long long day(self) noexcept
    cpdef void begin(self, long long start, long long count, double origin, double jolt)
    cpdef void review(self)
    @cython.locals(size=Py_ssize_t)
    cpdef Py_ssize_t warning_size(self, double least=*) noexcept
    cdef bint may_be_changing(self) noexcept
    cpdef void glance(self) noexcept
    cpdef void learn_from_history(self)
    cdef void learn(self)
    cdef void follow(self, bint may_regain)
    cdef double line_now(self) noexcept
    @cython.locals(model=Model, is_likely=bint, is_searched=bint, is_awaited=bint, is_hopeful=bint, calendar=Calendar)
    cdef bint learn_cycle(self, bint is_suspected) except -1
    cdef void take_up_cycle(self)
    cpdef bint finds_cycle(self) except -1
    @cython.locals(values="double[::1]", fit=Filter, wait="long long", haste="long long", offset=double)
    cdef void fit_reference(self)
