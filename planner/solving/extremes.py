"""The figures of a study that lie furthest apart, for when the arithmetic cannot bridge them."""

import math

import numpy as np

from planner.checking.problem import Problem
from planner.program.staged import StagedProgram

_NOT_FIGURES = ("Latitude", "Longitude", "Stage", "Period")


def describe_extremes(problem: Problem, program: StagedProgram) -> str:
    figures = [
        (abs(cell), f"{cell:g} in {table.sheet_title} {table.address(row, column)} ({table.columns[column]})")
        for table in problem.study.tables.values()
        for row, cells in enumerate(table.rows)
        for column, cell in enumerate(cells)
        if type(cell) is float and cell and table.columns[column] not in _NOT_FIGURES
    ]
    if problem.study.workbook:
        # Its figures are formulas' results, so they are named by the constraint that they end up in.
        entries = program.entries.at(program.symbols(problem.futures.base))
        named = [
            (value, program.rules[row].subject) for value, row in zip(entries, program.entry_rows.tolist(), strict=True)
        ]
        named += [(value, "the objective") for value in program.cost.at(program.symbols(problem.futures.base))]
        named += [
            (side, rule.subject)
            for row, rule in program.rules.items()
            for side in (program.row_lower[row], program.row_upper[row])
        ]
        figures = [
            (float(np.abs(value)), f"{value:g} in {where}") for value, where in named if value and math.isfinite(value)
        ]
    if not figures:
        return ""
    return (
        f"The figures run from {min(figures)[1]} to {max(figures)[1]}. "
        "Bring them closer together, and leave blank any that stands for “no limit”."
    )
