cimport cython

from monitor.gaps cimport block_means, count_present
from monitor.online.baseline.cycle cimport Cycle
from monitor.online.baseline.folding cimport Folding
from monitor.online.baseline.history cimport SLOTS, History
from monitor.online.buffer cimport SlidingBuffer

cdef const Py_ssize_t UNTOLD_DAY, SHORTEST_DAY, LONG, NESTED, LONGEST_SHORT, SEARCHED, FIRST_SEARCH, LONGEST_WAIT
cdef const double TAKEN_UP, KEPT, GUESSED

@cython.final
cdef class Calendar:
    cdef SlidingBuffer buffer
    cdef readonly Cycle cycle
    cdef readonly History history
    cdef public Py_ssize_t day, given, turn, brief
    cdef public long long search_due
    cdef public bint is_found

    cdef bint is_brief(self) noexcept
    cpdef bint has_days(self) except -1
    @cython.locals(values="double[::1]", at=Py_ssize_t)
    cdef double[::1] left_over(self, long long position)
    cpdef void keep_by(self, Py_ssize_t turn, long long position, double stretch)
    @cython.locals(values="double[::1]", means="double[::1]", block=Py_ssize_t, width=Py_ssize_t, held=Py_ssize_t)
    cdef void search(self, long long position, long long seen, bint is_likely, bint is_suspected)
    @cython.locals(has_day=bint, is_guess=bint)
    cdef bint fit_found(self, long long position) except -1
    @cython.locals(holds=bint)
    cdef void learn(self, long long position)
    @cython.locals(values="double[::1]", slots=Py_ssize_t, origin=double, folding=Folding, ripple=Folding, is_coarse=bint)
    cdef bint fit(self, Py_ssize_t period, long long position) except -1

@cython.locals(period=Py_ssize_t, turns=Py_ssize_t)
cdef Py_ssize_t _nearest_day(double found, Py_ssize_t held) noexcept
