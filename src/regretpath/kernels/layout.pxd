from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.components cimport Blocks
from regretpath.kernels.contraction cimport Core
from regretpath.kernels.excursions cimport Explorer
from regretpath.kernels.ordered cimport OrderedNetwork
from regretpath.kernels.priced cimport PricedNetwork
from regretpath.kernels.shortcuts cimport ShortcutSearch
from regretpath.kernels.limited_excursions cimport LimitedExplorer
