"""The sheets that let a reader check the report: what was assumed, what was doubted, and what was run."""

import math
from importlib.metadata import version
from typing import Any

from planner.checking.descriptions import describe_future
from planner.files.report.page import QUIET, Column, Entry, Page, Styled, quantity_format
from planner.presentation.assumptions import describe_futures
from planner.presentation.stories import describe_approach
from planner.presentation.verdict import verdict_of
from planner.solving.options import Approach, worker_count
from planner.solving.results import Results
from planner.study.records import Settings
from planner.study.tables import cell_text
from planner.study.wording import counted, listing
from planner.version import VERSION

_MOST_UNCERTAIN_VALUES = 500


def write_assumptions(book: Any, results: Results) -> None:
    problem = results.problem
    page = Page(book, "Assumptions", "What the plans assume", [36, 16, *[18] * 5])
    sizes = [f"{name} ({counted(len(table.rows))})" for name, table in problem.study.tables.items() if table.rows]
    if workbook := problem.study.workbook:
        model = f"The Solver model on the sheet {workbook.sheet} of {workbook.file_name}"
        page.text(f"{model}, with {listing(problem.data.sizes())}.", QUIET)
    if sizes:
        page.text(f"Sheets used, with their rows: {', '.join(sizes)}.", QUIET)
    for sheet in problem.family.own_sheets if workbook else ():
        if (table := problem.study.tables.get(sheet.name)) and table.rows:
            page.section(sheet.name)
            cells: list[list[Entry]] = [
                [cell if isinstance(cell, float) else cell_text(cell) for cell in row] for row in table.rows
            ]
            page.table([Column(name, "General" * bool(at)) for at, name in enumerate(table.columns)], cells)

    page.section("Settings")
    settings = Settings(problem.study, problem.family.settings, [])
    used: dict[str, str | float] = {
        "Problem": problem.family.name,
        "Risk weight": results.risk_weight,
        "Risk level": results.risk_level,
    }
    rows: list[list[Entry]] = []
    for field in problem.family.settings:
        value = used.get(field.name, settings.value(field.name))
        if not settings.is_given(field.name) and value == field.default:
            rows += [[field.name, None, Styled(field.when_blank, QUIET)]] if field.when_blank else []
        else:
            rows.append([field.name, ("yes" if value else "no") if isinstance(value, bool) else value, None])
    header = page.table([Column("Setting"), Column("Value", "General"), Column("Default used")], rows)
    page.widen_last_column(header, 3)

    page.section("The future")
    for sentence in describe_futures(results):
        page.text(sentence)
    for plan, exposure in results.exposures.items():
        page.text(f"Worst case found for the {plan} plan: {describe_future(problem, exposure.values, most=12)}.")
    if len(problem.futures.indices):
        page.row += 1
        _write_uncertain_values(page, results)


def _write_uncertain_values(page: Page, results: Results) -> None:
    futures, tree = results.problem.futures, results.scenarios
    series = {"Base": futures.base}
    if results.has_scenarios:
        series |= {
            "Lowest scenario": tree.values.min(axis=0),
            "Mean of scenarios": tree.mean,
            "Highest scenario": tree.values.max(axis=0),
        }
    if futures.uncertainty_set:
        series |= zip(("Least in the set", "Most in the set"), futures.uncertainty_set.extremes, strict=True)
    rows: list[list[Entry]] = []
    for at, label in enumerate(futures.labels[:_MOST_UNCERTAIN_VALUES]):
        values = [float(each[at]) for each in series.values()]
        style = quantity_format(values)
        rows.append(
            [label, *(Styled(each if math.isfinite(each) else "unlimited", number_format=style) for each in values)]
        )
    columns = [Column("Uncertain value"), *(Column(name, "General") for name in series)]
    page.filter(page.table(columns, rows), len(columns))
    if len(rows) < len(futures.indices):
        page.text(f"The workbook has {counted(len(futures.indices) - len(rows))} more.", QUIET)


def write_warnings(book: Any, results: Results) -> None:
    page = Page(book, "Warnings", "Warnings and notes", [11, 22, 18, 54, 36])
    rows: list[list[Entry]] = [["Warning", "Results", None, each, None] for each in verdict_of(results).cautions]
    rows += [
        [each.severity.capitalize(), each.where, each.value, each.message, each.remedy]
        for each in results.problem.findings
    ]
    if rows:
        columns = [Column(name) for name in ("Kind", "Where", "Value", "What", "Remedy")]
        page.filter(page.table(columns, rows, is_main=True))
    else:
        page.text("There are none.")


def write_run_record(book: Any, results: Results) -> None:
    options, files = results.options, results.problem.study.provenance.files
    page = Page(book, "Run record", "How these results were made", [22, 16, 16, 16, 11, 13, 10])
    page.text("The best possible objective lies between the bound and the objective. Both are costs.", QUIET)
    rows: list[list[Entry]] = []
    for approach, entry in results.attempts.items():
        plan = entry.plan
        figures = [value if math.isfinite(value) else None for value in (plan.objective, plan.bound, plan.gap)]
        rows.append([approach.label, plan.status.replace("_", " "), *figures, plan.method, plan.seconds])
    columns = [
        Column("Plan"),
        Column("Status"),
        Column("Objective", "#,##0.00"),
        Column("Bound", "#,##0.00"),
        Column("Gap", "0.000%"),
        Column("Method"),
        Column("Seconds", "0.00"),
    ]
    page.table(columns, rows)
    page.row += 1
    facts: list[list[Entry]] = [
        ["Workbook", ", ".join(file.name for file in files) or results.problem.study.name],
        ["Solved", f"{results.started:%Y-%m-%d %H:%M %Z}"],
        ["Deterministic plan", describe_approach(results, Approach.DETERMINISTIC)],
        ["Gap asked for", Styled(options.gap, number_format="0.000%")],
        ["Time limit (seconds)", options.time_limit or "none"],
        ["Seed", options.seed],
        ["Workers", worker_count(options)],
        ["Software", f"Hedgeplan {VERSION}, HiGHS {version('highspy')}"],
    ]
    page.widen_last_column(page.table([Column("Run"), Column("")], facts), 2)
