"""The search tree over the whole numbers of a master: its open nodes, and what to branch on."""

import heapq
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import TypeVar, cast

import numpy as np

from planner.methods.decomposition.master import MasterSolution
from planner.methods.decomposition.stages import TwoStages
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.status import Status, is_closed
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Flags, Floats, Ints

_WHOLE = 1e-6
_MOST_PROBED = 8


@dataclass(frozen=True)
class Node:
    bound: float
    lower: Floats
    upper: Floats
    # What made it: the column, whether it went up, and how far. None once that has been learnt from.
    step: tuple[int, int, float] | None = None


_Node = TypeVar("_Node", bound=Node)


@dataclass
class Frontier:
    """The open nodes, best first."""

    _heap: list[tuple[float, int, Node]] = field(default_factory=list)
    _order: "count[int]" = field(default_factory=count)
    # The least bound among nodes that were closed without being proven worse than the incumbent.
    closed: float = math.inf

    def __bool__(self) -> bool:
        return bool(self._heap)

    @property
    def best(self) -> float:
        return self._heap[0][0] if self._heap else math.inf

    def push(self, node: Node) -> None:
        heapq.heappush(self._heap, (node.bound, -next(self._order), node))

    def pop(self) -> Node:
        return heapq.heappop(self._heap)[2]

    def close(self, bound: float) -> None:
        self.closed = min(self.closed, bound)

    def narrowed(self, node: Node, relaxed: MasterSolution, integer: Flags, cutoff: float) -> Node:
        """A column stays at its bound where one step off it would cost more than is left to gain."""
        beyond = relaxed.value + np.abs(relaxed.reduced_costs)
        is_held = integer & (node.lower < node.upper) & (beyond >= cutoff)
        if relaxed.value >= cutoff or not is_held.any():
            return node
        self.close(float(beyond[is_held].min()))
        held = np.round(relaxed.point)
        lower = np.where(is_held & (relaxed.reduced_costs < 0), held, node.lower)
        return replace(node, lower=lower, upper=np.where(is_held & (relaxed.reduced_costs > 0), held, node.upper))


class BranchAndBound:
    """The node loop of every search tree here, with its open nodes, its incumbent, and what is proven."""

    def __init__(self, stages: TwoStages, accuracy: Accuracy, monitor: Monitor) -> None:
        self._stages, self._accuracy, self._monitor = stages, accuracy, monitor
        self.frontier = Frontier()
        self.objective = math.inf
        self.best: Floats = np.zeros(0)
        self._paths: Floats | None = None
        # The bound of the node that is being worked on.
        self.node_bound = -math.inf

    @property
    def bound(self) -> float:
        return min(self.node_bound, self.frontier.best, self.frontier.closed, self.objective)

    @property
    def cutoff(self) -> float:
        """A bound from here on leaves nothing worth finding."""
        return self.objective - self.slack(self.objective) if self.objective < math.inf else math.inf

    def slack(self, value: float) -> float:
        return max(self._accuracy.gap, 5e-8) * abs(value) + self._accuracy.absolute_gap

    def search(self, root: _Node, process: Callable[[_Node], object]) -> None:
        """Best bound first, until no open node can beat the incumbent or the monitor stops it."""
        self.frontier.push(root)
        with suppress(StoppedError):
            while self.frontier and self.frontier.best < self.cutoff:
                node = self.frontier.pop()
                self.node_bound = node.bound
                process(cast(_Node, node))
                self.node_bound = math.inf
                self.tell()
            self.node_bound = math.inf

    def offer(self, point: Floats, objective: float, paths: Floats | None = None) -> None:
        if objective < self.objective:
            self._paths = None if paths is None else paths.copy()
            self.objective, self.best = objective, point
            self._monitor.report(Bounds(objective, self.bound, self._stages.widened(point)))

    def tell(self) -> None:
        self._monitor.report(Bounds(self.objective, self.bound))

    def solution(self) -> Solution:
        if self.objective == math.inf:
            return Solution(Status.INFEASIBLE if self.bound == math.inf else Status.NO_SOLUTION, bound=self.bound)
        status = Status.OPTIMAL if is_closed(self.objective, self.bound, self._accuracy.gap) else Status.FEASIBLE
        return Solution(status, self.objective, self.bound, self._stages.widened(self.best), paths=self._paths)


def fractional(point: Floats, integer: Flags) -> Ints:
    return np.flatnonzero(integer & (np.abs(point - np.round(point)) > _WHOLE))


def children(node: Node, column: int, value: float) -> tuple[Node, Node]:
    """Down, then up."""
    lower, upper, floor = node.lower.copy(), node.upper.copy(), math.floor(value)
    lower[column], upper[column] = floor + 1, floor
    return replace(node, upper=upper, step=(column, 0, value - floor)), replace(
        node, lower=lower, step=(column, 1, floor + 1 - value)
    )


class PseudoCosts:
    """How much a unit step of each column has raised the bound, down and up (Achterberg, Koch and Martin, 2005)."""

    def __init__(self, width: int) -> None:
        self._sums, self._counts = np.zeros((width, 2)), np.zeros((width, 2))

    def learn(self, node: Node, bound: float) -> None:
        if node.step and math.isfinite(bound - node.bound):
            column, direction, distance = node.step
            self._sums[column, direction] += max(0.0, bound - node.bound) / distance
            self._counts[column, direction] += 1

    def choose(self, node: Node, point: Floats, columns: Ints, probe: Callable[[Floats, Floats], float]) -> int:
        """A column with no history is tried out first."""
        fraction = point[columns] % 1
        by_doubt = columns[np.argsort(np.abs(fraction - 0.5), kind="stable")]
        for column in by_doubt[self._counts[by_doubt].min(axis=1) == 0][:_MOST_PROBED].tolist():
            for child in children(node, column, point[column]):
                if (bound := probe(child.lower, child.upper)) == math.inf:
                    return int(column)
                self.learn(child, bound)
        usual = self._sums.sum(axis=0) / np.maximum(self._counts.sum(axis=0), 1)
        rates = np.where(self._counts[columns] > 0, self._sums[columns] / np.maximum(self._counts[columns], 1), usual)
        rises = rates * np.column_stack([fraction, 1 - fraction])
        return int(columns[np.argmax(np.prod(rises + 1e-6 * rises.max() + 1e-12, axis=1))])
