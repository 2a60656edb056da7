cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.dijkstra cimport Heap

cdef int BACKWARD, FORWARD


@cython.final
cdef class WeakPathSearch:
    cdef IndexTable start, arc, far
    cdef FloatTable remaining  # by node: the distance at l to the side's end point
    cdef Indices end_point  # the source, and the target or -1 for a tree
    cdef Indices tail
    cdef Floats lower, upper
    cdef double longest  # no weak path is longer than this at l
    cdef double tie
    cdef long visits
    # What has been decided, by arc.
    cdef Mask is_excluded  # the arc is on no weak path
    cdef Floats witness  # the length at l of a weak path through the arc, or infinity while none is known
    cdef FloatTable conflict  # the length at l of a stretch that was beaten, and its rival's length at u
    # The stretch.
    cdef int first_arc
    cdef Indices size
    cdef IndexTable stretch_node, stretch_arc
    cdef FloatTable stretch_label
    cdef Mask on_stretch
    cdef Floats least_end  # a lower bound on the label of the side's end point
    # The branches that are open, by depth.
    cdef int depth
    cdef bint is_new  # the stretch has not been examined yet
    cdef Indices branch_side, branch_slot
    cdef IndexTable branch_size
    cdef FloatTable branch_least_end
    # One run of Dijkstra's algorithm, by node.
    cdef Floats label
    cdef Floats rival_start  # the label at which the rival that holds this node started
    cdef Indices via, previous, touched
    cdef Mask is_ours, is_settled
    cdef int touched_count, ours_waiting
    cdef Heap heap
    cdef Floats best_beaten  # of the most promising label that a rival beat: its key, and the two lengths

    cdef void _examine(self) nogil
    cdef void _take_next_branch(self) nogil
    cdef int _count_branches(self, int side) nogil
    cdef bint _may_take(self, int side, int slot) nogil
    cdef bint _can_complete(self, int side) nogil
    cdef void _start_labels(self, int side) nogil
    cdef void _start_rival(self, int side, int node, double label) nogil
    cdef bint _scan(self, int side, int node) nogil
    cdef void _set_label(self, int side, int node, double label, int is_ours) nogil
    cdef void _note_conflict(self, int side, int node, double ours, double rivals, double parted_at) nogil
    cdef void _complete(self, int side) nogil
    cdef void _record_witness(self) nogil
    cdef int _end(self, int side) nogil
    cdef void _lengthen(self, int side, int node, int arc, double label) nogil
    cdef void _shorten(self, int side, int size) nogil
