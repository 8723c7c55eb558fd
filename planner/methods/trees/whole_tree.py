"""min ρ(c(ξ) x(ξ)) over nonanticipative x, as one extensive form: the reference for every other method.

ρ is the risk measure.
"""

from dataclasses import replace

import numpy as np

from planner.methods.trees.extensive_form import ExtensiveForm, Fixed, build_extensive_form
from planner.methods.trees.risk import EXPECTATION, RiskMeasure
from planner.methods.trees.service import with_service
from planner.methods.trees.task import Task
from planner.program.monitor import Bounds, Monitor
from planner.program.staged import StagedProgram
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Floats
from planner.uncertainty.tree import ScenarioTree, single_future


def solve_whole_tree(
    program: StagedProgram, tree: ScenarioTree, measure: RiskMeasure, fixed: Fixed, accuracy: Accuracy, monitor: Monitor
) -> Solution:
    return solve_form(build_extensive_form(program, tree, measure, fixed), accuracy, monitor)


def solve_extensive_form(task: Task, monitor: Monitor) -> Solution:
    form = build_extensive_form(task.program, task.tree, task.risk, task.fixed)
    if task.service:
        form = with_service(form, task.program, task.tree, task.service)
    return solve_form(form, task.accuracy, monitor, task.start)


def solve_form(
    form: ExtensiveForm, accuracy: Accuracy, monitor: Monitor, start: Floats | None = None, hint: Floats | None = None
) -> Solution:
    """The solution has the columns that the root decides, with NaN for the others, and every column on every path.

    `start` may suggest values for the root's integer columns, with NaN for none. A `hint` is a whole solution.
    """
    start = as_hint(form, start) if hint is None else hint
    return in_paths(form, highs.solve(form.linear, accuracy, telling_root(form, monitor), start))


def telling_root(form: ExtensiveForm, monitor: Monitor) -> Monitor:
    def tell(bounds: Bounds) -> None:
        monitor.report(bounds if bounds.columns is None else replace(bounds, columns=form.root_values(bounds.columns)))

    return monitor.with_listener(tell if monitor.listener else None)


def as_hint(form: ExtensiveForm, start: Floats | None) -> Floats | None:
    if start is None:
        return None
    hint = np.full(len(form.linear.cost), np.nan)
    hint[form.root_positions[form.root_positions >= 0]] = start[form.root_positions >= 0]
    return hint


def in_paths(form: ExtensiveForm, solution: Solution) -> Solution:
    if solution.columns is None:
        return solution
    return replace(solution, columns=form.root_values(solution.columns), paths=solution.columns[form.positions])


def solve_future(
    program: StagedProgram, values: Floats, fixed: Fixed, accuracy: Accuracy, monitor: Monitor
) -> Solution:
    """The best of every column in one known future."""
    tree = single_future("", values, program.periods)
    solution = solve_whole_tree(program, tree, EXPECTATION, fixed, accuracy, monitor.with_listener(None))
    return solution if solution.paths is None else replace(solution, columns=solution.paths[0], paths=None)
