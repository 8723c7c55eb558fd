""".xlsx and .xlsm, through openpyxl, which can tell an error or an uncalculated formula from a blank."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils import column_index_from_string

from planner.files.formats.grid import Cells, cell_of, error_cell
from planner.study import limits
from planner.study.limits import check_cells
from planner.study.tables import Cell, Unreadable

# The gaps between cells cost time too, though much less.
_GAPS_PER_CELL = 20
# A formula with no value after it, unless its result is text, which may be empty.
_UNCALCULATED = re.compile(rb'<c\b(?![^>]*t="str")[^>]*>\s*<f\b(?:[^>]*/>|[^>]*(?<!/)>[^<]*</f>)(?!\s*<v>[^<])')


def is_plain(archive: zipfile.ZipFile) -> bool:
    """Whether calamine, which is ten times as fast, would read it the same. In any doubt, it is not.

    Calamine takes errors and uncalculated formulas for blanks, and fills the whole rectangle up to the last cell.
    """
    sheets = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
    spanned = 0
    for xml in map(archive.read, sheets):
        if b"<sheetData" not in xml or b"<!DOCTYPE" in xml or re.search(rb"""t=["']e["']""", xml):
            return False
        if b"<f" in xml and _UNCALCULATED.search(xml):
            return False
        columns = {column_index_from_string(each.decode()) for each in set(re.findall(rb' r="([A-Z]+)\d', xml))}
        rows = max(map(int, re.findall(rb'<row[^>]* r="(\d+)"', xml)), default=0)
        area, filled = max(columns, default=1) * rows, xml.count(b"<c ")
        spanned += area
        if filled and not (0 < area <= _GAPS_PER_CELL * filled + 10**6 and spanned <= limits.MOST_CELLS):
            return False
    return bool(sheets)


def read_xlsx(path: Path, content: bytes) -> dict[str, Cells]:
    sheets: dict[str, Cells] = {}
    formulas: dict[str, set[tuple[int, int]]] = {}
    count = 0
    with _opened(content, results=False) as book:
        for sheet in book.worksheets:
            cells = sheets[sheet.title] = {}
            for row, gaps in _rows(sheet):
                count += len(row) + gaps // _GAPS_PER_CELL
                check_cells(count, path.name)
                filled: dict[int, Cell] = {cell.column: value for cell in row if (value := _value(cell)) is not None}
                if filled:
                    cells[row[0].row] = filled
                for cell in row:
                    if cell.data_type == "f":
                        formulas.setdefault(sheet.title, set()).add((cell.row, cell.column))
    if formulas:
        with _opened(content, results=True) as book:
            for title, places in formulas.items():
                sheets[title] = _with_results(sheets[title], book[title], places)
    return sheets


@contextmanager
def _opened(content: bytes, *, results: bool) -> Iterator[Any]:
    with warnings.catch_warnings():
        # About styles and extensions that openpyxl would lose on saving, which we never do.
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)) as book:
            yield book


def _rows(sheet: Any) -> Iterator[tuple[list[Any], int]]:
    """Each row's recorded cells, and how many gaps lie among them."""
    # Some programs record a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    for row in sheet.iter_rows():
        recorded = [cell for cell in row if cell is not EMPTY_CELL]
        yield recorded, len(row) - len(recorded)


def _with_results(cells: Cells, sheet: Any, places: set[tuple[int, int]]) -> Cells:
    for cell in (cell for row, _ in _rows(sheet) for cell in row if (cell.row, cell.column) in places):
        if (value := _value(cell)) is not None:
            cells[cell.row][cell.column] = value
        elif cell.data_type in ("s", "str"):  # The formula's result is empty text.
            del cells[cell.row][cell.column]
    return {number: row for number, row in cells.items() if row}


def _value(cell: Any) -> Cell:
    if cell.data_type == "e":
        return error_cell(str(cell.value))
    if cell.data_type == "f":
        return Unreadable(
            cell.value if isinstance(cell.value, str) else "=…",
            "This formula has no stored result.",
            "Open the workbook in Excel and save it, so that it is calculated.",
        )
    return cell_of(cell.value)
