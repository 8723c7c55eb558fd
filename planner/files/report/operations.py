"""What each plan does in each future, as lists to filter."""

from typing import Any

import numpy as np

from planner.files.report.page import QUIET, Column, Entry, Page, fitting_width, quantity_format
from planner.solving.results import Results
from planner.study.wording import counted

# A report is for reading. Past this many rows, an even spread of the scenarios stands for the rest.
_MOST_ROWS = 12_000
_FEWEST_SCENARIOS = 3


def write_operations(book: Any, results: Results) -> None:
    paths = _scenarios_to_list(results)
    futures = [(results.scenarios.names[path], path) for path in paths]
    sheets: dict[str, list[dict[str, Entry]]] = {}
    for plan in results.plans:
        for name, scenario in [*futures, ("Worst case in the set", None)]:
            operations = results.operations(plan, scenario)
            for listing in operations.listings() if operations else ():
                headings, rows = ("Plan", "Scenario", *listing.headings), sheets.setdefault(listing.title, [])
                rows += [dict(zip(headings, (plan.label, name, *row), strict=True)) for row in listing.rows]

    remarks = (
        [f"Quantities are in {results.problem.unit}."] if results.problem.unit != results.problem.family.unit else []
    )
    if len(paths) < len(results.scenarios):
        remarks.append(
            f"{counted(len(paths))} of the {counted(len(results.scenarios))} "
            f"scenarios are listed, evenly from hardest to easiest."
        )
    remarks.append("Filter by plan and scenario. Where a plan fails, it has no rows.")
    for title, rows in sheets.items():
        if rows:
            _write_listing(book, title, rows, " ".join(remarks))


def _scenarios_to_list(results: Results) -> list[int]:
    order = results.hardest_first
    probes = (results.operations(plan, order[len(order) // 2]) for plan in results.plans)
    rows = sum(len(listing.rows) for operations in probes if operations for listing in operations.listings())
    room = min(len(order), max(_FEWEST_SCENARIOS, _MOST_ROWS // max(rows, 1)))
    return [order[at] for at in np.linspace(0, len(order) - 1, room).round().astype(int)]


def _write_listing(book: Any, title: str, records: list[dict[str, Entry]], remark: str) -> None:
    """Some futures may lack a column, as the set's worst case lacks prices."""
    columns, widths, headings = [], [], dict.fromkeys(heading for record in records for heading in record)
    rows = [[record.get(heading) for heading in headings] for record in records]
    for heading, cells in zip(headings, zip(*rows, strict=True), strict=True):
        numbers = [cell for cell in cells if isinstance(cell, float)]
        columns.append(Column(heading, quantity_format(numbers) if numbers else ""))
        widths.append(16 if numbers else fitting_width([heading, *{str(cell) for cell in cells}]))
    page = Page(book, f"Operations - {title}", f"Operations: {title.lower()}", widths)
    page.text(remark, QUIET)
    page.filter(page.table(columns, rows, is_main=True))
