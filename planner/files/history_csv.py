"""A History sheet from CSV files of observations and of the forecasts made for them."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from planner.families import family_of
from planner.files.formats import read_grids
from planner.files.reading.blocks import Block, block_of
from planner.files.reading.context import Context
from planner.files.reading.headings import QuantityHeadings
from planner.files.reading.numbers import as_number, decimal_mark
from planner.files.reading.outlines import is_word
from planner.files.reading.shaping import rearranged
from planner.files.reading.units import factor_for
from planner.study.arrays import Floats
from planner.study.findings import refusal
from planner.study.recipe import Pivot, Shape
from planner.study.schema import LARGEST_NUMBER, Field, Kind, loose
from planner.study.tables import Cell, Study, Table, cell_text
from planner.study.wording import count, listing
from planner.uncertainty.drafts.series import firsts_named, tidied
from planner.uncertainty.generators.calendar import filed, is_calendar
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


def read_observations(path: Path) -> ObservedTable:
    grid = next(iter(read_grids(path)), None)
    if grid is None:
        raise refusal(f"{path.name} is empty.", "Choose a file of observations.")
    block = block_of(grid)
    block = block.below(next((at for at, row in enumerate(block.rows) if None not in row[1:]), 0))
    block = _with_a_column_each(block)
    header, *rows = block.rows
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


def _with_a_column_each(block: Block) -> Block:
    """A list of dates, names and figures gets a column for each name."""
    texts = block.texts(0)
    is_long = len(texts) == 3 and loose(texts[0]) in _DATES and loose(texts[1]) not in _DATES + _TIMES
    if is_long and len(block.rows) > 1 and is_word(block.rows[1][1]):
        return rearranged(block, Shape(pivot=Pivot(texts[0], texts[1], texts[2])))
    return block


def history_table(
    study: Study, space: ValueSpace, actual: ObservedTable, forecast: ObservedTable | None, total_as: str
) -> tuple[Table, list[str]]:
    """The sheet, and what was guessed or left out. If no column names a quantity or item, their sum is `total_as`."""
    names, remarks = QuantityHeadings(Context(family_of(study), "", dict(study.tables))), list[str]()
    headings, days = _by_quantity(space, names, actual, total_as, remarks)
    offered = len(days)
    if forecast:
        predicted, forecasts = _by_quantity(space, names, forecast, total_as, remarks)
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
    remarks += [f"Left out for want of a forecast: {count(offered - len(days), 'date')}."] * (offered > len(days))
    return Table(HISTORY.name, ("Date", "Period", *headings), tuple(rows)), list(dict.fromkeys(remarks))


def _by_quantity(
    space: ValueSpace, names: QuantityHeadings, file: ObservedTable, total_as: str, remarks: list[str]
) -> tuple[list[str], dict[str, Floats]]:
    """Headings are read as a workbook's are. A bare item has the quantity of `total_as`, if it can."""
    days, found = _by_period(space, file, remarks), {}
    for at, heading in enumerate(map(without_forecast_mark, file.headings)):
        read = names.read(heading)
        readings = (heading, f"{total_as.partition(':')[0]}: {heading}", read.text if read else "")
        if own := next((each for each in readings if firsts_named(space, each)[0]), ""):
            scale = factor_for(read.unit, read.field) if read and read.unit and own == read.text else 1.0
            found[at] = own, scale or 1.0
    if not found:
        remarks += [f"A guess: {listing(file.headings)} were added up as {total_as}."] * (len(file.headings) > 1)
        return [total_as], {date: day.sum(axis=1, keepdims=True) for date, day in days.items()}
    if others := [heading for at, heading in enumerate(file.headings) if at not in found]:
        remarks.append(f"Not used, since the study has nothing of that name: {listing(others)}.")
    headings, scales = zip(*found.values(), strict=True)
    return list(headings), {date: day[:, list(found)] * scales for date, day in days.items()}


def _by_period(space: ValueSpace, file: ObservedTable, remarks: list[str]) -> dict[str, Floats]:
    """Finer intervals are averaged into the periods. Without any, rows go by the calendar, or else in order."""
    size, days, labels = len(space.periods), file.by_date, space.periods.labels
    is_by_row = list(days) == [""] or all(len(day) == 1 for day in days.values())
    if slots := filed(list(days), labels):
        cycles: dict[str, list[list[Floats]]] = defaultdict(lambda: [[] for _ in labels])
        for (cycle, period), day in zip(slots, days.values(), strict=True):
            if period >= 0:
                cycles[cycle][period].append(day)
        remarks += [f"Only the dates in {listing(labels)} are used."] * any(period < 0 for _, period in slots)
        remarks += ["A period has the average of its dates."] * any(
            len(each) > 1 for own in cycles.values() for each in own
        )
        whole = {
            cycle: np.array([np.vstack(each).mean(axis=0) for each in own]) for cycle, own in cycles.items() if all(own)
        }
        remarks += [f"Left out as incomplete: {count(len(cycles) - len(whole), 'date')}."] * (len(whole) < len(cycles))
        return whole
    if is_by_row and is_calendar(labels) and list(days) != [""]:
        raise refusal(
            f"The dates in {file.file_name} do not say which period each is in.", "Write them like 2026-04-01."
        )
    if is_by_row:
        names, rows = list(days), np.vstack(list(days.values()))
        starts = range(0, len(rows) - size + 1, size)
        days = {names[at] if names[0] else f"Past {at // size + 1}": rows[at : at + size] for at in starts}
        remarks += [f"A guess: each {size} rows in turn were taken for the {size} periods."] * (size > 1)
    lengths = [len(day) for day in days.values()]
    usual = max(set(lengths), key=lengths.count, default=0)
    if not usual or usual % size:
        raise refusal(
            f"{file.file_name} has {usual} rows a date, which do not divide into this problem’s {size} periods.",
            "Give each date one row per period, or a multiple of that.",
        )
    lacking = len(lengths) - lengths.count(usual)
    remarks += [f"Left out as incomplete: {count(lacking, 'date')}."] * bool(lacking)
    return {date: day.reshape(size, usual // size, -1).mean(axis=1) for date, day in days.items() if len(day) == usual}
