"""Dual decomposition (Carøe and Schultz, 1999): each scenario decides today for itself, at prices that sum to its cost.

max Σ_s p_s min {μ_s x + q_s y} over Σ_s p_s μ_s = c is a lower bound. The prices come from a master that mixes the
solutions so far, within a box around the best prices (Marsten's boxstep). Branching makes the scenarios agree.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.decomposition.branching import BranchAndBound, Node, children, fractional
from planner.methods.decomposition.integer_recourse import IntegerRecourse
from planner.methods.decomposition.stages import split
from planner.methods.evaluation.second_stage import SecondStage, batches
from planner.methods.trees.task import Task
from planner.program.linear import Assembly
from planner.program.monitor import Monitor, StoppedError
from planner.program.status import SolverError, Status, UnsupportedError
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution, checked
from planner.study.arrays import Floats, Ints

_ROUNDS_AT_THE_ROOT, _ROUNDS_AT_A_NODE, _ROUNDS_BETWEEN_PLANS = 60, 6, 5
# A jump in a scenario's cost can keep the bounds apart however finely an amount is split.
_DEEPEST = 40


@dataclass(frozen=True, kw_only=True)
class _Part(Node):
    prices: Floats
    # The scenarios' solutions so far: whose each is, its first stage, and its later cost.
    owners: Ints
    points: Floats
    costs: Floats
    depth: int = 0


def solve_by_dual_decomposition(task: Task, monitor: Monitor) -> Solution:
    return DualDecomposition(task, monitor).run()


class DualDecomposition:
    def __init__(self, task: Task, monitor: Monitor) -> None:
        if task.risk.weight:
            raise UnsupportedError("It treats only the expected cost, with no weight on bad cases.")
        self._task, self._stages = task, (stages := split(task.program, task.tree, task.fixed))
        self._search, self._monitor = BranchAndBound(stages, task.accuracy, monitor), monitor.with_listener(None)
        self._whole = IntegerRecourse(stages, task.accuracy, monitor, task.executor)
        self._alone = SecondStage(replace(task.program, costs=stages.later.costs), np.zeros_like(stages.is_first))
        self._chances, self._tried = stages.tree.probabilities, set[bytes]()
        self.nodes = 0

    def run(self) -> Solution:
        first, paths = self._stages.first, len(self._chances)
        prices, none = np.tile(first.cost / self._chances.sum(), (paths, 1)), np.empty((0, len(first.cost)))
        root = _Part(
            -math.inf, first.lower, first.upper, prices=prices, owners=np.arange(0), points=none, costs=np.empty(0)
        )
        self._search.search(root, self._explore)
        return self._search.solution()

    def _explore(self, part: _Part) -> None:
        search, prices, best, cost = self._search, part.prices, -math.inf, np.abs(self._stages.first.cost)
        self.nodes += 1
        reach = np.maximum(cost, 0.1 * cost.mean() or 1.0)
        for number in range(_ROUNDS_AT_A_NODE if part.depth else _ROUNDS_AT_THE_ROOT):
            value, part = self._priced(part, prices)
            if value > best:
                part, best, reach = replace(part, prices=prices, bound=max(part.bound, value)), value, 1.5 * reach
            else:
                reach = 0.6 * reach
            search.node_bound = part.bound
            search.tell()
            if part.bound >= search.cutoff:
                return search.frontier.close(part.bound)
            promised, prices, point, weights = self._mixed(part, reach)
            is_stalled = promised - best <= search.slack(best) / 4
            if is_stalled or not number % _ROUNDS_BETWEEN_PLANS:
                self._try_near(part, point)
            if is_stalled:
                break
        return self._branch(part, point, weights)

    def _priced(self, part: _Part, prices: Floats) -> tuple[float, _Part]:
        """The bound at these prices, and the part with each scenario's new solution."""
        stages, alone, monitor = self._stages, self._alone, self._monitor
        accuracy = replace(self._task.accuracy, gap=self._task.accuracy.gap / 10, is_lean=True)

        def solve(path: int) -> Solution:
            if (linear := alone.at(np.zeros(len(stages.is_first)), stages.tree.values[path])) is None:
                return Solution(Status.INFEASIBLE, bound=math.inf)
            cost, low, high = linear.cost.copy(), stages.widened(part.lower), stages.widened(part.upper)
            cost[stages.is_first] += prices[path]
            linear = replace(linear, cost=cost, lower=np.fmax(linear.lower, low), upper=np.fmin(linear.upper, high))
            return highs.solve(linear, accuracy, monitor)

        parts = self._task.executor.map(lambda paths: [solve(each) for each in paths], batches(len(prices)))
        found = [each for own in parts for each in own]
        if any(each.status is Status.UNBOUNDED for each in found):
            raise UnsupportedError("It needs limits on today’s decisions, and some of these have none.")
        if any(each.status is Status.INFEASIBLE for each in found):
            return math.inf, part
        if len(solutions := [each.columns for each in found if each.columns is not None]) < len(found):
            raise StoppedError
        points = np.array(solutions)[:, stages.is_first]
        costs = np.array([each.objective for each in found]) - (prices * points).sum(axis=1)
        owners = np.append(part.owners, np.arange(len(found)))
        grown = replace(
            part, owners=owners, points=np.vstack([part.points, points]), costs=np.append(part.costs, costs)
        )
        return float(self._chances @ [each.bound for each in found]), grown

    def _mixed(self, part: _Part, reach: Floats) -> tuple[float, Floats, Floats, Floats]:
        """The master's value, its prices, its first stage, and the weight of each solution."""
        (paths, width), chances, assembly, count = part.prices.shape, self._chances, Assembly(), len(part.owners)
        today, weights = assembly.columns(width, -np.inf), assembly.columns(count)
        over, under = assembly.columns(paths * width), assembly.columns(paths * width)
        assembly.charge(today, self._stages.first.cost)
        assembly.charge(weights, chances[part.owners] * part.costs)
        assembly.charge(over, (chances[:, None] * (reach + part.prices)).ravel())
        assembly.charge(under, (chances[:, None] * (reach - part.prices)).ravel())
        places = (part.owners[:, None] * width + np.arange(width)).ravel(), np.arange(count).repeat(width)
        mixing = sparse.csr_array((-part.points.ravel(), places), shape=(paths * width, count))
        assembly.rows((mixing, weights), (1.0, np.tile(today, paths)), (1.0, over), (-1.0, under), lower=0.0, upper=0.0)
        assembly.rows(
            (sparse.csr_array((np.ones(count), (part.owners, np.arange(count)))), weights), lower=1.0, upper=1.0
        )
        found = checked(highs.solve(assembly.finish(), Accuracy(0.0), self._monitor))
        if found.columns is None or found.duals is None:
            raise SolverError("The solver could not price the scenarios.")
        prices = found.duals[: paths * width].reshape(paths, width) / np.where(chances > 0, chances, np.inf)[:, None]
        # The bound holds only if they sum to the cost exactly.
        prices += (self._stages.first.cost - chances @ prices) / chances.sum()
        return found.objective, prices, np.clip(found.columns[today], part.lower, part.upper), found.columns[weights]

    def _try_near(self, part: _Part, point: Floats) -> None:
        """The nearest first stage that meets its own rows, and the nearest that some scenario chose."""
        first, assembly, spread = self._stages.first, Assembly(), np.ptp(part.points, axis=0) + 1e-9
        # Too little of a fixed charge, such as a tenth of a site, rules out all that it allows.
        point = np.where(first.integer, np.ceil(point - 1e-3), point)
        today, strays = (
            assembly.columns(len(point), first.lower, first.upper, first.integer),
            assembly.columns(2 * len(point)),
        )
        assembly.rows((first.matrix, today), lower=first.row_lower, upper=first.row_upper)
        assembly.rows((1.0, today), (1.0, strays[::2]), (-1.0, strays[1::2]), lower=point, upper=point)
        assembly.charge(strays, (np.where(first.integer, 0.1, 1.0) / np.maximum(spread, 1e-3)).repeat(2))
        nearest = highs.solve(assembly.finish(), Accuracy(0.01), self._monitor).columns
        chosen = part.points[(np.abs(part.points - point) / spread).sum(axis=1).argmin()]
        for candidate in (chosen,) if nearest is None else (nearest[today], chosen):
            if (key := candidate.round(9).tobytes()) not in self._tried:
                self._tried.add(key)
                self._try(candidate)

    def _try(self, point: Floats) -> None:
        search = self._search

        def total(costs: Floats) -> float:
            return math.inf if np.isinf(costs).any() else float(self._stages.first.cost @ point + self._chances @ costs)

        slack = search.slack(search.node_bound) / 10
        costs = self._whole.close_in(point, slack, lambda each: total(each.low) >= search.objective, guess_first=False)
        search.offer(point, total(costs.high), costs.paths)

    def _branch(self, part: _Part, point: Floats, weights: Floats) -> None:
        """On a fractional whole number, or else where the scenarios disagree most."""
        first, weights = self._stages.first, weights * (self._chances[part.owners] + 1e-9)
        disagreement = (
            weights @ np.abs(part.points - point) * (np.abs(first.cost) + np.abs(part.prices).mean(axis=0) + 1e-6)
        )
        among = fractional(point, first.integer)
        column = int(among[disagreement[among].argmax()] if len(among) else disagreement.argmax())
        used = part.points[weights > 0, column]
        if part.bound >= self._search.cutoff or part.depth >= _DEEPEST or (np.ptp(used) < 1e-9 and not len(among)):
            self._try_near(part, point)
            return self._search.frontier.close(part.bound)
        middle = float(point[column]) if len(among) else (used.min() + used.max()) / 2
        for side, child in enumerate(children(part, column, middle)):
            assert isinstance(child, _Part)
            if not first.integer[column]:
                (child.upper, child.lower)[side][column] = middle
            is_kept = (child.lower[column] <= part.points[:, column]) & (part.points[:, column] <= child.upper[column])
            kept = {name: getattr(part, name)[is_kept] for name in ("owners", "points", "costs")}
            self._search.frontier.push(replace(child, depth=part.depth + 1, **kept))
        return None
