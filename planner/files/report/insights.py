"""A sheet for each answer."""

from collections.abc import Sequence
from typing import Any

from openpyxl.formatting.rule import ColorScaleRule
from openpyxl.utils import get_column_letter

from planner.files.report.chart_data import ChartData
from planner.files.report.page import (
    ALARM,
    BODY,
    QUIET,
    Column,
    Entry,
    Page,
    Styled,
    fitting_width,
)
from planner.insights.questions import Answers, Day, Drivers
from planner.presentation.exhibits import TITLES, UNFINISHED, exhibits_of, phraser_for
from planner.presentation.exhibits.cases import show_cases
from planner.presentation.exhibits.check import show_settling
from planner.presentation.exhibits.forms import Cell, Exhibit, FigureTable, text_of
from planner.presentation.exhibits.pictures import show_pictures
from planner.presentation.exhibits.regret import regret_of, show_regret
from planner.presentation.scorecard import Measure
from planner.solving.cases import Case
from planner.solving.results import Results
from planner.solving.variations import PlanName

_PAGE_WIDTH, _ROWS_WORTH_FILTERING = 112, 12


class InsightSheets:
    def __init__(self, book: Any, results: Results, data: ChartData) -> None:
        self._book, self._results, self._data = book, results, data

    def write(self, answers: Answers, cases: Sequence[Case], chosen: PlanName) -> None:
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
        if pictures := show_pictures(results, chosen):
            self._sheet("At work", pictures)

    def _sheet(self, title: str, exhibits: Sequence[Exhibit], caution: str = "") -> None:
        tables = [exhibit.table for exhibit in exhibits if exhibit.table]
        others = max([3, *(len(table.headings) - 1 for table in tables)])
        first = fitting_width([text_of(row[0]) for table in tables for row in table.rows], least=30)
        page = Page(self._book, title, title, [first, *[max(16, (_PAGE_WIDTH - first) / others)] * others])
        if caution:
            page.text(caution, ALARM)
        for exhibit in exhibits:
            page.keep_together(8 * len(exhibit.replies) + 20 * bool(exhibit.telling_chart))
            for reply in exhibit.replies:
                page.section(reply.question)
                page.text(reply.answer)
                if reply.small_print:
                    page.text(reply.small_print, QUIET)
            if chart := exhibit.telling_chart:
                page.place(self._data.chart(chart))
            if exhibit.table:
                page.row += 1
                self._table(page, exhibit.table)

    def _table(self, page: Page, table: FigureTable) -> None:
        by_measure = {
            measure: self._data.format(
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
        if len(table.rows) > _ROWS_WORTH_FILTERING and not page.sheet.auto_filter.ref:
            page.filter(header, len(columns))
        if table.is_heat_map:
            scale = ColorScaleRule(
                start_type="num", start_value=0, start_color="FFFFFF", end_type="max", end_color="E8907A"
            )
            page.sheet.conditional_formatting.add(
                f"B{header + 1}:{get_column_letter(len(columns))}{page.row - 1}", scale
            )


def _operations(day: Day) -> list[Exhibit]:
    listings: dict[tuple[str, ...], list[list[Cell | str]]] = {}
    for plan, operations in day.operations.items():
        for listing in operations.listings():
            listings.setdefault((f"{listing.title} of each plan", *listing.headings), []).extend(
                [plan.label, *(Cell("", cell) if isinstance(cell, float) else cell or "" for cell in row)]
                for row in listing.rows
            )
    return [Exhibit([], table=FigureTable(headings, rows)) for headings, rows in listings.items() if rows]
