"""The `.gr` files of the 9th DIMACS Implementation Challenge, which give one length an arc."""

import re
from array import array
from dataclasses import replace

import numpy as np

from regretpath.formats.assembly import assemble, fault_on, spread
from regretpath.formats.files import Source
from regretpath.formats.options import ReadOptions
from regretpath.network.core import Network
from regretpath.network.indexing import indices
from regretpath.runtime.errors import located, shown
from regretpath.runtime.memory import require_size


def read_dimacs(file: Source, options: ReadOptions) -> Network:
    source, text, deviation = file.name, file.text(options.encoding), options.deviation
    nodes = arcs = -1
    tails, heads, lines, lengths = array("i"), array("i"), array("i"), array("d")
    for line, match in enumerate(re.finditer(r"[^\n]*\n?", text), 1):
        kind, *cells = match[0].split() or ["c"]
        try:
            if kind in "aA" and nodes >= 0:
                tail, head, length = cells
                if "_" in match[0] or not (0 < int(tail) <= nodes and 0 < int(head) <= nodes):
                    raise ValueError
                tails.append(int(tail) - 1)
                heads.append(int(head) - 1)
                lengths.append(float(length))
                lines.append(line)
            elif kind in "pP" and nodes < 0:
                nodes, arcs = map(int, cells[1:])
                if min(nodes, arcs) < 0:
                    nodes = -1
                    raise ValueError
                require_size(nodes, arcs, f"{source}, line {line}")
            elif kind[0] not in "cC":
                raise ValueError
        except ValueError as error:
            if type(error) is not ValueError:
                raise
            form = "`p sp NODES ARCS`" if nodes < 0 else f"`a TAIL HEAD LENGTH` with nodes from 1 to {nodes}"
            raise located(source, line, f"expected {form}, and found {shown(match[0].strip())}") from None
    if len(tails) != arcs:
        cause = f"the header promises {arcs:,} arcs, and the file has {len(tails):,}"
        raise located(source, None, cause if arcs >= 0 else "there is no line `p sp NODES ARCS`")
    intervals, fault = spread(np.array(lengths), deviation or 0.0), fault_on(source, indices(lines))
    network = assemble(source, range(1, nodes + 1), (indices(tails), indices(heads)), intervals, fault)
    return replace(network, column_roles={"1": "tail", "2": "head", "3": "length"})
