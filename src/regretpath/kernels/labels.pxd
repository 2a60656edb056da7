from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.pareto cimport Labels
from regretpath.kernels.ordered cimport OrderedNetwork
