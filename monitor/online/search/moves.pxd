cimport cython
from libc.math cimport fabs, log, sqrt

from monitor.gaps cimport doubles
from monitor.online.baseline.baseline cimport MOSTLY, Baseline
from monitor.online.penalty.precedent cimport AWAY, BEND, FIGURES, HIGH, MEANS, MOVE, NOISE, RECORD, TYPICAL, Precedent
from monitor.online.windows cimport Split, Windows

cdef const Py_ssize_t MOST_WINDOWS, FEWEST_ROUGH, ECHO, TRIED, FEWEST_ROWS
cdef const double LEAST_GAIN, DEEP, FURTHER, FADING

@cython.final
cdef class MoveSearch:
    cdef readonly Windows windows
    cdef Baseline baseline
    cdef Precedent precedent
    cdef Split split
    cdef double move, away, bend, roughening, longer_share, rough_evidence
    cdef public double gone, rounding, tiny, least_rise, least_fall
    cdef readonly double[::1] recent
    cdef Py_ssize_t shorter, figure, rough_windows
    cdef int sign
    cdef public bint has_ties

    cdef void set_floors(self, double gone, double level) noexcept nogil
    cpdef double usual_reach(self) noexcept nogil
    cpdef double reach_now(self) noexcept nogil
    @cython.locals(level=double)
    cdef inline bint note_briefest(self) noexcept nogil
    @cython.locals(side=Py_ssize_t)
    cdef inline void remember(self) noexcept nogil
    @cython.locals(column=Py_ssize_t)
    cdef inline bint note(self, Py_ssize_t rises, double figure) noexcept nogil
    cdef void measure(self, Py_ssize_t size, Py_ssize_t windows) noexcept nogil
    @cython.locals(is_large=bint, has_fallen=bint, column=Py_ssize_t)
    cdef bint add_window(self, Py_ssize_t size, Py_ssize_t windows, Py_ssize_t span) noexcept nogil
    @cython.locals(
        best=Py_ssize_t, windows=Py_ssize_t, fewest=Py_ssize_t, figure=Py_ssize_t, gain=double, evidence=double,
        most=double,
    )
    cdef bint best_split(self, Py_ssize_t size) noexcept nogil
    @cython.locals(start=double)
    cdef double shift(self) noexcept nogil
    @cython.locals(start=double, move=double)
    cdef double still_on(self) noexcept nogil
    cdef inline double level(self) noexcept nogil
    cdef void find_span(self) noexcept nogil
    cdef double past(self, Py_ssize_t rank, Py_ssize_t figure, bint is_fall) noexcept nogil
    cdef double mean(self, Py_ssize_t which) noexcept nogil
    cdef double typical(self, Py_ssize_t figure, bint is_fall) noexcept nogil
    cdef double weigh_roughness(self) noexcept nogil

cdef double _within(double figure, double limit) noexcept nogil
cdef double _log_ratio(double roughening) noexcept nogil
