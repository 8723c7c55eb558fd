"""A relaxation whose models are small: the ties between groups of paths are cut, and all those within a group kept."""

import math
from dataclasses import dataclass

import numpy as np

from planner.methods.tree_bounds.relaxing import Relaxed, owners_in_order, relax
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.whole_tree import solve_whole_tree
from planner.program.certificate import Relaxation
from planner.program.monitor import Executor, Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.program.status import Status
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Ints
from planner.uncertainty.tree import ScenarioTree


def nonzeros(program: StagedProgram, tree: ScenarioTree, paths: Ints | slice = slice(None)) -> int:
    """Of the extensive form of these paths."""
    moments = (2 * program.row_period + ~program.row_committed)[program.entry_rows]
    nodes = [len(np.unique(each)) for each in owners_in_order(tree)[paths].T]
    return int(np.bincount(moments, minlength=len(nodes)) @ nodes)


@dataclass(frozen=True)
class Grouping:
    most_nonzeros: float
    # Neighbouring paths keep the later stages honest. Scattered ones keep the first, and so suggest a better plan.
    is_scattered: bool

    def groups(self, program: StagedProgram, tree: ScenarioTree, seed: int) -> list[Ints]:
        in_order, scattered = np.lexsort(owners_in_order(tree).T[::-1]), np.random.default_rng([seed, 4]).permutation
        order = scattered(len(tree)) if self.is_scattered else in_order
        count = min(len(tree), math.ceil(nonzeros(program, tree) / max(1.0, self.most_nonzeros)) or 1)
        while count < len(tree) and any(
            nonzeros(program, tree, each) > self.most_nonzeros for each in np.array_split(order, count)
        ):
            count = min(len(tree), math.ceil(1.15 * count))
        return [np.sort(each) for each in np.array_split(order, count)]

    def relax(
        self, program: StagedProgram, tree: ScenarioTree, accuracy: Accuracy, monitor: Monitor, executor: Executor
    ) -> Relaxed:
        def solve(paths: Ints) -> Solution:
            return solve_whole_tree(
                program, tree.subtree(paths), EXPECTATION, {}, accuracy, monitor.with_listener(None)
            )

        groups, columns, bound = self.groups(program, tree, accuracy.seed), np.empty((len(tree), program.width)), 0.0
        solved = executor.map(solve, groups)
        if (statuses := {each.status for each in solved}) & {Status.INFEASIBLE, Status.UNBOUNDED}:
            return Relaxed(np.inf if Status.INFEASIBLE in statuses else -np.inf, None)
        for paths, found in zip(groups, solved, strict=True):
            if found.paths is None:
                raise StoppedError
            columns[paths], bound = found.paths, bound + found.bound * float(tree.probabilities[paths].sum())
        return Relaxed(bound, columns)


def relaxed_by(
    how: Relaxation | Grouping,
    program: StagedProgram,
    tree: ScenarioTree,
    accuracy: Accuracy,
    monitor: Monitor,
    executor: Executor,
) -> Relaxed:
    if isinstance(how, Grouping):
        return how.relax(program, tree, accuracy, monitor, executor)
    return relax(program, tree, how, accuracy, monitor, executor)
