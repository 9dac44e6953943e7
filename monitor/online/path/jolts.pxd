cimport cython
from libc.math cimport fabs, log

from monitor.online.memory.ranking cimport NEVER, NOTHING, PRECISION, Ranking
from monitor.online.memory.extremes cimport Extremes
from monitor.online.path.means cimport ring_length
from monitor.storage cimport Room, take

cdef const Py_ssize_t JOLT_SIZES, RECENT, LONG_RUN
cdef const double SHARE, MARGIN

@cython.final
cdef class Jolts:
    cdef long long[::1] spans
    cdef Py_ssize_t count, mask
    cdef Extremes extremes
    cdef Ranking ranking
    cdef readonly double[::1] roughness
    cdef double[::1] recent, limits
    cdef double first, second, third, fourth, long_run, stillness
    cdef long long closed
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    @cython.locals(now=cython.longlong, rough=double)
    cdef void add(self, double step) noexcept nogil
    @cython.locals(ago=Py_ssize_t)
    cdef inline (double, double, double) measure(self, Py_ssize_t size) noexcept nogil
    @cython.locals(size=Py_ssize_t, is_passed=bint, unit=double, change=double, noise_unit=double)
    cdef bint note(self, Py_ssize_t sizes, double[::1] moves) noexcept nogil
    cdef inline bint note_one(self, Py_ssize_t row, Py_ssize_t column, double move, double unit) noexcept nogil
    cdef double step_evidence(self, Py_ssize_t size, double move) noexcept nogil
    @cython.locals(_=double, change=double, unit=double)
    cdef double noise_evidence(self, Py_ssize_t size) noexcept nogil
    @cython.locals(column=Py_ssize_t, at=Py_ssize_t, record=double)
    cdef void learn(self, double interval, bint with_noise) noexcept nogil
