cimport cython

from monitor.online.memory.ranking cimport BY_CHANCE, NEVER
from monitor.online.memory.extremes cimport Extremes
from monitor.online.memory.penalty cimport Penalty
from monitor.online.path.sums cimport RunningSums
from monitor.online.reference.predictor cimport Predictor, predictor_from
from monitor.online.reference.reference cimport Reference
from monitor.storage cimport Room, take

cdef const Py_ssize_t MARKS
cdef const double MIN_SAMPLES, MAX_GAIN

@cython.final
cdef class Windows:
    cdef long long origin, next_due, stride
    cdef readonly Py_ssize_t count, min_score
    cdef bint is_nested
    cdef int sign
    cdef long long[::1] sizes, closed, due
    cdef Penalty penalty
    cdef Reference reference
    cdef RunningSums sums
    cdef double[::1] shares, least_bars, least_standards, bounds, triggers, records, totals, gains

    cpdef void configure(self, Py_ssize_t min_score, int sign)
    cpdef void start(self, long long origin, long long position) noexcept nogil
    cdef void follow(self) noexcept nogil
    @cython.locals(size=Py_ssize_t, block=Py_ssize_t)
    cdef void set_bars(self) noexcept nogil
    cdef inline void set_trigger(self, Py_ssize_t column) noexcept nogil
    @cython.locals(is_found=bint)
    cdef bint advance(self) noexcept nogil
    @cython.locals(score=Py_ssize_t)
    cdef Py_ssize_t votes(self) noexcept nogil
    @cython.locals(at=Py_ssize_t, total=Py_ssize_t, by_shift=double, by_excess=double)
    cdef inline bint add_window(self, Py_ssize_t size) noexcept nogil
    cdef inline bint is_triggered(self, Py_ssize_t column) noexcept nogil
    @cython.locals(is_found=bint, block=Py_ssize_t)
    cdef bint survey(self, Py_ssize_t size) noexcept nogil
    @cython.locals(windows=Py_ssize_t)
    cdef void note_record(self, Py_ssize_t size, Py_ssize_t block) noexcept nogil
    cdef double search(self, Py_ssize_t size, double least) noexcept nogil
    @cython.locals(windows=Py_ssize_t)
    cdef double search_block(self, Py_ssize_t size, Py_ssize_t block, double least) noexcept nogil
    cdef double evidence(
        self, Py_ssize_t size, Py_ssize_t block, Py_ssize_t start, Py_ssize_t stop, double least
    ) noexcept nogil
    cdef inline Py_ssize_t row(self, Py_ssize_t size, Py_ssize_t ago) noexcept nogil
    cdef Py_ssize_t buffered(self, Py_ssize_t size) noexcept nogil
    cdef Py_ssize_t leader(self, Py_ssize_t smallest, double evidence) noexcept nogil
    @cython.locals(windows=Py_ssize_t, block=Py_ssize_t, strongest=Py_ssize_t, start=Py_ssize_t, evidence=double)
    cdef tuple strongest(self, Py_ssize_t size)
    @cython.locals(column=Py_ssize_t, at=Py_ssize_t)
    cdef void hand_over(self, Extremes past) noexcept nogil
    @cython.locals(predictor=Predictor, at=Py_ssize_t)
    cdef void rehearse(self, Reference reference, const double[::1] values, long long start)
    @cython.locals(own=Py_ssize_t, at=Py_ssize_t, mean=double)
    cdef void cap(self, Extremes past)
    cdef inline double record(self, Py_ssize_t column) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef void forget_bounds(self) noexcept nogil
    cdef void delay(self, long long samples) noexcept
