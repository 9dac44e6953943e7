cimport cython
from libc.math cimport fabs, sqrt

from monitor.online.memory.envelope cimport Envelope
from monitor.online.memory.extremes cimport Extremes
from monitor.online.path.jolts cimport Jolts

cdef Py_ssize_t LEVEL_SIZES, MEAN, MOVE, MAX_GAP
cdef double TURBULENT, BEYOND, FEW, COLLAPSE, NEAR, NEVER

@cython.final
cdef class Levels:
    cdef readonly Py_ssize_t width, count
    cdef Py_ssize_t mask, phase
    cdef readonly long long[::1] spans
    cdef double[::1] means, totals
    cdef readonly Extremes extremes
    cdef readonly Envelope envelope
    cdef readonly Jolts jolts
    cdef double earlier, last, total, steps, present, least_move
    cdef readonly double origin, unit
    cdef readonly double shift
    cdef long long taken, due, closed, unbroken, empty, since, settles_at, phase_ends_at
    cdef bint is_turbulent, is_stirred
    cdef readonly bint has_collapsed
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    cdef void add(self, double value) noexcept nogil
    @cython.locals(found=bint, size=Py_ssize_t, column=Py_ssize_t, limits=Py_ssize_t, summed=Py_ssize_t)
    cdef bint close(self, long long position) noexcept nogil
    cdef inline Py_ssize_t add_up(self, Py_ssize_t summed, Py_ssize_t windows) noexcept nogil
    cdef inline void note(self, Py_ssize_t cell, float figure) noexcept nogil
    cdef inline bint is_passed(self, Py_ssize_t at, double figure) noexcept nogil
    cpdef void enter_phase(self, long long position) noexcept nogil
    cpdef double turbulence_at(self, long long position) noexcept nogil
    cdef bint is_turbulent_at(self, long long position) noexcept nogil
    cdef inline bint take_mean(self) noexcept nogil
    cdef void choose_units(self, double mean) noexcept nogil
    cdef double mean(self, Py_ssize_t ago, Py_ssize_t windows) noexcept nogil
    @cython.locals(has_moved=bint)
    cdef bint watch_unsettled(self, Py_ssize_t column, double mean, double move) noexcept nogil
    cdef inline bint is_collapse_known(self) noexcept nogil
    @cython.locals(score=Py_ssize_t)
    cdef Py_ssize_t poll(self) noexcept nogil
    @cython.locals(score=Py_ssize_t)
    cdef Py_ssize_t votes(self, Py_ssize_t sign) noexcept nogil
    @cython.locals(is_settled=bint, known=Py_ssize_t)
    cpdef double evidence(self, Py_ssize_t size, Py_ssize_t sign) noexcept nogil
    cdef double noise_evidence(self, Py_ssize_t size) noexcept nogil
    @cython.locals(block=Py_ssize_t)
    cdef double largest_move(self, Py_ssize_t span, Py_ssize_t first, Py_ssize_t stop) noexcept nogil
    cdef double further_move(self, Py_ssize_t span, Py_ssize_t known, Py_ssize_t sign) noexcept nogil
    cpdef void begin_regime(self, long long age, double shift, double least_move, bint has_collapsed)
    @cython.locals(size=Py_ssize_t, floor=double)
    cpdef bint is_near_floor(self, double level) noexcept nogil
    cpdef double latest(self, Py_ssize_t windows) noexcept nogil
    cpdef void erase_spike(self, Py_ssize_t age)
    cpdef bint is_unprecedented(self, double move)

cdef Py_ssize_t back(Py_ssize_t span) noexcept nogil
