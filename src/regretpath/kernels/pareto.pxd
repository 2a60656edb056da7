cimport cython
from regretpath.kernels.arrays cimport BITS, INFINITY, NONE, Bits, Floats, FloatTable, Indices, IndexTable

cdef int FIRST_SLOTS, FIRST_ROWS


@cython.final
cdef class Labels:
    cdef FloatTable vector, threshold
    cdef Floats bound
    cdef Indices following, parent, step, row_of, free_rows, count, recalibrate_at
    cdef IndexTable member
    cdef Bits[:, ::1] signature
    cdef int free, free_count, free_row_count, longest, beam, signed_from
    cdef double tie, least_dropped
    cdef long long work

    cdef bint has_room(self, int insertions) nogil
    cdef void release(self, int slot) nogil
    cdef int occupy(self, double bound, int parent, int step, int following) nogil
    cdef int take_all(self, int node) nogil
    cdef void insert(self, int node, int width, double bound, int parent, int step) nogil
    cdef inline int _count_up_to(self, int row, double bound) nogil
    cdef inline bint _dominates(self, int one, int other, int width) nogil
    cdef void _put(self, int row, int place, int slot, Bits signature, int width) nogil
    cdef inline Bits _signature_of(self, int row, int slot, int width) nogil
    cdef void _recalibrate(self, int row, int width) nogil
