cdef class Lane:
    cdef public object series, stage, labels, tail, kind, key
    cdef public long long relabels, before_tail, tails_left
    cdef object _feed, _keep
    cpdef feed(self, time, value)
