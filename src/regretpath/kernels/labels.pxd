cimport cython
from regretpath.kernels.arrays cimport INFINITY, NONE, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.pareto cimport Labels
from regretpath.kernels.ordered cimport OrderedNetwork
from regretpath.kernels.priced cimport PricedNetwork


@cython.final
cdef class Pass:
    cdef OrderedNetwork ordered
    cdef PricedNetwork network
    cdef Labels labels
    cdef double cutoff
    cdef int headroom  # the slots that one label's extensions may take
    cdef int pending  # the first of the labels that wait to be extended at the current node or in its block
    cdef Indices history_parent, history_step
    cdef int next_node, history_size, resource_count
    cdef long long work
    # The label that is being extended. Between labels, the three distances are infinite.
    cdef int node
    cdef int passed  # the rival has been moved through every block before this node
    cdef double paid  # for the label's steps inside this block
    cdef Floats reach  # the rival's distance
    cdef Floats direct  # the same, by the steps that leave the label's own node and block
    cdef Floats carried  # the same, by the steps from before the label's block to nodes beyond that block
    cdef Floats rival_length  # what the rival pays for each step
    cdef Floats consumed  # of each resource

    cdef void _extend(self, int slot) nogil
    cdef void _copy_vector(self, int slot, int step) nogil
    cdef bint _is_within_limits(self, int step) nogil
    cdef double _write_consumption(self, int step, int width) nogil
    cdef int _load(self, int slot, int past) nogil
    cdef void _unload(self, int past, int entered) nogil
    cdef bint _has_visited(self, int node, int past, int entered) nogil
    cdef void _leave_block(self, int step, int past) nogil
    cdef double _rival_length_beside(self, int step) nogil
    cdef inline void _move_rival_through_block(self) nogil
