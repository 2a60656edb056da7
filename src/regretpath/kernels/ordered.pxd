cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.excursions cimport Explorer
from regretpath.kernels.priced cimport PricedNetwork


@cython.final
cdef class OrderedNetwork:
    cdef PricedNetwork net
    cdef Explorer excursions
    cdef Indices place, start, head, original, block_start, block_end, cut_start, cut_node
    cdef Floats cost, rival, raised, detour, rise, ahead, cut_share, use, least_use
    cdef int most_arcs, widest_cut

    cdef void arrange(self, Indices rank) nogil
    cdef bint find_cuts(self, int most_entries) nogil
    cdef void _place_nodes(self, Indices rank, Indices filled) nogil
    cdef void _sort_steps(self, Indices rank, Indices by_head, Indices filled) nogil
    cdef int _end_of(self, int step, bint is_head) nogil
    cdef bint _is_kept(self, int step, Indices rank) nogil
    cdef void _measure(self, int slot, int step) nogil
    cdef void _add_use(self, int slot, int arc) nogil
    cdef Floats _least_sums(self, Floats by_step, int stride, int offset) nogil
    cdef void _bound_uses(self) nogil
    cdef void _bound_ahead(self) nogil
