"""The decision report: a workbook fit to send to a manager."""

from pathlib import Path

from openpyxl import Workbook

from planner.analysis.results import Results
from planner.files.report import comparison, operations, record
from planner.files.writing import check_destination, legal, save


def write_report(results: Results, path: Path) -> None:
    check_destination(path, results.problem.study.provenance.files)
    book = Workbook()
    book.remove(book.active)
    book.properties.title = legal(f"{results.problem.study.name}: decision report")
    book.properties.creator = "Hedgeplan"
    for write in (
        comparison.write_summary,
        comparison.write_decisions,
        comparison.write_breakdown,
        comparison.write_scenarios,
        operations.write_operations,
        record.write_assumptions,
        record.write_warnings,
        record.write_run_record,
    ):
        write(book, results)
    save(book, path)
