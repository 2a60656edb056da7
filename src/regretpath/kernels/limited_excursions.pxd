cimport cython
from regretpath.kernels.arrays cimport INFINITY, NONE, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.excursions cimport Explorer
from regretpath.kernels.priced cimport PricedNetwork


@cython.final
cdef class LimitedExplorer:
    cdef Explorer own
    cdef PricedNetwork net
    cdef Indices latest, earlier, place
    cdef Floats spent
    cdef int level

    cdef bint explore(self, long long effort) nogil
    cdef bint _from_turn(self, int turn, double allowance) nogil
    cdef bint _settle(self, int walk, double cost, double allowance) nogil
    cdef bint _extend(self, int walk, double cost, double allowance) nogil
    cdef bint _add(self, int walk, int arc, bint is_ahead, double cost, double price) nogil
    cdef bint _is_dominated(self, int walk, int place, bint by_price) nogil
    cdef void _keep(self, int walk, int place) nogil
