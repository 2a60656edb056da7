from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.dijkstra cimport Adjacency, Heap

ctypedef unsigned long long Bits
ctypedef unsigned long long[::1] BitSets
