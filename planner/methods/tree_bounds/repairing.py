"""Upper bounds: from a relaxed solution, decisions for every node that can really be carried out."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planner.methods.graphs import components
from planner.methods.tree_bounds.grouping import Grouping, nonzeros, relaxed_by
from planner.methods.tree_bounds.relaxing import moment_of, owners_in_order
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.whole_tree import solve_whole_tree
from planner.program.certificate import Relaxation, Repair
from planner.program.linear import Assembly
from planner.program.monitor import Executor, Monitor, StoppedError, Threads
from planner.program.staged import StagedProgram
from planner.program.status import Status, is_closed
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Floats, Ints
from planner.uncertainty.tree import ScenarioTree, first_sharers

# A subtree of so few nonzeros is simply solved.
_SMALL = 150_000
# A subtree's free forward scenarios are accepted if they come this near its lower bound.
_NEAR = 1e-3
# In units of the dearest column.
_PENALTY = 10.0


def expected_cost(program: StagedProgram, tree: ScenarioTree, columns: Floats | None) -> float:
    if columns is None:
        return math.inf
    costs = [sum(program.breakdown(*path).values()) for path in zip(tree.values, columns, strict=True)]
    return float(tree.probabilities @ costs)


@dataclass(frozen=True)
class Repairer:
    """Each procedure gives every column on every path, or None where it runs into a scenario that it cannot meet."""

    how: Relaxation | Grouping
    accuracy: Accuracy
    monitor: Monitor

    def repair(
        self, way: Repair, program: StagedProgram, tree: ScenarioTree, relaxed: Floats, executor: Executor
    ) -> Floats | None:
        if way is Repair.SUBTREES:
            return self._below_first_node(program, tree, relaxed[0], executor)
        return self._path_by_path(program, tree, relaxed, keeps_near=way is Repair.PENALTY)

    def _path_by_path(
        self, program: StagedProgram, tree: ScenarioTree, relaxed: Floats, *, keeps_near: bool
    ) -> Floats | None:
        """Algorithms 5.1.1 and 5.1.2: the first path through a node decides for it.

        Zhao penalises broken rows, which bounds nothing if one stays broken. Here straying from the relaxed solution is
        penalised instead, which gives the same where that solution fits.
        """
        sharers, columns = first_sharers(owners_in_order(tree))[:, moment_of(program)], relaxed.copy()
        for path in range(1, len(tree)):
            settled = np.where(sharers[path] < path, columns[sharers[path], np.arange(program.width)], np.nan)
            found = self._solve_path(
                program.within(settled, settled), tree.values[path], relaxed[path] if keeps_near else None
            )
            if found.columns is None:
                return _none_unless_stopped(found)
            columns[path] = found.columns[: program.width]
        return columns

    def _solve_path(self, program: StagedProgram, values: Floats, near: Floats | None) -> Solution:
        symbols, assembly = program.symbols(values), Assembly()
        columns = assembly.columns(program.width, program.lower, program.upper, program.integer)
        (lower, upper), cost = program.row_bounds_at(symbols), program.cost.at(symbols)[:-1]
        assembly.rows((program.matrix_at(symbols), columns), lower=lower, upper=upper)
        assembly.charge(columns, cost)
        if near is not None:
            identity, strays = sparse.eye_array(program.width), assembly.columns(2 * program.width)
            assembly.rows((1.0, columns), (sparse.hstack([identity, -identity]), strays), lower=near, upper=near)
            assembly.charge(strays, _PENALTY * np.abs(cost).max(initial=1.0))
        return highs.solve(assembly.finish(), self.accuracy, self.monitor)

    def _below_first_node(
        self, program: StagedProgram, tree: ScenarioTree, first: Floats, executor: Executor
    ) -> Floats | None:
        """Algorithm 5.1.3: what all paths share is as on the first, and each branch below is a problem of its own."""
        owners = owners_in_order(tree)
        is_shared = (owners == owners[0]).all(axis=0)
        if is_shared.all():
            return np.tile(first, (len(tree), 1))
        settled = np.where(is_shared[moment_of(program)], first, np.nan)
        rest, sharers = program.within(settled, settled), first_sharers(owners[:, ~is_shared])
        # On an uneven tree, branches can still share a commitment, and must then stay together.
        branch = components(np.arange(len(tree)).repeat(sharers.shape[1]), sharers.ravel(), len(tree))
        branches = [np.flatnonzero(branch == each) for each in np.unique(branch)]
        if len(branches) == 1:
            is_whole = self._is_small(rest, tree) or not isinstance(self.how, Grouping)
            return (
                self._whole(rest, tree)
                if is_whole
                else self._path_by_path(rest, tree, np.tile(first, (len(tree), 1)), keeps_near=False)
            )

        def solve_branch(paths: Ints) -> Floats | None:
            return self._subtree(rest, tree.subtree(paths))

        columns = np.empty((len(tree), program.width))
        for paths, found in zip(branches, executor.map(solve_branch, branches), strict=True):
            if found is None:
                return None
            columns[paths] = found
        return columns

    def _subtree(self, program: StagedProgram, tree: ScenarioTree) -> Floats | None:
        """Algorithm 5.1.4."""
        if len(tree) == 1 or self._is_small(program, tree):
            return self._whole(program, tree)
        relaxed = relaxed_by(self.how, program, tree, self.accuracy, self.monitor, Threads(1))
        if relaxed.columns is None:
            return None
        forward = self._path_by_path(program, tree, relaxed.columns, keeps_near=False)
        if is_closed(cost := expected_cost(program, tree, forward), relaxed.bound, _NEAR):
            return forward
        deeper = self._below_first_node(program, tree, relaxed.columns[0], Threads(1))
        return deeper if expected_cost(program, tree, deeper) < cost else forward

    def _is_small(self, program: StagedProgram, tree: ScenarioTree) -> bool:
        if isinstance(self.how, Grouping):
            return nonzeros(program, tree) <= self.how.most_nonzeros
        return len(tree) * len(program.entry_columns) <= _SMALL

    def _whole(self, program: StagedProgram, tree: ScenarioTree) -> Floats | None:
        solution = solve_whole_tree(program, tree, EXPECTATION, {}, self.accuracy, self.monitor)
        return _none_unless_stopped(solution) if solution.paths is None else solution.paths


def _none_unless_stopped(solution: Solution) -> Floats | None:
    if solution.status is Status.NO_SOLUTION:
        raise StoppedError
    return None
