cimport cython
from libc.math cimport fabs, log, pow, sqrt

from monitor.online.memory.ranking cimport NEVER, NOTHING, PRECISION, Ranking, usual_maxima
from monitor.online.memory.extremes cimport Extremes
from monitor.storage cimport Room, singles, take

cdef const double MARGIN, TAIL
cdef double STANDARD_INTERVAL, LONGEST_MEMORY, EMPTY

@cython.final
cdef class Envelope:
    cdef readonly Py_ssize_t columns, phases
    cdef readonly double[::1] centres, limits, floors, turbulence
    cdef Extremes past
    cdef Ranking ranking

    cdef void shape(self, Room room, Py_ssize_t phases)
    @cython.locals(phases=Py_ssize_t)
    cdef void follow_phases(self)
    cpdef double excess(self, Py_ssize_t phase, Py_ssize_t column, Py_ssize_t sign, double figure) noexcept nogil
    cdef double distance(self, Py_ssize_t phase, Py_ssize_t column, double figure) noexcept nogil
    cdef bint is_passed(self, Py_ssize_t phase, Py_ssize_t column, double figure) noexcept nogil
    @cython.locals(column=Py_ssize_t)
    cdef void find_edges(self, Py_ssize_t phase, double[::1] edges) noexcept nogil
    cdef inline double centre(self, Py_ssize_t at) noexcept nogil
    cdef inline Py_ssize_t place(self, Py_ssize_t phase, Py_ssize_t column) noexcept nogil
    @cython.locals(
        peaks="float[::1]", hulls="float[::1]", ranked="float[::1]",
        scratch="float[::1]", twins="float[::1]", size=Py_ssize_t, gaussian=double, is_move=bint,
        past=Extremes, is_even=bint, figure=Py_ssize_t, column=Py_ssize_t, phase=Py_ssize_t, at=Py_ssize_t, first=Py_ssize_t,
    )
    cdef void learn(self, long long[::1] spans, double interval, double memory, double zero)
    cdef double find_centres(self, Py_ssize_t column, bint is_even) noexcept nogil
    @cython.locals(phase=Py_ssize_t, reach=double, depth=double, deepest=double)
    cdef double find_floor(self, Py_ssize_t rows, float[::1] peaks, Py_ssize_t column, double zero) noexcept nogil
    cdef void find_turbulence(self, Py_ssize_t column, double floor) noexcept nogil
    cdef void rank_records(
        self, Py_ssize_t rows, float[::1] peaks, float[::1] hulls, float[::1] twins,
        Py_ssize_t column, double floor,
    ) noexcept nogil
    cdef double precedent_bar(self, Extremes past, double span, double interval, bint is_mean) noexcept nogil
    @cython.locals(row=Py_ssize_t)
    cdef inline double reach(self, float[::1] hulls, double twin, Py_ssize_t at) noexcept nogil

@cython.locals(at=Py_ssize_t, cell=Py_ssize_t, column=Py_ssize_t)
cdef void gather(Extremes past, float[::1] hulls, float[::1] twins) noexcept nogil
cdef double gaussian_bar(Extremes past, double span, double interval) noexcept nogil
