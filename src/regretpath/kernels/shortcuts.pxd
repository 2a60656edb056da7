cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.arena cimport Arena
from regretpath.kernels.dijkstra cimport Adjacency, Heap
from regretpath.kernels.priced cimport PricedNetwork


@cython.final
cdef class ShortcutSearch:
    cdef PricedNetwork network
    cdef Arena arena
    cdef Adjacency outward
    cdef Heap direct, indirect
    cdef Mask is_known, is_kept, is_core, is_direct, is_settled
    cdef Indices touched, tail, head
    cdef Floats distance, length
    cdef int next_root, touched_count, count
    cdef long long work

    cdef void prepare(self) nogil
    cdef bint is_link(self, int arc) nogil
    cdef bint search(self, long long effort) nogil
    cdef void _search_from(self, int root, double allowance) nogil
    cdef void _relax(self, int node, bint is_direct, double allowance) nogil
