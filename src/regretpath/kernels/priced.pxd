cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.arena cimport Arena
from regretpath.kernels.dijkstra cimport Adjacency, Dijkstra


@cython.final
cdef class PricedNetwork:
    cdef Arena arena
    cdef Adjacency outward, inward
    cdef Dijkstra forwards, backwards
    cdef int source, target, node_count, arc_count
    cdef Indices tail, head
    cdef Floats lower, upper, usage, price, price_before, price_after, lower_from_source
    cdef Mask closed, rival_closed
    cdef double cutoff, markup, bound_offset, capacity
    cdef Floats consumption, multiplier
    cdef int resource_count

    cdef void set_prices(self) nogil
    cdef void close_by_bound(self) nogil
    cdef Floats shares_of_the_way(self) nogil
    cdef Indices without_cycles(self, Indices walk) nogil
    cdef Indices rival_of(self, Indices path) nogil
    cdef double rival_length(self, int arc, bint is_shared) nogil
    cdef double penalty(self, int arc) nogil
    cdef double penalty_of_limits(self) nogil
    cdef double cost(self, int arc) nogil
    cdef double allowance(self, int node) nogil
