from libc.math cimport INFINITY

ctypedef double[::1] Floats
ctypedef double[:, ::1] FloatTable
ctypedef int[::1] Indices
ctypedef int[:, ::1] IndexTable
ctypedef unsigned char[::1] Mask
ctypedef unsigned long long Bits

cdef enum:
    NONE = -1
    BITS = 64
