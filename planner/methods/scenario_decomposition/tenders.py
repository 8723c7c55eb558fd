"""Branching on the tenders (Ahmed, Tawarmalani and Sahinidis, 2004), with a convex bound.

A block's expected cost falls in steps as its tenders rise. So in a cell of them, a plan pays at least for reaching the
low corner, and the block's cost at the high corner. An LP mixes each block's cells, and the promising ones are halved.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.decomposition.branching import BranchAndBound, Node, children, fractional
from planner.methods.decomposition.stages import split
from planner.methods.scenario_decomposition.cells import Cells, Staircase
from planner.methods.scenario_decomposition.patterns import blocks_of
from planner.methods.trees.task import Task
from planner.program.linear import LinearProgram
from planner.program.monitor import Monitor
from planner.program.status import UnsupportedError
from planner.solvers.highs import Solution, checked
from planner.solvers.resolver import Resolver
from planner.study.arrays import Floats
from planner.uncertainty.tree import branches_once

# The search grows fast with the tenders, and a few scenarios are no trouble to the whole tree.
_MOST_TENDERS, _FEWEST_SCENARIOS = 8, 30
# Cells are halved again while that closes this share of what is left to prove.
_CELLS_AT_ONCE, _WORTH_HALVING = 60, 0.1
_MOVES = 400


@dataclass(frozen=True, kw_only=True)
class _Part(Node):
    cells: Cells


def has_few_tenders(task: Task) -> bool:
    if (
        task.risk.weight
        or len(task.tree) < _FEWEST_SCENARIOS
        or not task.free_integers.any()
        or not branches_once(task.tree)
    ):
        return False
    try:
        return sum(len(each.tenders) for each in blocks_of(split(task.program, task.tree, task.fixed))) <= _MOST_TENDERS
    except UnsupportedError:
        return False


def solve_by_tenders(task: Task, monitor: Monitor) -> Solution:
    return _Search(task, monitor).run()


class _Search:
    def __init__(self, task: Task, monitor: Monitor) -> None:
        if task.risk.weight:
            raise UnsupportedError("It treats only the expected cost, with no weight on bad cases.")
        self._stages = stages = split(task.program, task.tree, task.fixed)
        self._blocks, self._monitor, self._visits = blocks_of(stages), monitor, 0
        self._search, self._staircase = (
            BranchAndBound(stages, task.accuracy, monitor),
            Staircase(self._blocks, stages.tree.probabilities),
        )
        self._tenders, later = np.vstack([each.tenders for each in self._blocks]), stages.later
        mean = stages.tree.probabilities @ np.array([later.cost.at(later.symbols(each)) for each in stages.tree.values])
        self._first = replace(stages.first, cost=stages.first.cost + mean[:-1][stages.is_first], offset=float(mean[-1]))

    def run(self) -> Solution:
        root = _Part(-math.inf, self._first.lower, self._first.upper, cells=self._staircase.whole())
        self._search.search(root, self._explore)
        if (found := self._search.solution()).columns is None:
            return found
        paths, levels = np.tile(found.columns, (len(self._stages.tree), 1)), self._tenders @ self._search.best
        for at, block in enumerate(self._blocks):
            paths[:, block.columns] = block.patterns[block.chosen(levels[self._staircase.owns[at]])[1]]
        return replace(found, paths=paths)

    def _explore(self, part: _Part) -> None:
        search, width = self._search, len(self._first.cost)
        while True:
            found = checked(Resolver().solve(self._mixing(part), self._monitor))
            if found.columns is None or found.reduced_costs is None:
                return None
            rise, part = found.objective - part.bound, replace(part, bound=max(part.bound, found.objective))
            point, weights, search.node_bound = found.columns[:width], found.columns[width:], part.bound
            if not len(columns := fractional(point, self._first.integer)) and part.bound < search.cutoff:
                self._try(np.where(self._first.integer, point.round(), point))
            if part.bound >= search.cutoff:
                return search.frontier.close(part.bound)
            mixed, reach = part.cells.most_mixed(weights), found.objective + found.reduced_costs[width:]
            search.frontier.close(float(reach.min(where=reach >= search.cutoff, initial=math.inf)))
            cells, rank = part.cells.only(is_kept := reach < search.cutoff), (reach - weights)[is_kept]
            coarse = np.flatnonzero(cells.most - cells.least > search.slack(part.bound) / (2 * len(self._blocks)))
            chosen = coarse[np.argsort(rank[coarse], kind="stable")][: _CELLS_AT_ONCE * len(self._blocks)]
            part, is_settled = replace(part, cells=cells.halved(chosen)), not len(columns) and mixed is None
            if is_settled and not len(chosen):
                return search.frontier.close(part.bound)
            left = min(search.cutoff - part.bound, 0.05 * abs(part.bound))
            if not is_settled and (rise < _WORTH_HALVING * left or not len(chosen)):
                break
        if len(columns):
            column = int(columns[np.argmax(np.abs(self._first.cost[columns] * np.sin(np.pi * point[columns])))])
            return self._push(*children(part, column, point[column]))
        assert mixed is not None
        return self._push(*(replace(part, cells=each) for each in part.cells.parted(*mixed)))

    def _mixing(self, part: _Part) -> LinearProgram:
        first, cells, (height, width) = self._first, part.cells, self._first.matrix.shape
        choices = np.vstack(
            [np.zeros((height, len(cells.blocks))), -cells.low.T, np.eye(len(self._blocks))[cells.blocks].T]
        )
        today = np.vstack([first.matrix.toarray(), self._tenders, np.zeros((len(self._blocks), width))])
        tenders, ones = np.zeros(len(self._tenders)), np.ones(len(self._blocks))
        return replace(
            replace(first, lower=part.lower, upper=part.upper).with_slack_bounds(len(cells.blocks)),
            cost=np.append(first.cost, cells.least),
            matrix=sparse.csr_array(np.hstack([today, choices])),
            row_lower=np.concatenate([first.row_lower, tenders, ones]),
            row_upper=np.concatenate([first.row_upper, tenders + np.inf, ones]),
        )

    def _try(self, point: Floats) -> None:
        self._visits += 1
        self._search.offer(point, cost := self._cost_of(point))
        # Ever more seldom.
        if self._visits >= 8 and self._visits.bit_count() == 1:
            self._climb(point, cost)

    def _climb(self, point: Floats, best: float) -> None:
        """A search that moves one or two amounts at a time, since a mixture's own point may just miss many steps."""
        first, random = self._first, np.random.default_rng(self._visits)
        amounts, step = np.flatnonzero(~first.integer & (first.lower < first.upper)), 0.1 * np.abs(point).max()
        for number in range(_MOVES * bool(len(amounts))):
            trial, (one, other) = point.copy(), random.choice(amounts, 2)
            trial[one] += (move := step * random.normal() * 0.03 ** (number / _MOVES))
            trial[other] -= move * (one != other) * random.integers(2)
            activity = first.matrix @ (trial := np.clip(trial, first.lower, first.upper))
            is_allowed = ((first.row_lower - 1e-9 <= activity) & (activity <= first.row_upper + 1e-9)).all()
            if is_allowed and (cost := self._cost_of(trial)) < best:
                point, best = trial, cost
        self._search.offer(point, best)

    def _cost_of(self, point: Floats) -> float:
        later = sum(self._staircase.cost_at(each, self._tenders @ point) for each in range(len(self._blocks)))
        return float(self._first.cost @ point) + self._first.offset + later

    def _push(self, *parts: Node) -> None:
        for part in parts:
            self._search.frontier.push(part)
