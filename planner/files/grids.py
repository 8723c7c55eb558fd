"""The cells of a workbook's sheets, with nothing guessed and nothing blanked."""

import datetime
import io
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from openpyxl import load_workbook

from planner.study.findings import InputError, refusal
from planner.study.tables import Cell, Unreadable

# The filled cells of each row that has any, by row and column number, counting from 1.
Grid: TypeAlias = dict[int, dict[int, Cell]]

_OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"


def read_grids(path: Path) -> dict[str, Grid]:
    # Read at once, so that the planner's file is never held open, let alone written to.
    content = read_bytes(path)
    if content.startswith(_OLD_OFFICE_FILE):
        raise refusal(
            f"{path.name} is protected by a password, or is in the old .xls format.",
            "In Excel, save a copy as .xlsx with no password.",
        )
    try:
        grids, formulas = _read_cells(content)
        if formulas:
            _fill_in_results(content, grids, formulas)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged file can raise nearly anything from the zip and XML readers.
        raise refusal(
            f"{path.name} is not an Excel workbook, or is damaged.", "Open it in Excel, and save it as .xlsx."
        ) from error
    return grids


def read_bytes(path: Path) -> bytes:
    if path.is_dir():
        raise refusal(f"{path} is a folder.", "Choose a workbook.")
    try:
        return path.read_bytes()
    except FileNotFoundError as error:
        raise refusal(f"There is no file {path}.", "Check the name, and whether it was moved.") from error
    except OSError as error:
        remedy = "Close it in other programs, and check that you may read it."
        raise refusal(f"{path.name} cannot be read: {error.strerror}.", remedy) from error


@contextmanager
def _opened(content: bytes, *, results: bool) -> Iterator[Any]:
    with warnings.catch_warnings():
        # About styles and extensions that openpyxl would lose on saving, which we never do.
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)) as book:
            yield book


def _cells(sheet: Any) -> Iterator[Any]:
    # Some programs record a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    for row in sheet.iter_rows():
        yield from (cell for cell in row if hasattr(cell, "row"))


def _read_cells(content: bytes) -> tuple[dict[str, Grid], dict[str, set[tuple[int, int]]]]:
    grids: dict[str, Grid] = {}
    formulas: dict[str, set[tuple[int, int]]] = {}
    with _opened(content, results=False) as book:
        for sheet in book.worksheets:
            grid = grids[sheet.title] = {}
            for cell in _cells(sheet):
                if cell.data_type == "f":
                    formulas.setdefault(sheet.title, set()).add((cell.row, cell.column))
                    grid.setdefault(cell.row, {})[cell.column] = Unreadable(
                        cell.value if isinstance(cell.value, str) else "=…",
                        "This formula has no stored result.",
                        "Open the workbook in Excel and save it, so that it is calculated.",
                    )
                elif (value := _value(cell)) is not None:
                    grid.setdefault(cell.row, {})[cell.column] = value
    return grids, formulas


def _fill_in_results(content: bytes, grids: dict[str, Grid], formulas: dict[str, set[tuple[int, int]]]) -> None:
    with _opened(content, results=True) as book:
        for title, places in formulas.items():
            grid = grids[title]
            for cell in _cells(book[title]):
                if (cell.row, cell.column) not in places:
                    continue
                if (value := _value(cell)) is not None:
                    grid[cell.row][cell.column] = value
                elif cell.data_type in ("s", "str"):  # The formula's result is empty text.
                    del grid[cell.row][cell.column]
            grids[title] = {number: row for number, row in grid.items() if row}


def _value(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(str(value), "This cell holds an error.", "Mend its formula in Excel, or type the value.")
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, datetime.datetime | datetime.time):
        text = value.isoformat(timespec="seconds" if value.second else "minutes")
        return text.replace("T", " ")
    return str(value).strip() or None
