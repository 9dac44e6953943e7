cimport cython

from monitor.online.memory.ranking cimport NOTHING, Ranking
from monitor.storage cimport singles

cdef const Py_ssize_t ROWS, FIRST_LENGTH, FULL_LENGTH, PHASES, PARTS

@cython.final
cdef class Extremes:
    cdef readonly Py_ssize_t columns, sizes, window, phases, rows
    cdef readonly long long length
    cdef public long long longest
    cdef readonly bint is_cycle, is_blank
    cdef readonly float[::1] cells, records, totals, jolts, peaks
    cdef readonly long long[::1] numbers
    cdef Ranking ranking
    cdef char padding[64]  # keeps another thread's monitor off these cache lines

    cdef void clear(self, long long position)
    @cython.locals(store="float[::1]")
    cdef void shape(self, long long length, bint is_cycle)
    cpdef Py_ssize_t phase_at(self, long long position) noexcept nogil
    cdef long long phase_end(self, long long position) noexcept nogil
    cpdef long long ends_at(self) noexcept nogil
    cdef double peak_around(self, Py_ssize_t at) noexcept nogil
    cdef void gather_around(self, Py_ssize_t phase, float[::1] table) noexcept nogil
    @cython.locals(part=Py_ssize_t)
    cdef void gather_rows(self, float[::1] table) noexcept nogil
    cdef int turn(self, long long position) except -1 nogil
    cdef void open(self, long long number) noexcept nogil
    @cython.locals(at=Py_ssize_t)
    cdef void repeat_gains(self) noexcept nogil
    @cython.locals(row=Py_ssize_t, at=Py_ssize_t)
    cpdef void excuse(self, long long start)
    @cython.locals(
        cells="float[::1]", records="float[::1]", totals="float[::1]", numbers="long long[::1]",
        jolts="float[::1]", row=Py_ssize_t, column=Py_ssize_t, poured_into=cython.longlong,
    )
    cpdef void regroup(self, long long length, bint is_cycle, long long position)

cdef void merge(
    float[::1] source, Py_ssize_t row, float[::1] target, Py_ssize_t to, Py_ssize_t width
) noexcept nogil
cdef void drop_first(float[::1] table, Py_ssize_t width, double fill) noexcept nogil
