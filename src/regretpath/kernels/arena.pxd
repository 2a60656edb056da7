cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask


@cython.final
cdef class Arena:
    cdef Floats float_pool
    cdef Indices index_pool
    cdef Mask mask_pool
    cdef Py_ssize_t room, floats_used, indices_used, masks_used

    cdef Floats floats(self, Py_ssize_t count) nogil
    cdef Indices indices(self, Py_ssize_t count) nogil
    cdef Mask mask(self, Py_ssize_t count) nogil
    cdef Floats more_floats(self, Floats old, Py_ssize_t count) nogil
    cdef Indices more_indices(self, Indices old, Py_ssize_t count) nogil
