"""The decision report: a workbook fit to send to a manager."""

from collections.abc import Sequence
from pathlib import Path

from openpyxl import Workbook

from planner.files.report import comparison, operations, record
from planner.files.report.insights import InsightSheets
from planner.files.writing import check_destination, legal, save
from planner.insights.questions import Answers
from planner.solving.cases import Case
from planner.solving.results import Results


def write_report(results: Results, path: Path, answers: Answers | None = None, cases: Sequence[Case] = ()) -> None:
    """The first of the cases is the baseline."""
    check_destination(path, results.problem.study.provenance.files)
    book = Workbook()
    book.remove(book.active)
    book.properties.title = legal(f"{results.problem.study.name}: decision report")
    for write in (
        comparison.write_summary,
        comparison.write_decisions,
        comparison.write_breakdown,
        comparison.write_scenarios,
    ):
        write(book, results)
    insights = InsightSheets(book, results)
    insights.write(answers or {}, cases)
    for write in (
        operations.write_operations,
        record.write_assumptions,
        record.write_warnings,
        record.write_run_record,
    ):
        write(book, results)
    insights.finish()
    save(book, path)
