cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.dijkstra cimport Heap
from regretpath.kernels.priced cimport PricedNetwork

cdef int AHEAD


@cython.final
cdef class Explorer:
    cdef PricedNetwork net
    cdef Heap queue
    cdef Indices rank, earliest_tail, exit_count, last_turn, walk_end, walk_arc, walk_prefix, start, arcs
    cdef Floats least, walk_price, cost
    cdef int next_turn, waiting, walk_count, count
    cdef long long work

    cdef void prepare(self, Indices rank) nogil
    cdef bint explore(self, long long effort) nogil
    cdef void make_room(self, Py_ssize_t room) nogil
    cdef double rise(self, int arc) nogil
    cdef void _count_exits(self) nogil
    cdef bint _from_turn(self, int turn, double allowance) nogil
    cdef bint add_walk(self, int end, int arc, int prefix, double cost, double price) nogil
    cdef bint _branch(self, int walk, double spent, double allowance) nogil
    cdef bint _go_ahead(self, int node, double spent) nogil
    cdef bint _reach(self, int node, double cost) nogil
    cdef bint record(self, int walk, double spent) nogil
