cimport cython
from regretpath.kernels.arrays cimport INFINITY, NONE, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.arena cimport Arena
from regretpath.kernels.dijkstra cimport Adjacency, Heap
from regretpath.kernels.priced cimport PricedNetwork

cdef int AHEAD


@cython.final
cdef class ExcursionSearch:
    cdef PricedNetwork network
    cdef Arena arena
    cdef Adjacency outward
    cdef Heap queue
    cdef Indices rank, earliest_tail, exit_count, start, arcs
    cdef Floats cost
    cdef int next_turn, count
    cdef long long work
    # The search from one turn.
    cdef int waiting  # the queued walks that may still become excursions
    cdef int turn_rank, walk_count
    cdef double allowance
    cdef Indices walk_end, walk_arc, walk_prefix, earlier, latest
    cdef Floats walk_price, consumed, least

    cdef void prepare(self, Indices rank) nogil
    cdef bint search(self, long long effort) nogil
    cdef void _make_room(self, Py_ssize_t room) nogil
    cdef void _count_exits(self) nogil
    cdef bint _from_turn(self, int turn) nogil
    cdef inline void _keep(self, int walk, int place, double least) nogil
    cdef inline bint _is_dominated(self, int walk, int place) nogil
    cdef inline bint _is_free(self, int walk) nogil
    cdef bint _extend(self, int walk, double cost) nogil
    cdef bint _go_ahead(self, int walk, double cost) nogil
    cdef inline bint _add(self, int prefix, int arc, int head, double cost, bint is_ahead) nogil
    cdef bint _record(self, int walk, double cost) nogil
