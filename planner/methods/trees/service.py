"""A joint chance constraint: P(no shortage anywhere on the path) >= level (Luedtke and Ahmed, 2008).

Each path has a binary that excuses it, and each shortage column is at most its useful limit times that binary.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from planner.methods.trees.extensive_form import ExtensiveForm, Fixed, build_extensive_form
from planner.methods.trees.risk import EXPECTATION
from planner.program.monitor import Monitor
from planner.program.staged import StagedProgram
from planner.program.status import UnsupportedError
from planner.solvers import highs
from planner.solvers.highs import Accuracy, checked
from planner.study.arrays import Flags, Floats
from planner.uncertainty.tree import ScenarioTree

# Less than this is the solver's rounding, not a shortage.
NO_SHORTAGE = 1e-6
# Probabilities that should add up to the level may miss it by their rounding.
_ROUNDING = 1e-10


def reaches(probabilities: Floats, is_served: Flags, level: float) -> bool:
    return bool(probabilities[is_served].sum() >= min(level, probabilities.sum()) - _ROUNDING)


def excusable(probabilities: Floats, level: float) -> tuple[Flags, Floats]:
    """The paths that may have a shortage, and the share of the allowance that each would take."""
    allowance = max(0.0, float(probabilities.sum()) - level) + _ROUNDING
    may = probabilities <= allowance
    return may, np.where(may, probabilities / allowance, 0.0)


def with_service(form: ExtensiveForm, program: StagedProgram, tree: ScenarioTree, level: float) -> ExtensiveForm:
    """The binaries are its last columns, one for each path."""
    if not (short := np.flatnonzero(program.shortage)).size:
        return form
    if program.shortage_limits is None:
        raise UnsupportedError("A service level needs to know how large each shortage can be.")
    linear, paths, positions = form.linear, len(tree), form.positions[:, short]
    # A node's shortage may serve any path through it.
    most = np.zeros(len(linear.cost))
    limits = np.array([program.shortage_limits.at(program.symbols(values)) for values in tree.values])
    np.maximum.at(most, positions, limits / program.shortage[short])
    may, shares = excusable(tree.probabilities, level)
    excused, rows = len(linear.cost) + np.arange(paths), np.arange(positions.size)
    wider = replace(
        linear,
        cost=np.pad(linear.cost, (0, paths)),
        lower=np.pad(linear.lower, (0, paths)),
        upper=np.append(linear.upper, may),
        integer=np.pad(linear.integer, (0, paths), constant_values=True),
        matrix=sparse.hstack([linear.matrix, sparse.csr_array((len(linear.row_lower), paths))], format="csr"),
    )
    entries = (
        np.append(np.ones(len(rows)), -most[positions]),
        (np.tile(rows, 2), np.append(positions, excused.repeat(len(short)))),
    )
    wider = wider.with_rows(sparse.csr_array(entries, (len(rows), len(wider.cost))), -np.inf, 0.0)
    budget = sparse.csr_array((shares, (0 * excused, excused)), (1, len(wider.cost)))
    return replace(form, linear=wider.with_rows(budget, -np.inf, 1.0))


def highest_level(program: StagedProgram, tree: ScenarioTree, fixed: Fixed, monitor: Monitor) -> float | None:
    """Whatever it costs. None where there is no plan at all. It may raise StoppedError."""
    form = build_extensive_form(program, tree, EXPECTATION, fixed)
    if not program.shortage.any():
        return float(tree.probabilities.sum())
    linear, paths = with_service(form, program, tree, 0.0).linear, len(tree)
    # In multiples of a typical probability, so that the solver's tolerances do not hide the rare paths.
    weights = tree.probabilities / max(float(tree.probabilities[tree.probabilities > 0].min()), 1e-7)
    linear = replace(linear, cost=np.pad(weights, (len(linear.cost) - paths, 0)), offset=0.0)
    columns = checked(highs.solve(linear, Accuracy(0.0), monitor.with_listener(None))).columns
    return None if columns is None else float(tree.probabilities[columns[-paths:] < 0.5].sum())
