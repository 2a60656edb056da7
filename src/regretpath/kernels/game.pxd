from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.dijkstra cimport Dijkstra
from regretpath.kernels.matrix_game cimport Tableau
