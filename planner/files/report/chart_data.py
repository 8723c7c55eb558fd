"""Native charts for the forms of exhibits, whose figures stand on one sheet at the end."""

import math
from collections.abc import Sequence
from typing import Any

from planner.files.report import charts
from planner.files.report.page import (
    SHARE,
    Column,
    Entry,
    Page,
    money_format,
    quantity_format,
)
from planner.presentation.exhibits.forms import Bands, Bars, ChartForm, Curve
from planner.presentation.scorecard import Measure


class ChartData:
    def __init__(self, book: Any, currency: str) -> None:
        self._book, self._currency = book, currency
        self._data: Page | None = None
        self.sheets: list[Any] = []

    def move_to_the_end(self) -> None:
        for sheet in self.sheets:
            self._book.move_sheet(sheet, len(self._book.sheetnames) - 1 - self._book.index(sheet))

    def format(self, measure: Measure, values: Sequence[float]) -> str:
        if measure is Measure.MONEY:
            size = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
            return money_format(self._currency, size or 1000.0)
        return SHARE if measure is Measure.SHARE else quantity_format(values)

    def _figures(self, title: str, columns: list[Column], rows: list[list[Entry]]) -> charts.FigureBlock:
        if self._data is None:
            self._data = Page(self._book, "Chart data", "The figures behind the charts", [44, *[18] * 24])
            self.sheets.append(self._data.sheet)
        self._data.section(title)
        return charts.FigureBlock(self._data.sheet, self._data.table(columns, rows), len(rows))

    def chart(self, form: ChartForm) -> Any:
        if not isinstance(form, Bands):
            return self._bars(form) if isinstance(form, Bars) else self._curve(form)
        style = self.format(form.measure, [value for row in form.edges for value in row])
        rows: list[list[Entry]] = [list(row) for row in zip(form.names, *form.edges, strict=True)]
        block = self._figures(form.title, [Column(""), *(Column(name, style) for name in form.EDGES)], rows)
        return charts.bands(block, form, style)

    def _bars(self, bars: Bars) -> Any:
        values = [value for series in bars.series for value in series.values]
        style = self.format(bars.measure, values)
        names = [f"{name}: {note}" for name, note in zip(bars.names, bars.notes, strict=False)] or bars.names
        figures = [(series.name, list(series.values)) for series in bars.series]
        figures += [
            (f"{each.name} ±", [(high - low) / 2 for low, high in each.intervals])
            for each in bars.series
            if each.intervals
        ]
        rows: list[list[Entry]] = [
            [name, *(each[at] if math.isfinite(each[at]) else None for _, each in figures)]
            for at, name in enumerate(names)
        ]
        block = self._figures(bars.title, [Column(""), *(Column(name, style) for name, _ in figures)], rows)
        return charts.bars(block, bars, " (no bar where it fails)" * any(map(math.isinf, values)), style)

    def _curve(self, curve: Curve) -> Any:
        spots = [spot for line in curve.lines for spot in line.spots]
        styles = (
            self.format(curve.x_measure, [spot.x for spot in spots]),
            self.format(Measure.MONEY, [spot.y for spot in spots]),
        )
        blocks = [
            self._figures(
                curve.title,
                [Column("Plan"), Column(curve.x_title, styles[0]), Column(line.name, styles[1])],
                [[spot.name, spot.x, spot.y] for spot in line.spots],
            )
            for line in curve.lines
        ]
        return charts.curve(blocks, curve, *styles)
