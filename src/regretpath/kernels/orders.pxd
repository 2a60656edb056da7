from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.dijkstra cimport Heap
