cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask

cdef double ZERO, LEAST_PIVOT


@cython.final
cdef class Tableau:
    cdef FloatTable cell
    cdef Indices row_label, column_label
    cdef int rows, columns

    cdef void clear(self) nogil
    cdef void add_ours(self, Floats payoff) nogil
    cdef void add_rival(self, Floats payoff) nogil
    cdef void reoptimise(self) nogil
    cdef void read_strategy(self, bint ours, Floats weight) nogil
    cdef bint _dual_step(self) nogil
    cdef bint _primal_step(self) nogil
    cdef void _pivot(self, int row, int column) nogil


@cython.final
cdef class MatrixGame:
    cdef Tableau tableau
