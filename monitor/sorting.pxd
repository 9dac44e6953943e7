cimport cython

cdef extern from *:
    """
    #define NPY_NO_DEPRECATED_API NPY_2_0_API_VERSION
    #include <numpy/arrayobject.h>

    static inline PyArray_SortFunc *find_c_sort(void) {
        if (PyArray_ImportNumPyAPI() < 0) {
            PyErr_Clear();
            return NULL;
        }
        return PyDataType_GetArrFuncs(PyArray_DescrFromType(NPY_DOUBLE))->sort[NPY_QUICKSORT];
    }
    """
    ctypedef int PyArray_SortFunc(void *values, Py_ssize_t count, void *array) noexcept nogil
    PyArray_SortFunc *find_c_sort()

cdef const Py_ssize_t FEW
cdef PyArray_SortFunc *_c_sort

@cython.locals(unsorted=Py_ssize_t, at=Py_ssize_t)
cpdef int sort(double[::1] values) except -1 nogil
