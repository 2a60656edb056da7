"""Writing tables as CSV, TSV or xlsx, with users' text kept as text."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

import numpy as np

from regretpath.formats.files import FilePath, suffix_of, writing
from regretpath.formats.json_text import write_json
from regretpath.formats.symbols import symbol, symbols
from regretpath.formats.tables.rows import FORMULA, text_label
from regretpath.network.core import Network
from regretpath.runtime.errors import InputError, shown

TABLE_SUFFIXES = {".csv": ",", ".tsv": "\t", ".txt": "\t", ".xlsx": None}
_MOST_SHEET_ROWS = 1_048_576
_EXACT_IN_A_SHEET = 10**15


def suffix_notes(path: FilePath) -> list[str]:
    if path == "-" or suffix_of(path) in ("", ".json", ".geojson", *TABLE_SUFFIXES):
        return []
    return [f"{path} holds a CSV table, whatever its name ends in"]


def require_no_map(path: FilePath | None) -> None:
    if path is not None and suffix_of(path) == ".geojson":
        raise InputError(f"{path}: this table has no routes to put on a map: write CSV, xlsx or JSON")


def write_table(path: FilePath, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    require_no_map(path)
    if suffix_of(path) == ".json":
        write_json(path, [dict(zip(columns, row, strict=True)) for row in rows])
        return
    separator = TABLE_SUFFIXES.get(suffix_of(path), ",")
    with writing(path) as file:
        if separator is None:
            _write_workbook(file, path, columns, rows)
            return
        text = io.TextIOWrapper(file, "utf-8", newline="")
        try:
            writer = csv.writer(text, delimiter=separator, lineterminator="\n")
            writer.writerow(map(_guarded, columns))
            writer.writerows([_guarded(cell) for cell in row] for row in rows)
        finally:
            text.detach()


def write_arc_table(network: Network, path: FilePath) -> None:
    nodes = symbols(network)
    seen = set()
    for node in (*nodes, *map(symbol, network.keys.values())):
        text = str(node)
        if not text or text != text.strip() or "\r" in text or "\0" in text:
            raise InputError(f"the label {shown(node)} would not be read back from a table as it is")
    for node in nodes:
        if str(node) in seen:
            raise InputError(f"two nodes would both be written as {node} in a table: rename one")
        seen.add(str(node))
    extras: dict[str, Iterable[Any]] = {}
    if network.keys or network.given_keys is not None:
        keys = network.table_keys(np.arange(network.arc_count))
        extras["key"] = (None if key is None else symbol(key) for key in keys)
    if len(network.zones):
        zones = set(network.zones.tolist())
        extras["tail_is_zone"] = (int(node in zones) for node in _each(network.tail))
    extras |= network.kept(slice(None))
    ends = (map(nodes.__getitem__, _each(end)) for end in (network.tail, network.head))
    rows = zip(*ends, _each(network.lower), _each(network.upper), *extras.values(), strict=True)
    write_table(path, ("tail", "head", "lower", "upper", *extras), rows)


def _each(values: Any) -> Iterator[Any]:
    for start in range(0, len(values), 1 << 16):
        yield from values[start : start + (1 << 16)].tolist()


def _guarded(cell: Any) -> Any:
    if isinstance(cell, list | tuple):
        cell = str(cell)
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < _EXACT_IN_A_SHEET else cell
    return "'" + cell if isinstance(cell, str) and FORMULA.match(cell) else cell


def _write_workbook(
    file: IO[bytes], path: FilePath, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    def cell_for(value: Any) -> Any:
        if (
            value is None
            or isinstance(value, bool)
            or (isinstance(value, int) and abs(value) < _EXACT_IN_A_SHEET)
        ):
            return value
        text = repr(value) if isinstance(value, float) else str(value)
        if ILLEGAL_CHARACTERS_RE.search(text) or len(text) > 32_767:
            raise InputError(f"{path}: a workbook cannot hold the label {shown(text)}")
        cell = WriteOnlyCell(sheet, "'" + text if text.startswith("'") and text_label(text) != text else text)
        cell.data_type = "n" if isinstance(value, float) else "s"  # openpyxl would round a float to 16 digits
        return cell

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("regretpath")
    try:
        sheet.append([cell_for(name) for name in columns])
        for count, row in enumerate(rows, 2):
            if count > _MOST_SHEET_ROWS:
                raise InputError(
                    f"{path}: a sheet holds at most {_MOST_SHEET_ROWS:,} rows: write a CSV instead"
                )
            sheet.append([cell_for(value) for value in row])
    except BaseException:
        sheet.close()
        raise
    packed = io.BytesIO()
    book.save(packed)
    file.write(packed.getvalue())
