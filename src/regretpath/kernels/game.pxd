cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.dijkstra cimport Dijkstra
from regretpath.kernels.matrix_game cimport Tableau

cdef double NEGLIGIBLE


@cython.final
cdef class Side:
    cdef double sign  # 1 for us, who want little regret, and -1 for the rival
    cdef Floats length  # what this side pays for an arc that the other side does not use
    cdef Floats mean_length  # equal to `length`, except during a reply
    cdef int count
    cdef Indices arcs, start
    cdef Floats total  # each path's length
    cdef Floats blend  # the mixed strategy that the other side is to answer
    cdef Floats best_weight  # the mixed strategy against which the best reply did worst
    cdef double best_value  # that reply's mean regret, which bounds the game's value from this side

    cdef int place_of(self, Indices path, int size) nogil


@cython.final
cdef class Game:
    cdef readonly Side ours, rivals
    cdef readonly double regret  # the least regret that is known
    cdef readonly int best_path  # the number of our path that has this regret, or -1
    cdef Floats width, payoff
    cdef Floats shared  # zero, except that `_enter` sets it to the width on the arcs of one path
    cdef Mask required  # the arcs that an incumbent must hold
    cdef Dijkstra search
    cdef Tableau tableau
    cdef Indices reply
    cdef int required_count, reply_size, source, target
    cdef double unit, damping
    cdef bint is_stalled  # the last round found no new path, so the next round is not damped

    cdef void _extend(self, Indices arcs, int first, int end, int last_arc) nogil
    cdef void _take_turn(self, Side side, Side other) nogil
    cdef void _try_as_incumbent(self, int number) nogil
    cdef double _reply(self, Side side, Side other, int count) nogil
    cdef int _enter(self, Side side, Side other) nogil
