cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.dijkstra cimport Dijkstra, Heap

cdef double EPSILON


@cython.final
cdef class Meter:
    cdef Floats lower, upper
    cdef Floats scenario  # l, or infinity where closed to the rival; raised along a path while it is measured
    cdef Mask unshared
    cdef Dijkstra search
    cdef int source
    cdef Indices path  # the path to measure, from its end backwards
    cdef long long work  # the nodes searched so far

    cdef double measure(self, int size) nogil


@cython.final
cdef class Tree:
    cdef Meter meter
    cdef Indices start, arc, tail, head, via
    cdef Floats regret
    cdef int first_sample
    # During a move.
    cdef Indices moved  # the nodes whose path changes
    cdef Mask is_moved
    cdef Indices old_via
    cdef Floats trial  # by node: its regret after the move

    cdef double regret_by(self, int arc) nogil
    cdef bint _is_below(self, int node, int top) nogil
    cdef int _rehang(self, int arc, int count) nogil
    cdef bint _keep_if_better(self, int rehung, double least_gain) nogil
    cdef int _add_descendants(self, int count) nogil
    cdef double _gain(self, int count) nogil


@cython.final
cdef class Growth:
    cdef Tree tree
    cdef Floats cost  # a scenario in which every distance is d_l, or infinity where closed to the tree
    cdef Floats length  # by node: its path's length in that scenario
    cdef Floats best  # by node: the least regret measured so far
    cdef Mask is_measured
    cdef Heap queue

    cdef void _offer_arcs(self, int node) nogil
