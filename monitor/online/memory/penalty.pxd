cimport cython
from libc.math cimport log, pow, sqrt

from monitor.online.memory.ranking cimport BY_CHANCE, NEVER
from monitor.online.memory.extremes cimport Extremes
from monitor.storage cimport Room, take

cdef const double YOUTH, MISFIT, MUTE, FLAG_DOUBT
cdef double STANDARD_INTERVAL, LEVEL, VARIANCE, DYNAMICS
cdef const Py_ssize_t LONG_ROW
cdef double[::1] _BREVITY

@cython.final
cdef class Penalty:
    cdef double rarity, seen, distrust
    cdef readonly double misfit
    cdef readonly bint is_muted
    cdef readonly double[::1] precedents
    cdef double[::1] totals

    @cython.locals(has_records=bint, most=double)
    cdef void learn(self, Extremes past, double interval, double seen, double distrust, bint is_cyclic, bint is_flag) noexcept nogil
    cdef void measure_misfit(self, Extremes past) noexcept nogil
    @cython.locals(worst=Py_ssize_t, second=Py_ssize_t, row=Py_ssize_t, gains=double)
    cdef void add_up(self, Extremes past) noexcept nogil
    cpdef bint model_holds(self) noexcept nogil
    cdef double inflation(self, Py_ssize_t block, Py_ssize_t smallest) noexcept nogil
    @cython.locals(large=int, least=cython.float, at=Py_ssize_t)
    cdef bint rank_records(self, Extremes past) noexcept nogil
    cdef double record(self, Extremes past, Py_ssize_t column) noexcept nogil
    cdef double standard(self, Py_ssize_t block, long long span) noexcept nogil
    cdef double bar(self, Py_ssize_t column, double standard, long long span, double memory) noexcept nogil

cdef double _raised(double base, double power) noexcept nogil
cdef double _at_dial(double bar, double dial) noexcept nogil
