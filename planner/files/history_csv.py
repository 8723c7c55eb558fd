"""A History sheet from CSV files of observations and of the forecasts made for them."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from planner.files.formats import read_grids
from planner.files.reading.blocks import block_of
from planner.files.reading.numbers import as_number, decimal_mark
from planner.study.arrays import Floats
from planner.study.findings import refusal
from planner.study.schema import LARGEST_NUMBER, Field, Kind, loose
from planner.study.tables import Cell, Table, cell_text
from planner.uncertainty.drafts.series import firsts_named, tidied
from planner.uncertainty.generators.history import FORECAST, without_forecast_mark
from planner.uncertainty.sheets.schema import HISTORY
from planner.uncertainty.values import ValueSpace

_DATES = ("date", "datetime", "timestamp", "week", "day", "month", "year")
_FIGURE = Field("", Kind.NUMBER, "", lowest=-LARGEST_NUMBER)
_TIMES = ("period", "hour", "time", "interval")


@dataclass(frozen=True)
class ObservedTable:
    file_name: str
    headings: tuple[str, ...]
    # For each date, one row per interval in the file's order, and one column per heading.
    by_date: dict[str, Floats]

    def names_quantities(self, space: ValueSpace) -> bool:
        return any(firsts_named(space, without_forecast_mark(heading))[0] for heading in self.headings)


def read_observations(path: Path) -> ObservedTable:
    grid = next(iter(read_grids(path)), None)
    if grid is None:
        raise refusal(f"{path.name} is empty.", "Choose a file of observations.")
    block = block_of(grid)
    header, *rows = block.below(next((at for at, row in enumerate(block.rows) if None not in row[1:]), 0)).rows
    keys = [loose(cell_text(cell)) for cell in header]
    parts = [keys.index(key) for key in ("year", "month", "day") if key in keys]
    dated = parts if len(parts) > 1 else [keys.index(key) for key in _DATES if key in keys][:1]
    data = [at for at, key in enumerate(keys) if key not in _DATES + _TIMES]
    if not data or not rows:
        raise refusal(
            f"{path.name} has no observations.", "It needs a header row, a Date column and columns of numbers."
        )
    by_date: dict[str, list[list[float]]] = defaultdict(list)
    mark = decimal_mark(row[at] for row in rows[:1000] for at in data).strip("?") or grid.decimal_mark
    for number, row in zip(block.row_numbers[-len(rows) :], rows, strict=True):
        cells = [as_number(row[at], _FIGURE, mark) for at in data]
        values = [cell if type(cell) is float else math.nan for cell in cells]
        for at, cell in zip(data, cells, strict=True):
            if cell is not None and type(cell) is not float:
                message = (
                    f'{path.name}, row {number}: "{cell_text(row[at])}" under {cell_text(header[at])} is not a number.'
                )
                raise refusal(message, "Correct it, or delete the column.")
        date = "-".join(cell_text(row[at]).zfill(2 * (len(dated) > 1)) for at in dated)
        # A timestamp's day is the date, and its time orders the intervals.
        by_date[re.sub(r"[T ]\d{1,2}:\d\d.*", "", date)].append(values)
    headings = tuple(cell_text(header[at]) for at in data)
    return ObservedTable(path.name, headings, {date: np.array(values) for date, values in by_date.items()})


def history_table(
    space: ValueSpace, actual: ObservedTable, forecast: ObservedTable | None, total_as: str
) -> tuple[Table, int]:
    """The sheet, and how many dates were left out. Where no column names a quantity, their sum is `total_as`."""
    headings, days = _by_period(space, actual, total_as)
    offered = len(days)
    if forecast:
        predicted, forecasts = _by_period(space, forecast, total_as)
        headings += [f"{FORECAST} {without_forecast_mark(heading)}" for heading in predicted]
        days = {date: np.hstack([values, forecasts[date]]) for date, values in days.items() if date in forecasts}
        if not days:
            raise refusal(
                f"{actual.file_name} and {forecast.file_name} share no date.", "Choose files for the same days."
            )
    rows: list[tuple[Cell, ...]] = [
        (date, label, *(value if value == value else None for value in values))
        for date, day in days.items()
        for label, values in zip(space.periods.labels, tidied(day, 9).tolist(), strict=True)
    ]
    return Table(HISTORY.name, ("Date", "Period", *headings), tuple(rows)), max(offered, len(actual.by_date)) - len(
        days
    )


def _by_period(space: ValueSpace, file: ObservedTable, total_as: str) -> tuple[list[str], dict[str, Floats]]:
    """Finer intervals are averaged into the periods. Without any, successive rows are successive periods."""
    size, days = len(space.periods), file.by_date
    if list(days) == [""] or all(len(day) == 1 for day in days.values()):
        names, rows = list(days), np.vstack(list(days.values()))
        starts = range(0, len(rows) - size + 1, size)
        days = {names[at] if names[0] else f"Past {at // size + 1}": rows[at : at + size] for at in starts}
    lengths = [len(day) for day in days.values()]
    usual = max(set(lengths), key=lengths.count, default=0)
    if not usual or usual % size:
        raise refusal(
            f"{file.file_name} has {usual} rows a date, which do not divide into this problem’s {size} periods.",
            "Give each date one row per period, or a multiple of that.",
        )
    days = {date: day.reshape(size, usual // size, -1).mean(axis=1) for date, day in days.items() if len(day) == usual}
    if file.names_quantities(space):
        return list(file.headings), days
    return [total_as], {date: day.sum(axis=1, keepdims=True) for date, day in days.items()}
