cimport cython
from libc.math cimport INFINITY, fabs, isnan

from monitor.gaps cimport block_means, centre, count_present, doubles, in_order, mean, spread
from monitor.online.baseline.calendar cimport Calendar
from monitor.online.baseline.cycle cimport Cycle
from monitor.online.baseline.history cimport History
from monitor.online.buffer cimport SlidingBuffer

cdef const Py_ssize_t FROM_BUFFER, FEW_SLOTS
cdef const double DOUBT, WILD, LATE, SELDOM, MOSTLY, DOWN, LEAST_SCALE, MOST_SCALE, ROUNDING

@cython.final
cdef class Line:
    cdef public double level, gain, scale, step, ties, below, above, adrift, slope, at

    @cython.locals(line=Line)
    cpdef Line copy(self)

@cython.final
cdef class Baseline:
    cdef SlidingBuffer buffer
    cdef readonly Calendar calendar
    cdef readonly Cycle cycle
    cdef readonly History history
    cdef public Line now, usual
    cdef public double lowest, highest, signedness
    cdef public double season

    cdef inline double take(self, double value, long long position) noexcept nogil
    cpdef bint is_away(self) noexcept nogil
    cpdef double on(self, Line line, double position) noexcept nogil
    cpdef double lately(self, long long position) noexcept nogil
    cdef bint is_on_time(self, double level, long long position) noexcept nogil
    cdef double past_distance(self, Py_ssize_t ago) noexcept nogil
    cpdef double expect(self, Line line, double position) noexcept nogil
    cpdef double within_seen(self, double value) noexcept nogil
    @cython.locals(rests_at_zero=bint, is_unsigned=bint)
    cpdef bint is_positive(self, double usual) noexcept nogil
    cpdef bint is_down(self, double value, double usual) noexcept nogil
    cpdef double resolution(self) noexcept nogil
    @cython.locals(values="double[::1]", at=Py_ssize_t)
    cpdef double[::1] adjusted(self, Py_ssize_t count, long long position)
    @cython.locals(values="double[::1]", seasons="double[::1]", block=Py_ssize_t, newest=double, spacing=double)
    cdef void follow(self, Line line, long long span, long long position, bint may_regain)
    @cython.locals(moment=double, leverage=double, is_frozen=bint)
    cdef void regain(self, double[::1] values, double[::1] seasons, double doubt)
    cdef double likely_gain(self, double level, double season) noexcept
    @cython.locals(at=Py_ssize_t, step=double, total=double, count=double, ties=double, cap=double, largest=double)
    cdef void measure(self, double[::1] adjusted)
