"""TNTP road networks: lower is the free-flow time, and upper the BPR time at the given flow."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from regretpath.formats.assembly import assemble, fault_on
from regretpath.formats.files import FilePath, Source, load
from regretpath.formats.kept_columns import kept_names, kept_values
from regretpath.formats.options import ReadOptions
from regretpath.network.core import Network
from regretpath.network.indexing import Floats, Indices, indices
from regretpath.runtime.errors import counted, located, shown
from regretpath.runtime.memory import require_size

_FIELDS = ("init node", "term node", "capacity", "length", "free-flow time", "B", "power")
_COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_TIME = 4


def read_tntp(file: Source, options: ReadOptions) -> Network:
    source, text, flows, keep = file.name, file.text(options.encoding), options.flows, options.keep
    stated = {
        tag: _stated(source, text, tag) for tag in ("NUMBER OF NODES", "NUMBER OF LINKS", "FIRST THRU NODE")
    }
    require_size(stated["NUMBER OF NODES"], stated["NUMBER OF LINKS"], source)
    table, lines = _numbers(source, text, _FIELDS)
    if stated["NUMBER OF LINKS"] not in (-1, len(table)) or not len(table):
        cause = f"the header promises {stated['NUMBER OF LINKS']:,} links, and the file has {len(table):,}"
        raise located(source, None, cause if len(table) else "the file has no links")
    ends = table[:, :2].astype(np.int64)
    ids = np.unique(ends)
    if ids[0] >= 1 and ids[-1] <= stated["NUMBER OF NODES"]:
        ids = np.arange(1, stated["NUMBER OF NODES"] + 1)
    capacity, _, time, factor, power = table[:, 2:].T
    notes, load_share = [], np.ones(len(table))
    usable = (time != np.inf) & ~np.isnan(time)
    if flows is None:
        notes.append(f"{source}: with no --flows, each upper length is the time at capacity")
    else:
        volume = _volumes(flows, ends, usable)
        with np.errstate(all="ignore"):
            load_share = np.where((volume == 0) | (factor == 0), 0.0, volume / capacity)
    for left_out, kind in ((time == np.inf, "an infinite"), (np.isnan(time), "no")):
        if count := int(left_out.sum()):
            first = lines[left_out.argmax()]
            notes.append(
                f"{source}: left out {counted(count, 'link')} with {kind} free-flow time, from line {first}"
            )
    with np.errstate(all="ignore"):
        upper = time * (1 + factor * load_share**power)
    tail, head = indices(np.searchsorted(ids, ends[usable].T))
    lengths, fault = (time[usable], upper[usable]), fault_on(source, lines[usable])
    network = assemble(source, ids.tolist(), (tail, head), lengths, fault, notes=notes)
    columns = {name: values[usable] for name, values in _kept(source, text, keep, lines).items()}
    zones = indices(np.flatnonzero((ids < stated["FIRST THRU NODE"]) & (ids > 0)))
    roles = {"init_node": "tail", "term_node": "head"} | dict.fromkeys(_COLUMNS, "unused")
    roles |= dict.fromkeys(kept_names(keep, _COLUMNS, _COLUMNS, source).values(), "kept")
    roles |= dict.fromkeys(("b", "power", "capacity") if flows else ("b",), "upper") | {
        "free_flow_time": "lower"
    }
    return replace(network, columns=columns, zones=zones, column_roles=roles)


def _kept(source: str, text: str, keep: Any, lines: Indices) -> dict[str, np.ndarray]:
    kept = kept_names(keep, _COLUMNS, _COLUMNS, source)
    rows = [cells[2:] for line, cells in _rows(text) if line >= lines[0]] if kept else []
    places = {new: _COLUMNS.index(old) for new, old in kept.items()}
    return {
        new: kept_values([row[at] if at < len(row) else None for row in rows], ".")
        for new, at in places.items()
    }


def _stated(source: str, text: str, tag: str) -> int:
    """A count from the file's header, or -1 if the header does not give it."""
    found = re.search(rf"<{tag}>[ \t]*(\S*)", text[:100_000], re.I)
    if found and not re.fullmatch(r"-?[0-9]{1,30}", found[1]):
        raise located(
            source,
            text.count("\n", 0, found.start()) + 1,
            f"<{tag}> is {shown(found[1])}, not a whole number",
        )
    return int(found[1]) if found else -1


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, match in enumerate(re.finditer(r"[^\n]*\n?", text), 1):
        row = match[0].split("~")[0].strip().removesuffix(";").strip()
        if row and not row.startswith("<"):
            # Between tabs a field may be blank, but some files pad with several tabs.
            cells, tabbed = row.replace(":", " ").split(), row.split("\t")
            yield number, [cell.strip() for cell in tabbed] if len(cells) < len(tabbed) == 10 else cells


def _numbers(source: str, text: str, fields: tuple[str, ...]) -> tuple[Floats, Indices]:
    from array import array

    values, lines = array("d"), array("i")
    for line, cells in _rows(text):
        if not lines and cells and cells[0][0].isalpha():
            continue
        if len(cells) < len(fields):
            raise located(source, line, f"this row has {len(cells)} values, and needs {', '.join(fields)}")
        for place, (name, cell) in enumerate(zip(fields, cells, strict=False)):
            try:
                value = np.nan if place == _TIME and not cell else float(cell.replace("_", "?"))
                if (cell and value != value) or (
                    place < 2 and not (value.is_integer() and abs(value) < 2**53)
                ):
                    raise ValueError
            except ValueError:
                raise located(
                    source, line, f"the {name} is {shown(cell)}, not a number of its kind"
                ) from None
            values.append(value)
        lines.append(line)
    return np.array(values).reshape(-1, len(fields)), indices(lines)


def _volumes(path: FilePath, ends: Indices, needed: np.ndarray) -> Floats:
    """Each link's volume from the flow file. Parallel links take their volumes in order."""
    file = load(path)
    table, lines = _numbers(file.name, file.text(), ("from node", "to node", "volume"))
    links = defaultdict(list)
    for link, pair in reversed(list(enumerate(map(tuple, ends.tolist())))):
        links[pair].append(link)
    volume = np.full(len(ends), np.nan)
    for (tail, head, flow), line in zip(table.tolist(), lines.tolist(), strict=True):
        if not links[tail, head]:
            raise located(file.name, line, f"the network has no further link from {tail:.0f} to {head:.0f}")
        if not 0 <= flow < np.inf:
            raise located(file.name, line, f"the volume {flow:g} is negative or not finite")
        volume[links[tail, head].pop()] = flow
    missing = np.isnan(volume) & needed
    if missing.any():
        tail, head = ends[missing.argmax()]
        raise located(file.name, None, f"there is no volume for the link from {tail} to {head}")
    return volume
