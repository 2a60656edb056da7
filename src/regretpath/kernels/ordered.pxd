cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.arena cimport Arena
from regretpath.kernels.excursions cimport ExcursionSearch
from regretpath.kernels.priced cimport PricedNetwork


@cython.final
cdef class OrderedNetwork:
    cdef PricedNetwork network
    cdef Arena arena
    cdef ExcursionSearch excursions
    cdef Indices place, start, head, original, block_start, block_end, cut_start, cut_node
    cdef Floats cost, rival_lower, rival_upper, reduced_cost, rise
    cdef Floats bound_ahead, cut_share, consumption, least_consumption
    cdef int most_steps, widest_cut

    cdef void arrange(self, Indices rank) nogil
    cdef bint find_cuts(self, int most_entries) nogil
    cdef void _place_nodes(self, Indices rank, Indices filled) nogil
    cdef void _sort_steps(self, Indices rank, Indices by_head, Indices filled) nogil
    cdef int _end_of(self, int original, bint is_head) nogil
    cdef bint _is_kept(self, int original, Indices rank) nogil
    cdef void _measure(self, int step, int original) nogil
    cdef void _add_consumption(self, int step, int arc) nogil
    cdef Floats _least_sums(self, Floats by_step, int stride, int offset) nogil
    cdef void _set_least_consumption(self) nogil
    cdef void _set_bound_ahead(self) nogil
