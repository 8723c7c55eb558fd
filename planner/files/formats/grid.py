"""The cells of a sheet, with nothing guessed and nothing blanked."""

import datetime
from dataclasses import dataclass
from typing import TypeAlias

from planner.study.tables import Cell, Unreadable

# The filled cells of each row that has any, by row and column number, counting from 1.
Cells: TypeAlias = dict[int, dict[int, Cell]]


@dataclass(frozen=True, eq=False)
class Grid:
    file_name: str
    title: str
    cells: Cells
    # The decimal mark that the format itself implies, if any.
    decimal_mark: str = ""
    # What had to be assumed to read it.
    assumption: str = ""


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
