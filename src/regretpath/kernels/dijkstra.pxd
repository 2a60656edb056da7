cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.arena cimport Arena


@cython.final
cdef class Adjacency:
    cdef Indices start, arc, far, near

    cdef void build(self, Arena arena, Indices near, Indices far, int node_count) nogil


@cython.final
cdef class Heap:
    cdef Floats keys
    cdef Indices items
    cdef int size

    cdef void prepare(self, Arena arena, Py_ssize_t room) nogil
    cdef void push(self, double key, int item) nogil
    cdef int pop(self) nogil


@cython.final
cdef class Dijkstra:
    cdef Indices start, arc, far, near, via, touched
    cdef Floats distance, estimate
    cdef Mask settled
    cdef Heap heap
    cdef int touched_count
    cdef double horizon

    cdef void prepare(self, Arena arena, Adjacency star) nogil
    cdef double run(self, Floats length, int source, int target) nogil
    cdef int trace(self, int node, Indices arcs) nogil
