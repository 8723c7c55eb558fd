"""The brief, as the first three sheets. They alone are printed."""

from typing import Any

from openpyxl.utils import get_column_letter

from planner.files.report.chart_data import ChartData
from planner.files.report.comparison import score_row
from planner.files.report.maps import Maps
from planner.files.report.page import HEADLINE, QUIET, STRONG, Column, Page, fitting_width
from planner.files.report.schedules import period_widths, write_schedule
from planner.presentation.brief import SIGNATURES, Brief
from planner.presentation.schedules import describe_maps
from planner.solving.results import Results

_WIDTH = 98
# Two pages hold so many, with the maps.
_MOST_PRINTED_ROWS = 110
_MAP_ROWS, _CENTIMETRES_A_ROW, _CENTIMETRES_A_CHARACTER = 17, 0.53, 0.185


def write_brief(book: Any, results: Results, brief: Brief, data: ChartData) -> None:
    _write_decision(book, results, brief, data)
    _write_commitments(book, results, brief, data)
    page = Page(book, "Risks", "Risks, assumptions and doubt", [_WIDTH / len(SIGNATURES)] * len(SIGNATURES), pages=1)
    for heading, sentences in brief.sections.items():
        page.section(heading)
        for sentence in sentences:
            page.text(sentence)
    page.row += 2
    page.table([Column(name) for name in SIGNATURES], [[None] * len(SIGNATURES)])
    page.sheet.row_dimensions[page.row - 1].height = 44
    page.row += 1
    page.text("The sheets that follow hold the detail. To print one, clear its print area under Page Layout.", QUIET)


def _write_decision(book: Any, results: Results, brief: Brief, data: ChartData) -> None:
    page = Page(book, "Brief", brief.title, [32, *[(_WIDTH - 32) / len(brief.plans)] * len(brief.plans)], pages=1)
    page.text(brief.facts, QUIET)
    page.row += 1
    page.text(brief.decision, HEADLINE)
    page.text(brief.provenance, QUIET)
    for question, answer in brief.points:
        page.text(answer, label=question)
    page.row += 1
    columns = [Column("Side by side"), *(Column(plan.label, "General") for plan in brief.plans)]
    page.table(columns, [score_row(results, line)[:-1] for line in brief.scores])
    page.text(brief.about_scores, QUIET)
    if brief.chart:
        page.place(data.chart(brief.chart))


def _write_commitments(book: Any, results: Results, brief: Brief, data: ChartData) -> None:
    schedules = [each for each, _ in brief.schedules]
    periods = period_widths(schedules)
    first = fitting_width([item for each in schedules for item in each.items], least=24, most=60)
    spare = _WIDTH - first - sum(periods)
    widths = [first, *periods, *[spare] * (spare > 0)]
    page = Page(book, "Commit now", "What to commit to now", widths, pages=2)
    if brief.maps:
        key = describe_maps(results, brief.plan, "star")
        page.text(f"Coloured marks are open sites, and pale ones are not opened. {key}", QUIET)
        maps, across = Maps(book), sum(widths) * _CENTIMETRES_A_CHARACTER
        data.sheets.append(maps.sheet)
        others = [plan for plan in brief.maps if plan != brief.plan]
        for plans in filter(None, ([brief.plan], others)):
            width, height = across / len(plans), _MAP_ROWS * _CENTIMETRES_A_ROW
            titles = (f"{brief.maps[plan].title}: the {plan} plan" for plan in plans)
            charts = [
                maps.chart(brief.maps[plan], title, width, height) for plan, title in zip(plans, titles, strict=True)
            ]
            page.place_abreast(charts, _MAP_ROWS)
    if sum(map(len, schedules)) > _MOST_PRINTED_ROWS - page.row:
        page.text(f"Only the first {_MOST_PRINTED_ROWS} rows of this sheet are printed. It lists them all.", STRONG)
    for schedule, remark in brief.schedules:
        page.section(schedule.title if schedule.is_dated else "Decisions")
        page.text(remark, QUIET)
        write_schedule(page, schedule)
    if not schedules:
        page.text("Nothing is committed today.")
    page.sheet.print_area = f"A1:{get_column_letter(len(widths))}{min(page.row, _MOST_PRINTED_ROWS)}"
