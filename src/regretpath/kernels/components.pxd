cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.arena cimport Arena
from regretpath.kernels.dijkstra cimport Adjacency, Heap


@cython.final
cdef class Blocks:
    cdef Arena arena
    cdef Adjacency star
    cdef Heap ready

    cdef Indices components(self, Mask is_open) nogil
    cdef Indices ranks(self, Mask is_open, Indices block_of, Floats priority) nogil
