"""The L-shaped method: min c x + Σ_s p_s θ_s with Benders cuts θ_s >= π (h_s − T_s x) (Zhao, section 2.3.1).

Its integer form adds the cuts of Laporte and Louveaux for binary x (Ntaimo, section 4.4).

Both run in one search tree over an LP master, so that no cut is found twice and no master is solved from scratch.
"""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum

import numpy as np

from planner.methods.decomposition.branching import BranchAndBound, Node, PseudoCosts, children, fractional
from planner.methods.decomposition.cuts import ScenarioCuts
from planner.methods.decomposition.integer_recourse import Costs, IntegerRecourse
from planner.methods.decomposition.master import Master, MasterSolution
from planner.methods.decomposition.separation import Separator
from planner.methods.decomposition.stages import TwoStages, split, with_count
from planner.methods.trees.task import Task
from planner.methods.trees.valid_inequalities import with_links
from planner.methods.trees.whole_tree import solve_future
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.status import Status, UnsupportedError
from planner.solvers.blas import one_blas_thread
from planner.solvers.highs import Solution
from planner.study.arrays import Floats

# More groups give a better picture in fewer rounds, but a search tree solves its master thousands of times.
_GROUPS_TO_SEARCH, _GROUPS_OTHERWISE = 3, 100
_ROUNDS_AT_A_NODE = 3
_NODES_BETWEEN_DIVES = 50
_ROUNDS_TO_STALL, _ROOT_PROGRESS, _HEAVY_ROOT_PROGRESS = 8, 5e-3, 5e-4
_PASSES_BEFORE_A_GUESS = 6


class _Visit(IntEnum):
    """How much is known of a whole point."""

    NEW = 0
    # A sample of the scenarios no longer cuts it off.
    CUT = 1
    # A large sample has had its say.
    SAMPLED = 2
    SETTLED = 3


def solve_l_shaped(task: Task, monitor: Monitor) -> Solution:
    if (stages := split(task.program, task.tree, task.fixed)).has_integer_recourse:
        raise UnsupportedError("It needs continuous later decisions, and some of these are whole numbers.")
    if not (stages.is_heavy and stages.first.integer.any()):
        return Search(task, stages, monitor).run(task.start)

    def tell(bounds: Bounds) -> None:
        monitor.report(bounds if bounds.columns is None else replace(bounds, columns=bounds.columns[:-1]))

    task = with_count(task)
    stages = split(task.program, task.tree, task.fixed)
    found = Search(task, stages, monitor.with_listener(tell if monitor.listener else None)).run(task.start)
    return found if found.columns is None else replace(found, columns=found.columns[:-1])


def solve_integer_l_shaped(task: Task, monitor: Monitor) -> Solution:
    (stages := split(task.program, task.tree, task.fixed)).require_binary()
    return Search(task, stages, monitor).run(task.start)


