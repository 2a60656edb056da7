cimport cython
from regretpath.kernels.arrays cimport INFINITY, NONE, Floats, FloatTable, Indices, IndexTable, Mask


@cython.final
cdef class SkewHeaps:
    cdef Floats key, pending
    cdef Indices left, right

    cdef void settle(self, int arc) nogil
    cdef int merge(self, int first, int second) nogil


@cython.final
cdef class Edmonds:
    cdef SkewHeaps heaps
    cdef Indices tail, head, trail
    cdef int node_count, group_count
    # By group.
    cdef Indices heap, chosen  # the arcs into the group, and the cheapest of those arcs
    cdef Indices outer  # the group that this group was contracted into
    cdef Indices leader  # the group's root in the union-find forest
    cdef Indices seen_from
    cdef Floats dual
    # The union-find forest over the nodes, which is never compressed.
    cdef Indices joined_to, joined_in  # by node: its parent, and the group whose contraction made that link
    cdef Indices group_of, members  # by root

    cdef bint _follow_cheapest(self, int start) nogil
    cdef int _choose_entry(self, int group) nogil
    cdef int _contract(self, int first, int depth) nogil
