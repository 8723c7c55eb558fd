"""A sheet for each answer, with native charts whose figures stand on one sheet at the end."""

import math
from collections.abc import Sequence
from typing import Any

from openpyxl.formatting.rule import ColorScaleRule
from openpyxl.utils import get_column_letter

from planner.files.report import charts
from planner.files.report.page import (
    ALARM,
    BODY,
    QUIET,
    SHARE,
    Column,
    Entry,
    Page,
    Styled,
    fitting_width,
    money_format,
    quantity_format,
)
from planner.insights.questions import Answers, Day, Drivers
from planner.presentation.exhibits import TITLES, UNFINISHED, exhibits_of, phraser_for
from planner.presentation.exhibits.cases import show_cases
from planner.presentation.exhibits.check import show_settling
from planner.presentation.exhibits.forms import Bands, Bars, Cell, ChartForm, Curve, Exhibit, FigureTable, text_of
from planner.presentation.exhibits.pictures import show_pictures
from planner.presentation.exhibits.regret import regret_of, show_regret
from planner.presentation.scorecard import Measure
from planner.solving.cases import Case
from planner.solving.results import Results

_PAGE_WIDTH = 112


class InsightSheets:
    def __init__(self, book: Any, results: Results) -> None:
        self._book, self._results = book, results
        self._data: Page | None = None

    def write(self, answers: Answers, cases: Sequence[Case]) -> None:
        results = self._results
        if regret := regret_of(results, answers):
            self._sheet("Regret", show_regret(phraser_for(results, answers), regret))
        if settling := show_settling(phraser_for(results, answers)):
            self._sheet("Sampling", settling)
        for kind, title in TITLES.items():
            # Looking at the tab asks about the day, even with nothing entered.
            if (answer := answers.get(kind)) is None or (isinstance(answer, Day) and not answer.actuals):
                continue
            exhibits = exhibits_of(results, answers, kind)
            if isinstance(answer, Drivers):
                tornadoes = (exhibits_of(results, answers, kind, plan)[0] for plan in answer.costs)
                exhibits += [each for each in tornadoes if each.replies != exhibits[0].replies]
            if isinstance(answer, Day):
                exhibits += _operations(answer)
            self._sheet(title, exhibits, UNFINISHED * (answer.progress < 1))
        if len(cases) > 1:
            shown = [show_cases(cases[0], cases[1:], plan) for plan in cases[0].plans]
            self._sheet("Cases", [*(each[0] for each in shown), *(shown[0][1:] if shown else ())])
        if pictures := show_pictures(results):
            self._sheet("At work", pictures)

    def finish(self) -> None:
        if self._data:
            self._data.sheet.print_area = f"A1:H{self._data.row}"
            self._book.move_sheet(self._data.sheet, len(self._book.sheetnames) - 1 - self._book.index(self._data.sheet))

    def _sheet(self, title: str, exhibits: Sequence[Exhibit], caution: str = "") -> None:
        tables = [exhibit.table for exhibit in exhibits if exhibit.table]
        others = max([3, *(len(table.headings) - 1 for table in tables)])
        first = fitting_width([text_of(row[0]) for table in tables for row in table.rows], least=30)
        page = Page(self._book, title, title, [first, *[max(16, (_PAGE_WIDTH - first) / others)] * others])
        if caution:
            page.text(caution, ALARM)
        for exhibit in exhibits:
            page.keep_together(8 * len(exhibit.replies) + 20 * bool(exhibit.chart))
            for reply in exhibit.replies:
                page.section(reply.question)
                page.text(reply.answer)
                if reply.small_print:
                    page.text(reply.small_print, QUIET)
            if exhibit.chart:
                page.place(self._chart(exhibit.chart))
            if exhibit.table:
                page.row += 1
                self._table(page, exhibit.table)

    def _table(self, page: Page, table: FigureTable) -> None:
        by_measure = {
            measure: self._format(
                measure,
                [
                    cell.value
                    for row in table.rows
                    for cell in row
                    if isinstance(cell, Cell) and cell.value and cell.measure is measure
                ],
            )
            for measure in Measure
        }

        def entry(cell: Cell | str) -> Entry:
            if isinstance(cell, str):
                return cell
            value = cell.text if cell.value is None else cell.value
            return Styled(value, ALARM if cell.is_failure else BODY, number_format=by_measure[cell.measure])

        columns = [
            Column(heading, "General" * any(isinstance(row[at], Cell) for row in table.rows))
            for at, heading in enumerate(table.headings)
        ]
        header = page.table(columns, [list(map(entry, row)) for row in table.rows])
        if table.is_heat_map:
            scale = ColorScaleRule(
                start_type="num", start_value=0, start_color="FFFFFF", end_type="max", end_color="E8907A"
            )
            page.sheet.conditional_formatting.add(
                f"B{header + 1}:{get_column_letter(len(columns))}{page.row - 1}", scale
            )

    def _format(self, measure: Measure, values: Sequence[float]) -> str:
        if measure is Measure.MONEY:
            size = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
            return money_format(self._results.problem.currency, size or 1000.0)
        return SHARE if measure is Measure.SHARE else quantity_format(values)

    def _figures(self, title: str, columns: list[Column], rows: list[list[Entry]]) -> charts.FigureBlock:
        if self._data is None:
            self._data = Page(self._book, "Chart data", "The figures behind the charts", [44, *[18] * 24])
        self._data.section(title)
        return charts.FigureBlock(self._data.sheet, self._data.table(columns, rows), len(rows))

    def _chart(self, form: ChartForm) -> Any:
        if not isinstance(form, Bands):
            return self._bars(form) if isinstance(form, Bars) else self._curve(form)
        style = self._format(form.measure, [value for row in form.edges for value in row])
        rows: list[list[Entry]] = [list(row) for row in zip(form.names, *form.edges, strict=True)]
        block = self._figures(form.title, [Column(""), *(Column(name, style) for name in form.EDGES)], rows)
        return charts.bands(block, form, style)

    def _bars(self, bars: Bars) -> Any:
        values = [value for series in bars.series for value in series.values]
        style = self._format(bars.measure, values)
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
            self._format(curve.x_measure, [spot.x for spot in spots]),
            self._format(Measure.MONEY, [spot.y for spot in spots]),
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


def _operations(day: Day) -> list[Exhibit]:
    listings: dict[tuple[str, ...], list[list[Cell | str]]] = {}
    for plan, operations in day.operations.items():
        for listing in operations.listings():
            listings.setdefault((f"{listing.title} of each plan", *listing.headings), []).extend(
                [plan.label, *(Cell("", cell) if isinstance(cell, float) else cell or "" for cell in row)]
                for row in listing.rows
            )
    return [Exhibit([], table=FigureTable(headings, rows)) for headings, rows in listings.items() if rows]
