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
    cdef Floats lower, upper, usage, price, before, after, guide
    cdef Mask closed, rival_closed
    cdef double cutoff, markup, rivals_length, capacity
    cdef Floats use, multiplier
    cdef int resources

    cdef void set_prices(self) nogil
    cdef void close_by_bound(self) nogil
    cdef Floats shares_of_the_way(self) nogil
    cdef Indices without_cycles(self, Indices walk) nogil
    cdef Indices rival_of(self, Indices path) nogil
    cdef double marked_up(self, int arc, bint is_shared) nogil
    cdef double surcharge(self, int arc) nogil
    cdef double price_of_the_limits(self) nogil
    cdef double cost(self, int arc) nogil
    cdef double allowance(self, int node) nogil
