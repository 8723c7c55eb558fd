"""Nested Benders decomposition (Birge, 1985) on a listed tree, with cuts shared among nodes whose futures are alike.

Each sweep carries the policy out on every path, which gives its exact cost, and then cuts from the leaves up where
the cuts so far were most wrong. Whole numbers are found node by node under the cuts of the relaxation.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from planner.methods.multistage.problem import Multistage
from planner.methods.multistage.restating import restated
from planner.methods.multistage.stages import Stages
from planner.methods.multistage.subproblem import Effort
from planner.methods.multistage.team import Team
from planner.methods.multistage.training import RELAXED_GAP, Training
from planner.methods.multistage.walking import Paths, Visit, Walk
from planner.methods.trees.extensive_form import decided_at_root
from planner.methods.trees.risk import WorstPath
from planner.methods.trees.task import Task
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.status import SolverError, Status, UnsupportedError, is_closed, relative_gap
from planner.solvers.highs import Solution
from planner.uncertainty.lattice import NOWHERE, commits_step_by_step, lattice_of
from planner.uncertainty.tree import branches_once

# At most so many cuts for one fork in a sweep, and none where all the rest of the error is a share of the gap.
_CUTS_PER_FORK, _SHARE_OF_GAP = 25, 0.1
_FIRST_PASSES, _PASSES_FOR_TODAY = 20, 20
# A round with whole numbers is followed by another if it closed this share of a large gap, or of a small one.
_WORTH_A_ROUND, _SMALL_GAP = (0.02, 0.15), 0.01
# In nonzeros and whole numbers over all paths. Below these, one model is quicker, or proves more.
_SIZE, _SIZE_WITH_WHOLE_NUMBERS, _MANY_WHOLE_NUMBERS = 2_000_000, 150_000, 1500
_MOST_IDLE_SWEEPS, _MOST_DEAD_ENDS = 3, 5


def solve_nested_benders(task: Task, monitor: Monitor, *, samples: bool = False) -> Solution:
    """With `samples` it is SDDP, whose passes follow drawn paths. The sweeps then mainly tell what the policy costs."""
    return Sweeping(task, samples=samples).solve(monitor)


def is_worth_sweeping(task: Task) -> bool:
    """A tree of several stages whose extensive form is large, or has too many whole numbers to search."""
    if branches_once(task.tree) or task.service or (task.risk.weight and task.risk != WorstPath()):
        return False
    later = int((task.free_integers & ~decided_at_root(task.program, task.tree)).sum())
    is_large = task.size >= (_SIZE_WITH_WHOLE_NUMBERS if later * len(task.tree) >= _MANY_WHOLE_NUMBERS else _SIZE)
    return is_large and commits_step_by_step(task.tree)


class Sweeping:
    def __init__(self, task: Task, *, samples: bool = False) -> None:
        if not commits_step_by_step(task.tree):
            raise UnsupportedError("It needs a tree whose nodes commit for the periods that their children reveal.")
        stages = Stages(restated(task.program, task.fixed, task.risk, task.tree.values))
        lattice, routes = lattice_of(task.tree, task.program.value_period, stages.remembered)
        self._task, self._samples = task, samples
        problem = Multistage(stages, lattice, task.risk == WorstPath())
        self.training = Training(Team(problem, task.executor), task.accuracy)
        self._paths = Paths(problem, task.tree.values, routes)
        self._best: Walk | None = None
        self._cost = math.inf

    def solve(self, monitor: Monitor) -> Solution:
        training, gap = self.training, self._task.accuracy.gap
        with suppress(StoppedError):
            self.relax(monitor)
            if training.effort and training.bound < math.inf:
                self._make_whole(monitor)
        if self._best is None:
            is_refuted = training.bound == math.inf
            return Solution(Status.INFEASIBLE if is_refuted else Status.NO_SOLUTION, bound=training.bound)
        paths, bound = self._best.columns(self._task.program.width).toarray(), min(training.bound, self._cost)
        status = Status.OPTIMAL if is_closed(self._cost, bound, gap) else Status.FEASIBLE
        today = np.where(decided_at_root(self._task.program, self._task.tree), paths[0], np.nan)
        return Solution(status, self._cost, bound, today, paths=paths)

    def relax(self, monitor: Monitor) -> None:
        """Solve the relaxation. With whole numbers still to be found, it leaves them most of the time."""
        training, quiet, least, idle = self.training, monitor.with_listener(None), math.inf, 0
        gap = max(training.accuracy.gap / 2, RELAXED_GAP) if training.effort else training.accuracy.gap
        hurried = monitor.lasting(monitor.seconds_left * (0.3 if training.effort else 1))
        # Drawn paths teach more for their cost than a sweep does, where many nodes share each fork.
        is_shared = len(training.problem.lattice.forks) < len(self._task.tree) / 5
        passes = _FIRST_PASSES * (self._samples or is_shared)
        training.sample(passes, quiet)
        while training.bound < math.inf and idle < _MOST_IDLE_SWEEPS:
            cuts, before = len(training.team.cuts), training.team.solves
            walk = self._sweep(None, monitor)
            least, solves = min(least, self._cost_of(walk)), training.team.solves - before
            if is_closed(least, training.bound, gap) or (training.effort and hurried.should_stop()):
                return
            self._cut_back(walk, gap * (not idle), quiet)
            if passes and not is_closed(least, training.bound, gap):
                each = 2 * walk.steps.shape[1] * max(len(fork.children) for fork in training.problem.lattice.forks)
                training.sample(max(passes // 2 * self._samples, solves // each), quiet)
            monitor.report(Bounds(self._cost, min(self._cost, training.bound)))
            if is_closed(least, training.bound, gap):
                return
            idle = (idle + 1) * (len(training.team.cuts) == cuts)
        if least == math.inf and training.bound < math.inf:
            raise SolverError("The solver’s rounding kept the stages from agreeing.")

    def _make_whole(self, monitor: Monitor) -> None:
        training, quiet, gap = self.training, monitor.with_listener(None), self._task.accuracy.gap
        effort, left, dead_ends = training.effort, math.inf, 0
        while True:
            walk = self._sweep(effort, monitor)
            if is_closed(self._cost, training.bound, gap):
                return
            if effort and effort.is_wide:
                training.settle_today(_PASSES_FOR_TODAY, monitor, aim=self._cost)
            else:
                training.settle_today(_PASSES_FOR_TODAY, quiet)
            monitor.report(Bounds(self._cost, min(self._cost, training.bound)))
            if training.bound == math.inf or is_closed(self._cost, training.bound, gap):
                return
            before, left = left, relative_gap(self._cost, training.bound)
            if left == math.inf and (dead_ends := dead_ends + 1) == _MOST_DEAD_ENDS:
                raise SolverError("Node by node, it found no whole numbers that suit every future.")
            if left < math.inf and left >= before * (1 - _WORTH_A_ROUND[left < _SMALL_GAP]):
                return
            if not training.has_binary_state:
                self._cut_back(walk, gap, quiet, explores=True)
            effort = training.wider()

    def _sweep(self, effort: Effort | None, monitor: Monitor) -> Walk:
        training = self.training
        walk = self._paths.walk(partial(training.decide, monitor=monitor.with_listener(None), effort=effort))
        if bool(effort) == bool(training.effort) and (cost := self._cost_of(walk)) < self._cost:
            self._best, self._cost, task = walk, cost, self._task
            first = replace(walk, steps=walk.steps[:1], fails=walk.fails[:1]).columns(task.program.width).toarray()[0]
            today = np.where(decided_at_root(task.program, task.tree), first, np.nan)
            monitor.report(Bounds(cost, min(cost, training.bound), today))
        return walk

    def _cost_of(self, walk: Walk) -> float:
        if walk.fails.any():
            return math.inf
        if walk.problem.is_worst_case:
            return float(walk.costs_to_go[:, 0].max())
        chances = self._task.tree.probabilities
        return float(chances @ walk.costs_to_go[:, 0] + round(1 - chances.sum(), 12) * walk.paid_today)

    def _cut_back(self, walk: Walk, gap: float, monitor: Monitor, *, explores: bool = False) -> None:
        """With `explores`, whole passes start from the states too, as the relaxation has not been near them."""
        training, costs, chances = self.training, walk.costs_to_go, self._task.tree.probabilities
        scale = abs(training.bound) if math.isfinite(training.bound) else 0.0
        if walk.problem.is_worst_case:
            chances = (costs[:, 0] > training.bound + gap * scale / 2) * 1.0
        futures = np.array([each.future for _, each in walk.decisions] + [-np.inf])
        for depth in reversed(range(len(walk.visits))):
            alive = np.flatnonzero(walk.visited[:, depth] != NOWHERE)
            errors = costs[alive, depth] - (futures[walk.steps[alive, depth - 1]] if depth else -np.inf)
            weighted = np.where(np.isinf(errors), 1e300 / len(chances), chances[alive] * np.minimum(errors, 1e300))
            errors = np.bincount(walk.visited[alive, depth], np.maximum(weighted, 0), len(walk.visits[depth]))
            order = np.argsort(errors)
            order = order[errors[order].cumsum() > _SHARE_OF_GAP * gap * scale / len(walk.visits)][::-1]
            chosen = _first_of_each_fork([walk.visits[depth][at] for at in order])
            if explores and chosen:
                training.sample(len(chosen), monitor, [(each.fork, each.state) for each in chosen])
            else:
                training.refine(chosen, monitor)
        training.raise_bound(monitor)


def _first_of_each_fork(visits: list[Visit]) -> list[Visit]:
    chosen: dict[int, list[Visit]] = {}
    for visit in visits:
        chosen.setdefault(visit.fork, []).append(visit)
    return [visit for fork in sorted(chosen) for visit in chosen[fork][:_CUTS_PER_FORK]]
