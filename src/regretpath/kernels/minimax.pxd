cimport cython
from regretpath.kernels.arrays cimport BITS, INFINITY, NONE, Bits, Floats, FloatTable, Indices
from regretpath.kernels.dijkstra cimport Adjacency, Heap


@cython.final
cdef class MinimaxSearch:
    cdef readonly double bound  # no path below the cutoff has a lower value
    cdef readonly long long work
    cdef Adjacency outward
    cdef Heap queue
    cdef FloatTable cost, mixtures, remaining
    cdef Floats current  # the sums of the label that is being settled, under each cost and then each mixture
    cdef Indices head, candidate_parent, candidate_arc
    cdef int source, target, most_arcs, candidate_count, label_count
    # By label.
    cdef FloatTable sums
    cdef Indices candidate_of
    cdef Indices earlier  # the label that was settled before this label at its node
    cdef Bits[::1] signature
    # By node.
    cdef FloatTable first_sums  # the sums of the first label that was settled there
    cdef Indices latest  # the last label that was settled there

    cdef bint _has_room(self) nogil
    cdef bint _has_ended(self, double cutoff) nogil
    cdef void _settle(self, int candidate, double cutoff) nogil
    cdef void _mix(self) nogil
    cdef bint _is_dominated(self, int label, int node) nogil
    cdef double _bound_after(self, int arc, double cutoff) nogil
