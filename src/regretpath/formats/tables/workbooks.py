"""The rows of an xlsx workbook's sheets."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

from regretpath.formats.files import Source, require_modest_expansion
from regretpath.runtime.errors import RegretpathError, located
from regretpath.runtime.memory import require_memory

# Strict Open XML differs from the usual kind, for our purposes, only in these names.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
    b' conformance="strict"': b"",
}


def sheets_of(source: Source) -> dict[str, list[tuple[int, Sequence[Any]]]]:
    """Each sheet's rows, with their numbers."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            content, has_merged_cells = _in_the_usual_form(source)
            # openpyxl's quick mode does not tell which cells are merged.
            book = openpyxl.load_workbook(content, read_only=not has_merged_cells, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                if has_merged_cells:
                    _fill_merged_cells(sheet)
                else:
                    sheet.reset_dimensions()  # some programs state them wrongly
                rows = enumerate(sheet.iter_rows(values_only=True), 1)
                sheets[sheet.title] = [row for row in rows if any(cell is not None for cell in row[1])]
        return sheets
    except (RegretpathError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error type of its own
        cause = (
            f"this is not a readable xlsx workbook ({error}): save it again as an Excel Workbook or as CSV"
        )
        raise located(source.name, None, cause) from None


def _fill_merged_cells(sheet: Any) -> None:
    """A cell that is merged down a column holds its value for each of those rows, as in a pandas index."""
    for merged in list(sheet.merged_cells.ranges):
        value = sheet.cell(merged.min_row, merged.min_col).value
        sheet.unmerge_cells(merged.coord)
        for row in range(merged.min_row + 1, merged.max_row + 1):
            sheet.cell(row, merged.min_col, value)


def _in_the_usual_form(source: Source) -> tuple[io.BytesIO, bool]:
    """The workbook, converted if it is Strict Open XML, and whether any of its cells are merged."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        require_modest_expansion(source.name, len(source.content), size)
        require_memory(3 * size, f"reading {source.name}")
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        has_merged_cells = any(b"mergeCell " in archive.read(name) for name in sheets)
        if has_merged_cells:
            require_memory(20 * size, f"reading {source.name}")
        books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        if not any(b"purl.oclc.org/ooxml" in archive.read(name) for name in books):
            return io.BytesIO(source.content), has_merged_cells
        converted = io.BytesIO()
        with zipfile.ZipFile(converted, "w") as usual:
            for name in archive.namelist():
                content = archive.read(name)
                for strict, word in _STRICT.items():
                    content = content.replace(strict, word)
                usual.writestr(name, content)
        return converted, has_merged_cells
