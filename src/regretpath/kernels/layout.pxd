cimport cython
from regretpath.kernels.arrays cimport INFINITY, Floats, FloatTable, Indices, IndexTable, Mask
from regretpath.kernels.components cimport Blocks
from regretpath.kernels.contraction cimport Contraction
from regretpath.kernels.excursions cimport ExcursionSearch
from regretpath.kernels.ordered cimport OrderedNetwork
from regretpath.kernels.priced cimport PricedNetwork
from regretpath.kernels.shortcuts cimport ShortcutSearch


@cython.final
cdef class CoreLayout:
    cdef readonly OrderedNetwork ordered
    cdef readonly bint fits  # false once a limit on the size is passed
    cdef PricedNetwork whole, core
    cdef Contraction contraction
    cdef ShortcutSearch shortcuts
    cdef Blocks blocks
    cdef ExcursionSearch excursions
    cdef bint is_priced, is_contracted
    cdef int most_shortcuts, most_excursion_arcs, most_cut_entries

    cdef bint _contract(self, long long effort) nogil
    cdef Indices _ranks(self) nogil
    cdef bint _order(self, long long effort) nogil
