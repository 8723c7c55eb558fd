"""The cells of a sheet, with nothing guessed and nothing blanked."""

import datetime
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from planner.study.tables import Cell, Unreadable

# The filled cells of each row that has any, by row and column number, counting from 1.
Cells: TypeAlias = dict[int, dict[int, Cell]]
ERROR_TEXTS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# A cell alone in its row or column, beyond so many blank ones, belongs to no table.
_FAR_ROWS, _FAR_COLUMNS = 500, 40


@dataclass(frozen=True, eq=False)
class CellGrid:
    file_name: str
    title: str
    cells: Cells
    # The decimal mark that the format itself implies, if any.
    decimal_mark: str = ""
    # What had to be assumed to read it.
    assumption: str = ""
    # The row and column of each cell that was left out as a stray.
    strays: tuple[tuple[int, int], ...] = ()
    # What has been worked out from the cells, by whoever needs it twice.
    memo: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    def without_strays(self) -> "CellGrid":
        in_column = Counter(column for row in self.cells.values() for column in row)
        rows = _far_and_alone({number: len(row) for number, row in self.cells.items()}, _FAR_ROWS)
        columns = _far_and_alone(in_column, _FAR_COLUMNS)
        if not rows and not columns:
            return self
        strays = [(number, at) for number, row in self.cells.items() for at in row if number in rows or at in columns]
        kept = (
            (number, {at: cell for at, cell in row.items() if at not in columns})
            for number, row in self.cells.items()
            if number not in rows
        )
        return replace(self, cells={number: row for number, row in kept if row}, strays=tuple(sorted(strays)))


def _far_and_alone(counts: Mapping[int, int], far: int) -> set[int]:
    """Of the last rows or columns, given how many cells each holds."""
    lines, found = sorted(counts), set[int]()
    for at in range(len(lines) - 1, max(0, len(lines) - 20), -1):
        if counts[lines[at]] > 1:
            break
        if lines[at] - lines[at - 1] > far:
            found = set(lines[at:])
    return found


def error_cell(text: str) -> Unreadable:
    return Unreadable(text, "This cell holds an error.", "Mend its formula in Excel, or type the value.")


def cell_of(value: object) -> Cell:
    """Dates and times become text, since they only ever name a period or a day."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.datetime | datetime.time):
        # A time that Excel computed can fall a hair short of the minute.
        day = value if isinstance(value, datetime.datetime) else datetime.datetime.combine(datetime.date.min, value)
        moment = (day + datetime.timedelta(milliseconds=500)).replace(microsecond=0, tzinfo=None)
        clock = moment.time().isoformat("seconds" if moment.second else "minutes")
        if isinstance(value, datetime.time):
            return clock
        return moment.date().isoformat() + (f" {clock}" if moment.time() != datetime.time() else "")
    if isinstance(value, datetime.timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return str(value)
