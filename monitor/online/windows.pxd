cimport cython
from libc.math cimport fabs

from monitor.gaps cimport doubles
from monitor.online.sums cimport RunningSums

cdef const Py_ssize_t MARKS, FEWEST_BEFORE, LEVEL, ROUGHNESS, AWAY_SPREAD, MOVE_SPREAD, PARTS

@cython.final
cdef class Split:
    cdef readonly Py_ssize_t size, windows, back
    cdef readonly double span, before, after, bend, rough_before, rough_after, away_spread, move_spread

@cython.final
cdef class Windows:
    cdef readonly Py_ssize_t count, stride
    cdef public long long taken, pending_count
    cdef public double last, second, third, fourth, last_step, second_step, origin
    cdef readonly long long[::1] sizes, closed, due
    cdef readonly double[::1] totals, pending, starts, shares
    cdef readonly RunningSums sums

    cpdef void restart(self, long long position, double origin) noexcept nogil
    cpdef void schedule(self) noexcept nogil
    cdef void add(self, double distance, double step, double away_spread, double move_spread) noexcept nogil
    cpdef double median(self) noexcept nogil
    cdef double least(self) noexcept nogil
    cpdef double most(self) noexcept nogil
    cdef void pass_on(self) noexcept nogil
    cdef void close(self, Py_ssize_t size, long long position) noexcept nogil
    cdef inline void open(self, Py_ssize_t size, long long position) noexcept nogil
    cdef inline Py_ssize_t row(self, Py_ssize_t size, Py_ssize_t ago) noexcept nogil
    cdef inline double total(self, Py_ssize_t size, Py_ssize_t ago, Py_ssize_t part) noexcept nogil
    cdef inline Py_ssize_t buffered(self, Py_ssize_t size) noexcept nogil
    cdef inline long long in_open(self, Py_ssize_t size) noexcept nogil
    cdef inline double mean(self, Py_ssize_t size, Py_ssize_t ago) noexcept nogil
    @cython.locals(ago=Py_ssize_t, count=Py_ssize_t, total=double)
    cpdef double lately(self, Py_ssize_t samples) noexcept nogil
    @cython.locals(ago=Py_ssize_t)
    cdef void shift(self, double rise) noexcept nogil
    @cython.locals(
        ago=Py_ssize_t, back=Py_ssize_t, span=double, each=double, level=double, rough=double, away=double, move=double,
        at=Py_ssize_t,
    )
    cdef void cut(self, Py_ssize_t size, Py_ssize_t windows, Split split) noexcept nogil
    @cython.locals(ago=Py_ssize_t, at=Py_ssize_t, far_at=Py_ssize_t, half=Py_ssize_t, near=double, far=double, rough=double, move=double)
    cdef inline void look_back(self, Split split) noexcept nogil
