cimport cython
from regretpath.kernels.arrays cimport INFINITY, NONE, Floats, FloatTable, Indices, Mask


@cython.final
cdef class StateLayout:
    cdef Indices place, wider, link_tail, link_head, arc_start, arc_links
    cdef Floats link_lower, link_usage, width, multiplier
    cdef Indices step_head, step_arc_start, step_arcs
    cdef Floats cost, reduced_cost
    cdef FloatTable consumption, least_consumption
    cdef Indices state_start, step_start, cut_start  # by place
    cdef Indices link_start, first_cut  # by state
    cdef Indices cut_state
    cdef Floats cut_share, inflow, bound_ahead
    cdef readonly bint fits
    cdef int widest_cut
    # For the step that has been taken.
    cdef Floats link_length
    cdef Floats rise  # for each state of the cut
    cdef Mask is_marked

    cdef void _set_cut_shares(self) nogil
    cdef inline int first_link(self, int place) nogil
    cdef void _set_bounds(self) nogil
    cdef double _price(self, int place, int step) nogil
    cdef void take_step(self, int place, int step) nogil
    cdef void forget_step(self, int place) nogil
    cdef void _raise_cut(self, int place, int first_marked, double width) nogil
    cdef bint _pass_on_mark(self, int state) nogil
