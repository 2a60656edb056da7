cimport cython
from regretpath.kernels.arrays cimport INFINITY, NONE, Floats, FloatTable, Indices
from regretpath.kernels.dijkstra cimport Adjacency, Heap

cdef int FIRST_ROOM


@cython.final
cdef class StepSearch:
    cdef readonly double least_dropped
    cdef Adjacency outward
    cdef Indices place, node_at
    cdef FloatTable amounts
    cdef Floats bound_before, price_after
    cdef double cutoff
    cdef int beam, most_arcs, label_count, extended, step_count
    cdef int here  # the place from which the labels start
    cdef long long work
    cdef Heap queue
    cdef Indices latest  # by node: the last label that was settled there
    # By label.
    cdef FloatTable sums
    cdef Indices parent, arc, node
    cdef Indices earlier  # the label that was settled before this label at its node
    # By step.
    cdef FloatTable step_sums
    cdef Indices step_tail, step_head, step_start, step_arcs

    cdef bint _has_room(self) nogil
    cdef void _begin_next_place(self) nogil
    cdef void _settle_next_label(self) nogil
    cdef bint _is_dominated(self, int label) nogil
    cdef inline bint _dominates(self, int one, int other) nogil
    cdef void _extend(self, int label) nogil
    cdef void _add_step(self, int label) nogil
