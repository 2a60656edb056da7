cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.arena cimport Arena
from regretpath.kernels.dijkstra cimport Adjacency, Dijkstra
from regretpath.kernels.priced cimport PricedNetwork
from regretpath.kernels.shortcuts cimport ShortcutSearch


@cython.final
cdef class Contraction:
    cdef PricedNetwork whole, core
    cdef Arena arena
    cdef ShortcutSearch shortcuts
    cdef Dijkstra search
    cdef Adjacency outward, inward
    cdef Indices link_arc, junction, links, first
    cdef Mask has_known_arc
    cdef int first_shortcut, junction_count, chain_count

    cdef void contract(self) nogil
    cdef Indices expanded(self, Indices walk) nogil
    cdef void _list_links(self) nogil
    cdef bint _offers_a_choice(self, int node) nogil
    cdef void _find_chains(self) nogil
    cdef void _merge_chains(self) nogil
    cdef void _add_link(self, int chain, int link) nogil
