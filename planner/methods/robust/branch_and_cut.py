"""min_x c x + (1 − ρ) Q(x, 0) + ρ max_(|u| <= k) Q(x, u) over outages u, in one search tree.

Benders cuts from the worst outages stand in for copies of the recourse.
"""

import math
from dataclasses import replace

import numpy as np

from planner.methods.decomposition.branching import BranchAndBound, Node, PseudoCosts, children, fractional
from planner.methods.decomposition.master import Master, MasterSolution
from planner.methods.robust.assignments import Assignments
from planner.methods.robust.listing import Listing
from planner.methods.trees.risk import WorstPath
from planner.program.monitor import Monitor, StoppedError
from planner.solvers.blas import one_blas_thread
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Flags, Floats, Ints

_ROUNDS_AT_THE_ROOT, _ROUNDS_AT_A_NODE = 60, 4
_LIKELIEST_TO_FAIL = 10
_NODES_BETWEEN_SEARCHES = 300


def solve_by_branch_and_cut(assignments: Assignments, weight: float, accuracy: Accuracy, monitor: Monitor) -> Solution:
    with one_blas_thread():
        return _Search(assignments, weight, accuracy, monitor).run()


class _Search:
    def __init__(self, assignments: Assignments, weight: float, accuracy: Accuracy, monitor: Monitor) -> None:
        self._later, self._weight, self._monitor = assignments, weight, monitor
        first, outages = assignments.stages.first, assignments.outages
        # A source survives if one that cannot fail is open, or more than can fail at once.
        covers = assignments.required * np.where(assignments.can_fail, 1.0, outages + 1.0)
        self._first = first.with_rows(covers, outages + 1.0, np.inf)
        self._rows = self._first.matrix.toarray()
        self._master = Master(self._first, np.ones(1), 1, WorstPath(weight or 1e-12), monitor)
        self._search = BranchAndBound(assignments.stages, accuracy, monitor)
        self._listing = Listing(assignments, self._first, weight)
        self._pseudo_costs, self.nodes = PseudoCosts(len(first.cost)), 0

    def run(self) -> Solution:
        first = self._first
        self._master.add_cuts(self._cuts(first.upper)[0], None)
        self._search.search(Node(-math.inf, first.lower, first.upper), self._process)
        return self._search.solution()

    def _process(self, node: Node) -> None:
        self.nodes += 1
        self._master.tidy()
        start, rounds = node, _ROUNDS_AT_A_NODE if self.nodes > 1 else _ROUNDS_AT_THE_ROOT
        while relaxed := self._master.solve(node.lower, node.upper):
            node = replace(node, bound=max(node.bound, relaxed.value))
            self._search.node_bound = node.bound
            if node.bound >= self._search.cutoff:
                break
            columns, rounds = fractional(relaxed.point, self._first.integer), rounds - 1
            point = relaxed.point if len(columns) else np.round(relaxed.point) + 0.0
            cuts, value = self._cuts(point)
            if not len(columns) and value < self._search.objective:
                self._improve(point)
            is_worth_cutting = rounds >= 0 and value > relaxed.value + 0.1 * min(
                self._search.cutoff - relaxed.value, 0.01 * abs(value)
            )
            if self._master.add_cuts(cuts, relaxed) and (is_worth_cutting or not len(columns)):
                continue
            if len(columns):
                self._pseudo_costs.learn(start, node.bound)
                self._branch(node, relaxed, columns)
                return
            break
        self._pseudo_costs.learn(start, node.bound)
        self._search.frontier.close(node.bound if relaxed else math.inf)

    def _branch(self, node: Node, relaxed: MasterSolution, columns: Ints) -> None:
        if self.nodes % _NODES_BETWEEN_SEARCHES == 1:
            self._improve(self._rounded(relaxed.point))
        node = self._search.frontier.narrowed(node, relaxed, self._first.integer, self._search.cutoff)
        if self._listing.is_short(node):
            self._list(node, relaxed)
            return
        column = self._pseudo_costs.choose(node, relaxed.point, columns, self._master.probe)
        for child in children(node, column, relaxed.point[column]):
            self._search.frontier.push(child)

    def _list(self, node: Node, relaxed: MasterSolution) -> None:
        for plans in self._listing.batches(node, relaxed, self._search.objective):
            if self._monitor.should_stop():
                raise StoppedError
            if found := self._listing.best(plans, self._search.objective):
                self._search.offer(*found)

    def _cuts(self, point: Floats) -> tuple[Floats, float]:
        """For the normal day and the worst outage, with the value that they give. That is exact at a whole point."""
        later, support = self._later, np.flatnonzero(point > 1e-6)
        candidates = support[np.argsort(-point[support], kind="stable")]
        is_whole = (point[support] == 1).all() and self.nodes
        failures = later.failures(
            candidates if is_whole else candidates[later.can_fail[candidates]][:_LIKELIEST_TO_FAIL]
        )
        shares = np.tile(point, (len(failures), 1))
        np.put_along_axis(shares, failures, 0, axis=1)
        worst = failures[np.argmax(later.fractional_costs(shares[:, support], support))] if len(support) else support
        cuts = np.array([later.cut(point, worst[:0]), later.cut(point, worst)])
        return cuts, self._master.value_of(cuts, point)

    def _rounded(self, point: Floats) -> Floats:
        rounded = np.zeros(len(point))
        rounded[np.argsort(-point, kind="stable")[: math.ceil(point.sum() - 1e-6)]] = 1
        return rounded

    def _improve(self, point: Floats) -> None:
        """Local search by opening, closing or swapping one source. The cuts met on the way rule most moves out."""
        first = self._first
        is_allowed = self._are_allowed(point[None])[0]
        value, known = self._cuts(point)[1] if is_allowed else math.inf, [self._cuts(point)[0]]
        while not self._monitor.should_stop():
            self._search.offer(point, value)
            steps = np.vstack([np.eye(len(point)), np.zeros(len(point))])
            added, dropped = (steps[np.append(each, True)] for each in (point < first.upper, point > first.lower))
            trials = (point + added[:, None] - dropped).reshape(-1, len(point))[:-1]
            trials = trials[self._are_allowed(trials)]
            extended = np.column_stack([trials, np.ones(len(trials))])
            lower_bounds = np.max([extended @ each.T for each in known[-60:]], axis=0)
            while len(trials):
                bounds = trials @ first.cost + lower_bounds @ self._master.weights
                if bounds[best := int(np.argmin(bounds))] >= value - 1e-9 * abs(value if value < math.inf else 0):
                    return
                cuts, trial = self._cuts(trials[best])
                known.append(cuts)
                lower_bounds = np.maximum(lower_bounds, extended @ cuts.T)
                if trial < value - 1e-9 * abs(trial):
                    point, value = trials[best], trial
                    break
                lower_bounds[best] = 1e300
            else:
                return

    def _are_allowed(self, points: Floats) -> Flags:
        first, activity = self._first, points @ self._rows.T
        within = (points >= first.lower).all(axis=1) & (points <= first.upper).all(axis=1)
        is_met = (activity >= first.row_lower - 1e-7) & (activity <= first.row_upper + 1e-7)
        return np.asarray(within & is_met.all(axis=1))
