"""The decision report: a brief fit to send to a manager, and then its detail."""

from collections.abc import Sequence
from pathlib import Path

from openpyxl import Workbook

from planner.files.report import comparison, operations, record
from planner.files.report.brief import write_brief
from planner.files.report.chart_data import ChartData
from planner.files.report.insights import InsightSheets
from planner.files.report.schedules import write_schedules
from planner.files.writing import check_destination, legal, save
from planner.insights.questions import Answers
from planner.presentation.brief import brief_of
from planner.solving.cases import Case
from planner.solving.results import Results


def write_report(
    results: Results, path: Path, answers: Answers | None = None, cases: Sequence[Case] = (), choice: str | None = None
) -> None:
    """The first of the cases is the baseline. With no choice, the brief is about the proposed plan."""
    check_destination(path, results.problem.study.provenance.files)
    book = Workbook()
    book.remove(book.active)
    book.properties.title = legal(f"{results.problem.study.name}: decision report")
    data, brief = ChartData(book, results.problem.currency), None
    if results.plans:
        write_brief(book, results, brief := brief_of(results, answers or {}, choice), data)
    comparison.write_summary(book, results)
    if brief:
        write_schedules(book, results, brief.plan)
        comparison.write_decisions(book, results, brief.plan)
        comparison.write_breakdown(book, results)
        comparison.write_scenarios(book, results)
        InsightSheets(book, results, data).write(answers or {}, cases, brief.plan)
    for write in (
        operations.write_operations,
        record.write_assumptions,
        record.write_warnings,
        record.write_run_record,
    ):
        write(book, results)
    data.move_to_the_end()
    save(book, path)
