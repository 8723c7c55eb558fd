"""Marginal costs: the duals of the LP that is left once whole numbers and commitments are fixed."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from planner.methods.evaluation.second_stage import DualOracle, SecondStage
from planner.methods.trees.extensive_form import build_extensive_form
from planner.methods.trees.risk import EXPECTATION
from planner.program.monitor import Monitor
from planner.program.staged import StagedProgram
from planner.solvers import highs
from planner.solvers.highs import Accuracy, checked
from planner.study.arrays import Floats, Ints, Sparse
from planner.uncertainty.tree import ScenarioTree

# At a corner, one more unit and one less differ in cost. A nudge above the solver's tolerance picks the first.
_NUDGE = 1e-5
_LEAST_WEIGHT = 1e-4


def prices_of(program: StagedProgram, prices: Sparse, tree: ScenarioTree, columns: Sparse, monitor: Monitor) -> Floats:
    """A row for each path, given its columns. NaN where the LP has no solution. It may raise StoppedError."""
    is_fixed, nudge = program.integer | program.committed, prices.sum(axis=0)
    nudge = nudge * (_NUDGE / np.abs(prices.data).min())
    nudged = replace(program, row_lower=program.row_lower + nudge, row_upper=program.row_upper + nudge)
    found = np.full((len(tree), prices.shape[0]), np.nan)
    for each in (nudged.relaxed(), program.relaxed()):
        if not len(paths := np.flatnonzero(np.isnan(found[:, 0]))):
            break
        if tree.is_fan:
            oracle = DualOracle(SecondStage(each, is_fixed), monitor)
            for path in paths.tolist():
                dual = oracle.solve(columns[[path]].toarray()[0], tree.values[path])
                found[path] = np.nan if dual.fails else prices @ dual.duals
            continue
        tree = replace(tree, probabilities=np.maximum(tree.probabilities, _LEAST_WEIGHT / len(tree)))
        form = build_extensive_form(each, tree, EXPECTATION, {})
        lower, upper = form.linear.lower.copy(), form.linear.upper.copy()
        lower[form.positions[:, is_fixed]] = upper[form.positions[:, is_fixed]] = columns[:, is_fixed].toarray()
        linear = replace(form.linear, lower=lower, upper=upper)
        if (duals := checked(highs.solve(linear, Accuracy(0.0), monitor.with_listener(None))).duals) is not None:
            found = (prices @ _given_the_node(each, tree, form.row_origins, duals).T).T.toarray()
    return found


def _given_the_node(program: StagedProgram, tree: ScenarioTree, origins: Ints, duals: Floats) -> Sparse:
    """By path and row: the dual of the node that has the row, over that node's probability."""
    (first, row), nodes = origins, int(tree.known_at.max()) + 1
    period = program.row_period[row]
    # Each period of each node is one state.
    states = tree.known_at + nodes * np.arange(program.periods)
    chances = np.bincount(states.ravel(), tree.probabilities.repeat(program.periods), nodes * program.periods)
    own = states[first, period]
    by_state = sparse.csr_array((duals[: len(row)] / chances[own], (own, row)), (len(chances), program.height))
    paths = np.arange(len(tree)).repeat(program.periods)
    return sparse.csr_array((np.ones(len(paths)), (paths, states.ravel())), (len(tree), len(chances))) @ by_state
