"""Which column of a table of nodes holds the network's labels."""

from regretpath.formats.tables.columns import Header, is_row_number
from regretpath.formats.tables.conventions import names_of
from regretpath.formats.tables.rows import Table
from regretpath.network.core import Network
from regretpath.runtime.errors import InputError, shown


def node_column(table: Table, header: Header, network: Network) -> int:
    """The unused column that holds the nodes' labels.

    A name such as `node` decides. Otherwise it is the column that names the most nodes, and a column of row
    numbers loses a tie. Raises InputError if two different columns fit equally well.
    """
    candidates = header.unused() or [0]
    if len(candidates) == 1:
        return candidates[0]
    nodes: dict[int, list[int | None]] = {column: [] for column in candidates}
    first_labels: dict[int, list[object]] = {}
    for cells, _ in table.chunks(candidates, needed=0):
        for column, part in zip(candidates, cells, strict=True):
            labels = list(map(table.label_or_none, part))
            first_labels.setdefault(column, list(labels))
            nodes[column] += [None if label is None else network.position_of(label) for label in labels]

    def fit(column: int) -> tuple[bool, int, int]:
        name, count = header.plain_names[column], len(set(nodes[column]) - {None})
        labels = first_labels.get(column, [])
        counts_rows = labels in (list(range(len(labels))), list(range(1, len(labels) + 1)))
        rank = -1 if is_row_number(header.names[column]) else int(name == "id" and not counts_rows)
        return count > 0 and name in names_of("node_ids") and name != "n", count, 2 if name == "n" else rank

    best = max(candidates, key=fit)
    for other in candidates:
        if fit(other) == fit(best) and nodes[other] != nodes[best]:
            names = " or ".join(shown(header.names[column]) for column in (best, other))
            raise InputError(f"{table.name}: the node column could be {names}: rename the right one to node")
    if len({tuple(nodes[column]) for column in candidates if fit(column)[1] == fit(best)[1]}) > 1:
        table.notes.append(f"{table.name}: took the column {shown(header.names[best])} for the nodes")
    return best
