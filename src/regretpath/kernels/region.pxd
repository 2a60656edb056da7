cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.dijkstra cimport Adjacency, Heap


@cython.final
cdef class TripSearch:
    cdef Adjacency outward, inward
    cdef Heap heap
    cdef Mask is_zone, is_closed, closed_arcs
    cdef Floats before, after  # by node: the distance from the source, and to the target
    cdef Indices via, own_arc  # by node: the arc that reached it, and the arc by which our path leaves it
    cdef Indices closed_nodes, touched, found
    cdef int source, target, touched_count
    cdef Floats length
    cdef double markup
    cdef FloatTable scenarios
    cdef bint takes_greatest, was_cut

    cdef double _length_of(self, int arc) nogil
    cdef void _forwards(self, Floats upper, int stop, double horizon) nogil
    cdef int _backwards(self, double horizon) nogil
