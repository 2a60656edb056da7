cimport cython
from regretpath.kernels.arrays cimport INFINITY, NONE, Floats, Indices
from regretpath.kernels.pareto cimport Labels
from regretpath.kernels.state_layout cimport StateLayout


@cython.final
cdef class StatePass:
    cdef StateLayout layout
    cdef Labels labels
    cdef double cutoff
    cdef Indices history_parent, history_step
    cdef int history_size, resource_count
    cdef long long work
    cdef int place, step  # where the pass stands
    cdef int first, pending  # the place's first label, and its next label to take the step
    cdef int first_past, past  # their positions in the history
    cdef Floats reach  # the rival's distance to each state, which is infinite between labels

    cdef bint _has_room(self) nogil
    cdef void _begin_next_place(self) nogil
    cdef void _go_on_with_step(self, long long effort) nogil
    cdef inline double _consumed(self, int slot, int resource) nogil
    cdef bint _is_within_limits(self, int slot) nogil
    cdef void _extend(self, int slot) nogil
    cdef inline double _settle(self, int state) nogil
