"""A plan carried out in futures that the tree does not list, without any decision seeing what comes after it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.methods.evaluation.second_stage import Operator, SecondStage
from planner.methods.trees.extensive_form import Fixed, as_columns
from planner.methods.trees.risk import EXPECTATION, TailRisk
from planner.methods.trees.whole_tree import solve_whole_tree
from planner.program.monitor import Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.program.status import Status
from planner.solvers.highs import Accuracy
from planner.study.arrays import Floats, Ints
from planner.uncertainty.tree import ROOT, ScenarioTree


class Policy:
    """On a tree, each step moves to the branch nearest to what has happened, and plans again from there."""

    def __init__(
        self,
        program: StagedProgram,
        tree: ScenarioTree,
        plan: Fixed,
        risk: TailRisk,
        accuracy: Accuracy,
        monitor: Monitor,
    ) -> None:
        self._risk = risk
        self._program, self._plan, self._accuracy, self._monitor = program, plan, accuracy, monitor.with_listener(None)
        self._first_stage = as_columns(plan, program.width)
        self._tree = _without_signals(tree)
        self._known_first_stage = int((tree.known_at[0] == ROOT).sum())
        self._later = SecondStage(program, ~np.isnan(self._first_stage))
        self._first = None if tree.is_fan else self._plan_ahead(program, self._tree, self._known_first_stage)

    def carry_out(self, futures: Floats) -> Iterator[Floats | None]:
        """Every column in each future, or None where the plan fails. Threads may share the policy."""
        if self._tree.is_fan:
            operator = Operator(self._later, self._accuracy, self._monitor)
            return (operator.operate(self._first_stage, values).columns for values in futures)
        return map(self._roll, futures)

    def branches(self, values: Floats) -> list[str]:
        """After each number of periods, the likeliest scenario of the branch that it then takes to be the true one."""
        tree, found = self._tree, []
        for period in range(self._program.periods):
            found.append(tree.names[int(tree.probabilities.argmax())])
            tree = tree.subtree(_nearest_branch(tree, self._program, values, period))
        return found

    def _roll(self, values: Floats) -> Floats | None:
        program, tree, known, ahead = self._program, self._tree, self._known_first_stage, self._first
        if (values != tree.values[0])[program.value_period < known].any():
            tree = _knowing(tree, program, values, known)
            ahead = self._plan_ahead(program, tree, known)
        while ahead is not None and known < program.periods:
            paths = _nearest_branch(tree, program, values, known)
            revealed = known + int((tree.known_at[paths[0]] == tree.known_at[paths[0], known]).sum())
            settled = np.where(program.period < np.where(program.committed, revealed, known), ahead[paths[0]], np.nan)
            tree, known = _knowing(tree.subtree(paths), program, values, revealed), revealed
            ahead = self._plan_ahead(program.within(settled, settled), tree, known)
        return None if ahead is None else ahead[0]

    def _plan_ahead(self, program: StagedProgram, tree: ScenarioTree, known: int) -> Floats | None:
        """The columns on each path. A future that is already lost must not stop the plan from serving the present."""
        ahead = self._solve(program, tree)
        if ahead is None and len(tree) > 1:
            ahead = self._solve(program, replace(tree, values=np.tile(tree.mean, (len(tree), 1))))
        if ahead is None and known < program.periods:
            resting = np.where((program.period < known) | program.committed, np.nan, 0.0)
            resting = np.clip(resting, program.lower, program.upper)
            present = program.without_rows((program.row_period >= known) & ~program.row_committed)
            ahead = self._solve(present.within(resting, resting), tree)
        return ahead

    def _solve(self, program: StagedProgram, tree: ScenarioTree) -> Floats | None:
        # A little weight on the mean settles the ties that a pure tail leaves.
        risk = self._risk.weighing(min(self._risk.weight, 0.999)) if len(tree) > 1 else EXPECTATION
        solution = solve_whole_tree(program, tree, risk, self._plan, self._accuracy, self._monitor)
        if solution.status is Status.NO_SOLUTION:
            raise StoppedError
        return solution.paths


def _without_signals(tree: ScenarioTree) -> ScenarioTree:
    """A node that holds no period cannot be recognised from values, so its commitments are made before it."""
    committed_at = np.full_like(tree.known_at, ROOT)
    for period in range(1, committed_at.shape[1]):
        is_new = tree.known_at[:, period] != tree.known_at[:, period - 1]
        committed_at[:, period] = np.where(is_new, tree.known_at[:, period - 1], committed_at[:, period - 1])
    return replace(tree, committed_at=committed_at)


def _knowing(tree: ScenarioTree, program: StagedProgram, values: Floats, periods: int) -> ScenarioTree:
    return replace(tree, values=np.where(program.value_period < periods, values, tree.values))


def _nearest_branch(tree: ScenarioTree, program: StagedProgram, values: Floats, period: int) -> Ints:
    """Judged only on the periods that every branch reveals, or the choice itself would look ahead."""
    nodes = tree.known_at[:, period]
    is_seen = (tree.known_at == nodes[:, None]).all(axis=0)[program.value_period]
    is_seen &= np.isfinite(tree.values).all(axis=0) & np.isfinite(values)
    seen = tree.values[:, is_seen]
    spread = np.ptp(seen, axis=0)
    distances = (((seen - values[is_seen]) / np.where(spread > 0, spread, np.inf)) ** 2).sum(axis=1)
    return np.flatnonzero(nodes == nodes[np.lexsort((-tree.probabilities, distances))[0]])
