""".xls, through xlrd, which keeps error cells and does not fill the gaps between rows."""

import io
from pathlib import Path

import xlrd

from planner.files.formats.grid import ERROR_TEXTS, Cells, cell_of, error_cell
from planner.study.limits import check_cells
from planner.study.tables import Cell


def read_xls(path: Path, content: bytes) -> dict[str, Cells]:
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def cell(kind: int, value: float) -> Cell:
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(ERROR_TEXTS.get(int(value), "#ERROR"))
        if kind == xlrd.XL_CELL_DATE and 0 <= value < 2_958_466:
            moment = xlrd.xldate_as_datetime(value, book.datemode)
            return cell_of(moment.time() if value < 1 else moment)
        return cell_of(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value)

    sheets: dict[str, Cells] = {}
    count = 0
    for sheet in book.sheets():
        cells = sheets[sheet.name] = {}
        for row in range(sheet.nrows):
            read = enumerate(map(cell, sheet.row_types(row), sheet.row_values(row)), start=1)
            if filled := {column: each for column, each in read if each is not None}:
                check_cells(count := count + len(filled), path.name)
                cells[row + 1] = dict(filled)
    return sheets
