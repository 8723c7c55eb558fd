"""Why a tree has no feasible plan: how much of which need cannot be met, and which limits stand in the way."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.methods.trees.extensive_form import ExtensiveForm, build_extensive_form
from planner.methods.trees.risk import EXPECTATION
from planner.program.monitor import Monitor
from planner.program.staged import StagedProgram
from planner.program.timing import IMPLIED, Rule
from planner.solvers import highs
from planner.solvers.highs import Accuracy
from planner.uncertainty.tree import ScenarioTree


@dataclass(frozen=True)
class Breach:
    rule: Rule
    period: int
    # None for a rule among commitments, which holds whatever the future.
    scenario: int | None
    amount: float


def diagnose(program: StagedProgram, tree: ScenarioTree, monitor: Monitor) -> tuple[list[Breach], list[Breach]]:
    """The least shortfall of the needs within every limit, and the least excess over limits that meets every need.

    Either list is empty where relaxing those rules alone gives no plan. Each has its largest breach first.
    """
    implied = [row for row, rule in program.rules.items() if rule.subject == IMPLIED.subject]
    program = program.without_rows(np.isin(np.arange(program.height), implied))
    form = build_extensive_form(program, tree, EXPECTATION, {})
    return _relax(program, form, lambda rule: rule.is_need, monitor), _relax(
        program, form, lambda rule: not rule.is_need, monitor
    )


def _relax(
    program: StagedProgram, form: ExtensiveForm, is_elastic: Callable[[Rule], bool], monitor: Monitor
) -> list[Breach]:
    linear, (paths, originals) = form.linear, form.row_origins
    rows = np.flatnonzero(np.isin(originals, [row for row, rule in program.rules.items() if is_elastic(rule)]))
    # A need can only fall short, and families write it as supply = demand. A limit can give on either side.
    is_need = np.array([program.rules[row].is_need for row in originals[rows]], dtype=bool)
    has_lower, has_upper = np.isfinite(linear.row_lower[rows]), np.isfinite(linear.row_upper[rows])
    below, above = rows[has_lower], rows[has_upper & ~(is_need & has_lower)]
    rows = np.append(below, above)
    elastic = linear.elastic(below, above, np.array([program.rules[row].reluctance for row in originals[rows]]))
    columns = highs.solve(elastic, Accuracy(1e-3), monitor.with_listener(None)).columns
    if columns is None:
        return []
    amounts = columns[len(linear.cost) :]
    return [
        Breach(
            program.rules[row],
            int(program.row_period[row]),
            None if program.row_committed[row] else int(paths[rows[at]]),
            float(amounts[at]) * program.rules[row].scale,
        )
        for at in np.argsort(-amounts, kind="stable")[: (amounts > 1e-6).sum()]
        for row in [int(originals[rows[at]])]
    ]
