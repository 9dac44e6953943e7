cimport cython
from libc.math cimport sqrt

from monitor.online.baseline.baseline cimport Baseline, Line
from monitor.ar.model cimport Model
from monitor.online.stream cimport Stream

@cython.locals(
    cells="double[::1]", baseline=Baseline, model=Model, is_walk=bint, ahead=Py_ssize_t, at=Py_ssize_t,
    position="long long", reach=double, value=double, spread=double, below=double, above=double,
)
cpdef forecast(Stream stream, Line line, Py_ssize_t count)
