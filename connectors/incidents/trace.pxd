cimport cython

cdef class Trace:
    cdef public Py_ssize_t points
    cdef public list alerts, marks
    cdef double[::1] cells
    cdef Py_ssize_t filled, width
    cdef double serial
    cdef object __weakref__

    @cython.locals(at=Py_ssize_t)
    cpdef add(self, double time, double value, double expected, double low, double high, double evidence, double held)
