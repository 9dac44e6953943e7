cimport cython

from monitor.online.memory.extremes cimport Extremes
from monitor.online.memory.penalty cimport Penalty
from monitor.online.path.sums cimport RunningSums
from monitor.online.reference.reference cimport Reference

cdef Py_ssize_t MARKS
cdef double MIN_SAMPLES, MAX_GAIN, BY_CHANCE, NEVER

@cython.final
cdef class Windows:
    cdef readonly long long origin
    cdef readonly Py_ssize_t count
    cdef bint nested
    cdef public int sign
    cdef readonly long long[::1] sizes, closed, due
    cdef readonly RunningSums sums
    cdef float[::1] weights, standard_weights
    cdef double[::1] shares, bounds, triggers, records, totals
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    @cython.locals(store="double[::1]")
    cdef void allocate(self, Py_ssize_t columns)
    cpdef void start(self, long long origin, long long position)
    @cython.locals(size=Py_ssize_t, block=Py_ssize_t)
    cpdef void set_bars(self, Penalty penalty, Reference reference) noexcept nogil
    @cython.locals(block=Py_ssize_t)
    cdef void set_triggers(self, Py_ssize_t size) noexcept nogil
    @cython.locals(found=bint, score=Py_ssize_t)
    cdef bint advance(self, long long position, Py_ssize_t min_score) noexcept nogil
    cdef inline bint add_window(self, Py_ssize_t size) noexcept nogil
    @cython.locals(windows=Py_ssize_t)
    cpdef double search(self, Py_ssize_t size) noexcept nogil
    @cython.locals(windows=Py_ssize_t)
    cdef double survey(self, Py_ssize_t size) noexcept nogil
    cdef inline double counts_as(self, double move) noexcept nogil
    cdef inline void note(self, Py_ssize_t column, double gain) noexcept nogil
    cdef double evidence(self, Py_ssize_t size, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef inline Py_ssize_t row(self, Py_ssize_t size, Py_ssize_t ago) noexcept nogil
    cdef Py_ssize_t buffered(self, Py_ssize_t size) noexcept nogil
    cpdef Py_ssize_t leader(self, Py_ssize_t min_score, double evidence) noexcept nogil
    @cython.locals(size=Py_ssize_t, windows=Py_ssize_t)
    cpdef tuple strongest(self, Py_ssize_t min_score, double evidence)
    @cython.locals(column=Py_ssize_t, at=Py_ssize_t)
    cpdef void hand_over(self, Extremes past, Py_ssize_t min_score)
    @cython.locals(residuals="double[::1]")
    cpdef void rehearse(self, Reference reference, values, long long start, Py_ssize_t min_score)
    @cython.locals(own=Py_ssize_t, at=Py_ssize_t, mean=double)
    cpdef void cap(self, Extremes past, Py_ssize_t min_score)
    cdef double record(self, Py_ssize_t column, Py_ssize_t min_score) noexcept
    cdef void forget(self) noexcept
    cdef void delay(self, long long samples) noexcept