class Search:
    def __init__(self, task: Task, stages: TwoStages, monitor: Monitor) -> None:
        risk, accuracy, executor = task.risk, task.accuracy, task.executor
        self._stages, self._accuracy, self._monitor = stages, accuracy, monitor
        first, paths = stages.first, len(stages.tree)
        self._is_searched = bool((first.integer & (first.lower < first.upper)).any())
        groups = min(paths, _GROUPS_TO_SEARCH if self._is_searched and not stages.is_heavy else _GROUPS_OTHERWISE)
        self._master = Master(first, stages.tree.probabilities, groups, risk, monitor)
        self._cuts = ScenarioCuts(replace(stages, later=with_links(stages.later, stages.is_first)), monitor, executor)
        self._separator = Separator(self._cuts, self._master, paths, accuracy.seed)
        self._whole = IntegerRecourse(stages, accuracy, monitor, executor) if stages.has_integer_recourse else None
        self._search, self._pseudo_costs = BranchAndBound(stages, accuracy, monitor), PseudoCosts(len(first.cost))
        self._untried: Floats | None = None
        self._visits: defaultdict[bytes, _Visit] = defaultdict(lambda: _Visit.NEW)
        self._next_guess = _PASSES_BEFORE_A_GUESS * paths + 500
        self.nodes = 0

    def run(self, start: Floats | None = None) -> Solution:
        first = self._stages.first
        if start is not None and np.isnan(start[self._stages.is_first]).any():
            # A plan holds only the named decisions, and a master needs all of today's.
            start = None
        with suppress(StoppedError), one_blas_thread():
            if (first.lower > first.upper).any() or not self._solve_root(start):
                return Solution(Status.INFEASIBLE, bound=math.inf)
            self._search.search(Node(self._search.node_bound, first.lower, first.upper), self._descend)
        if self._search.objective == math.inf and self._untried is not None:
            return Solution(Status.FEASIBLE, math.inf, self._search.bound, self._stages.widened(self._untried))
        return self._search.solution()

    def _solve_root(self, start: Floats | None) -> bool:
        """Cuts are sought between the master's point and a centre (Ben-Ameur and Neto, 2007). False if infeasible."""
        first, master, separator = self._stages.first, self._master, self._separator
        centre = self._starting_point() if start is None else start[self._stages.is_first]
        if centre is None:
            return False
        master.centre_box(centre)
        if not (self._is_searched or self._whole):
            return self._solve_continuous(centre)
        if start is not None and self._whole:
            self._guess(centre, self._whole)
        elif start is not None:
            self._try(centre, None)
        is_boxed = np.isfinite(first.upper - first.lower) & first.integer
        middle = (
            np.where(is_boxed, np.nan_to_num(first.lower, neginf=0) + np.nan_to_num(first.upper, posinf=0), 2 * centre)
            / 2
        )
        centre, step, history = (centre + middle) / 2, 0.3, []
        separator.roughly(centre, None, 0.0)
        while relaxed := master.solve(first.lower, first.upper):
            if relaxed.is_bound:
                self._search.node_bound = max(self._search.node_bound, relaxed.value)
                self._search.tell()
            history.append(relaxed.value)
            enough = (_HEAVY_ROOT_PROGRESS if self._stages.is_heavy else _ROOT_PROGRESS) * abs(relaxed.value)
            if len(history) > _ROUNDS_TO_STALL and abs(history[-1] - history[-_ROUNDS_TO_STALL]) <= enough:
                break
            rise = separator.roughly(centre + step * (relaxed.point - centre), relaxed, enough)
            if rise <= enough and step == 1:
                break
            step = 1.0 if rise <= enough else 0.3
            centre = centre + 0.3 * (relaxed.point - centre)
            master.tidy()
        separator.interior = 0.9 * centre + 0.1 * middle
        return relaxed is not None

    def _starting_point(self) -> Floats | None:
        """The first stage of the mean scenario's LP, or any that meets its own rows."""
        stages = self._stages
        if stages.is_heavy and np.isfinite(stages.first.upper - stages.first.lower).all():
            return (stages.first.lower + stages.first.upper) / 2
        columns = solve_future(stages.relaxed, stages.tree.mean, {}, self._accuracy, self._monitor).columns
        if columns is not None:
            return columns[stages.is_first]
        self._master.centre_box(np.zeros(1))
        relaxed = self._master.solve(stages.first.lower, stages.first.upper)
        return relaxed.point if relaxed else None

    def _solve_continuous(self, centre: Floats) -> bool:
        """The centre is the best point so far, and the step grows while it keeps improving."""
        first, master, step = self._stages.first, self._master, 0.5
        self._try(centre, None)
        while relaxed := master.solve(first.lower, first.upper):
            if relaxed.is_bound:
                self._search.node_bound = max(self._search.node_bound, relaxed.value)
                self._search.tell()
            if self._search.node_bound >= self._search.cutoff:
                break
            before, is_far = self._search.objective, step == 1 or self._search.objective == math.inf
            rise = self._try(
                relaxed.point if is_far else self._search.best + step * (relaxed.point - self._search.best), relaxed
            )
            if not rise and is_far:
                if relaxed.is_bound:
                    break
                master.widen_box()
            step = (
                1.0
                if not rise
                else min(0.5, 1.25 * step)
                if self._search.objective < before
                else max(0.1, 0.8 * min(step, 0.5))
            )
            master.tidy()
        return relaxed is not None

    def _try(self, point: Floats, relaxed: MasterSolution | None, enough: float = math.inf) -> float:
        rise = self._separator.exactly(point, relaxed, enough)
        if (costs := self._separator.costs) is not None and not self._whole:
            self._search.offer(point, self._master.total(costs, point))
        return rise

    def _descend(self, node: Node | None) -> None:
        """Now and then it dives, for a plan. Otherwise the best node is next, which wastes no work."""
        is_diving = self._wants_a_plan
        while node:
            self.nodes += 1
            self._search.node_bound = node.bound
            self._master.tidy()
            found = self._bound_node(node)
            if found is None:
                break
            node, relaxed = found
            columns = fractional(relaxed.point, self._stages.first.integer)
            if self._stages.is_heavy and (is_count := self._stages.first.upper[columns] > 1).any():
                columns = columns[is_count]
            column = self._pseudo_costs.choose(node, relaxed.point, columns, self._master.probe)
            if is_diving:
                column = int(columns[np.argmax(relaxed.point[columns] % 1)])
            down, up = children(node, column, relaxed.point[column])
            self._search.frontier.push(down)
            if not is_diving:
                self._search.frontier.push(up)
            node = up if is_diving else None

    def _bound_node(self, node: Node) -> tuple[Node, MasterSolution] | None:
        """Cut until the node is closed, or is put back, or has a fractional point to branch on."""
        first, rounds, start = self._stages.first, 0, node
        while relaxed := self._master.solve(node.lower, node.upper):
            if relaxed.is_bound:
                node = replace(node, bound=max(node.bound, relaxed.value), step=None)
                node = self._search.frontier.narrowed(node, relaxed, first.integer, self._search.cutoff)
                self._search.node_bound = node.bound
            if node.bound >= self._search.cutoff:
                self._search.frontier.close(node.bound)
                break
            enough = self._worth_cutting(relaxed)
            if len(fractional(relaxed.point, first.integer)):
                rounds += 1
                if (
                    rounds > _ROUNDS_AT_A_NODE
                    or self._separator.roughly(relaxed.point, relaxed, enough, may_sample=not self._whole) <= enough
                ):
                    self._pseudo_costs.learn(start, node.bound)
                    return node, relaxed
            elif not self._cut_off(node, relaxed, enough):
                break
        self._pseudo_costs.learn(start, node.bound)
        return None

    def _worth_cutting(self, relaxed: MasterSolution) -> float:
        """The least rise that is worth another round."""
        return 0.05 * min(self._search.cutoff - relaxed.value, 0.1 * abs(relaxed.value)) + 1e-7 * abs(relaxed.value)

    def _cut_off(self, node: Node, relaxed: MasterSolution, enough: float) -> bool:
        """For a whole point. False where the node is done with for now."""
        point = np.where(self._stages.first.integer, np.round(relaxed.point), relaxed.point) + 0.0
        visits = self._visits[key := point.tobytes()]
        if visits < _Visit.CUT:
            if self._separator.roughly(point, relaxed, enough) > enough:
                return True
            self._visits[key] = _Visit.CUT
        if self._whole and visits < _Visit.SETTLED:
            # Searching every scenario is dear, so it waits until no other node looks better.
            if node.bound > self._search.frontier.best:
                if self._wants_a_plan:
                    self._guess(point, self._whole)
                self._search.frontier.push(node)
                return False
            if visits < _Visit.SAMPLED:
                self._visits[key] = _Visit.SAMPLED
                if self._separator.closely(point, relaxed):
                    return True
            self._settle(point, self._whole)
            self._visits[key] = _Visit.SETTLED
            return True
        if visits < _Visit.SETTLED:
            rise = self._try(point, relaxed, enough)
            if self._separator.costs is not None:
                self._visits[key] = _Visit.SETTLED
            if rise:
                return True
        if not relaxed.is_bound:
            self._master.widen_box()
            return True
        # The master is as exact here as its tolerances allow.
        self._search.frontier.close(node.bound)
        return False

    @property
    def _wants_a_plan(self) -> bool:
        """Trying a point in every scenario must stay a small share of the work."""
        if not self._whole:
            return self._search.objective == math.inf or self._stages.is_heavy or self.nodes % _NODES_BETWEEN_DIVES == 0
        return self._cuts.solved >= self._next_guess

    def _guess(self, point: Floats, whole: IntegerRecourse) -> None:
        self._next_guess = 3 * self._cuts.solved
        costs = whole.close_in(point, 0.0, lambda _: True, guess_first=True)
        self._search.offer(point, self._master.total(costs.high, point), costs.paths)

    def _settle(self, point: Floats, whole: IntegerRecourse) -> None:
        """Find the point's cost, or prove that it cannot win, and add the integer optimality cut."""
        master = self._master

        def is_settled(costs: Costs) -> bool:
            self._search.offer(point, master.total(costs.high, point), costs.paths)
            return master.total(costs.low, point) >= self._search.cutoff

        if self._search.objective == math.inf:
            # The first verdict can take long, and a stop meanwhile should still leave the likeliest plan.
            self._untried = point
            self._monitor.report(Bounds(math.inf, self._search.bound, self._stages.widened(point)))
        costs = whole.close_in(
            point,
            self._search.slack(self._search.node_bound) / 4,
            is_settled,
            guess_first=self._search.objective == math.inf,
        )
        cost, self._untried = master.total(costs.low, point), None
        distance = self._stages.distance_from(point)
        if cost >= self._search.objective:
            master.forbid(np.eye(1, len(distance), len(point)) - distance)
        else:
            master.lift(cost * np.eye(1, len(distance), len(point))[0] - max(0.0, cost - self._search.bound) * distance)
