"""D² and D²-BAC: min c x + E min {q y : W y >= h(ξ) − T(ξ) x, y mixed binary}, x binary (Ntaimo, 4.2 and 4.3).

Each iteration solves the master MIP and every scenario's LP, and adds one D² cut if any is fractional. Scenario MIPs
are solved only when the first stage stops changing, and the cut of Laporte and Louveaux follows them.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from planner.methods.decomposition.branching import BranchAndBound
from planner.methods.decomposition.integer_recourse import IntegerRecourse
from planner.methods.decomposition.stages import split
from planner.methods.disjunctive.convexifying import Convexified
from planner.methods.disjunctive.envelopes import region_of
from planner.methods.disjunctive.subproblems import SubproblemSolution, subproblems_of
from planner.methods.disjunctive.truncated_search import cut_from_leaves
from planner.methods.evaluation.second_stage import batches
from planner.methods.trees.task import Task
from planner.program.linear import Assembly, LinearProgram
from planner.program.monitor import Monitor, StoppedError
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution, checked
from planner.solvers.resolver import Resolver
from planner.study.arrays import Floats, Ints

# Section 5.4.5: so many nodes in each scenario, once the bound has risen by less than this for so many iterations.
_NODES, _NO_RISE, _ITERATIONS_TO_BRANCH = 3, 1e-5, 2
# Section 4.2 also lets a gap that stays the same call for the MIPs.
_ITERATIONS_TO_SETTLE = 10


@dataclass
class Tally:
    iterations: int = 0
    # Of those, the ones in which some scenario's LP was fractional.
    fractional: int = 0
    cuts: int = 0
    nodes: int = 0
    scenario_mips: int = 0


def solve_by_disjunctions(task: Task, monitor: Monitor, *, branches: bool) -> Solution:
    return DisjunctiveDecomposition(task, monitor, branches=branches).run()


class DisjunctiveDecomposition:
    def __init__(self, task: Task, monitor: Monitor, *, branches: bool = False) -> None:
        (stages := split(task.program, task.tree, task.fixed)).require_binary()
        self._task, self._stages, self._branches, self._monitor = task, stages, branches, monitor.with_listener(None)
        self.state, self.tally = Convexified(subproblems_of(stages), region_of(stages.first, with_rows=False)), Tally()
        self._search = BranchAndBound(stages, task.accuracy, monitor)
        self._whole = IntegerRecourse(stages, task.accuracy, monitor, task.executor)
        self._batches = [(paths, Resolver()) for paths in batches(len(stages.tree))]
        # Functions of the first stage that are below η, and that are at most zero.
        self._estimates, self._forbidden = list[Floats](), list[Floats]()

    def run(self) -> Solution:
        search, previous, idle, seen, settled = self._search, b"", 0, set[bytes](), set[bytes]()
        with suppress(StoppedError):
            while True:
                before, point = search.node_bound, self._solve_master()
                search.tell()
                if point is None or search.node_bound >= search.cutoff or (key := point.tobytes()) in settled:
                    break
                self.tally.iterations += 1
                idle = (idle + 1) * (search.node_bound - before <= _NO_RISE * abs(search.node_bound) < math.inf)
                if key == previous or (key in seen and idle >= _ITERATIONS_TO_SETTLE):
                    self._solve_mips(point)
                    settled.add(key)
                else:
                    self.iterate(point, _NODES * (self._branches and idle >= _ITERATIONS_TO_BRANCH))
                seen.add(previous := key)
        return search.solution()

    def iterate(self, point: Floats, nodes: int = 0) -> Floats | None:
        """Gives each scenario's optimality cut, or None where one cannot be met."""
        problems, probabilities = self.state.problems, self._stages.tree.probabilities
        if (answers := self._solve_lps(point)) is None:
            return None
        if problems.fractions(solutions := np.array([each.columns for each in answers])).any():
            self.tally.fractional += 1
            if tighter := self.state.tightened(point, solutions, probabilities, self._monitor, insists=True):
                self.state, self.tally.cuts = tighter, self.tally.cuts + 1
                if (answers := self._solve_lps(point)) is None:
                    return None
        found = [
            cut_from_leaves(self.state, path, point, each, nodes, self._monitor) for path, each in enumerate(answers)
        ]
        self.tally.nodes += sum(each.nodes for each in found)
        cuts, extended = np.array([each.cut for each in found]), np.append(point, 1.0)
        self._estimates.append(self._weights(cuts @ extended) @ cuts)
        if all(each.is_exact for each in found):
            self._search.offer(point, self._total(point, cuts @ extended))
        return cuts

    def warm_start(self, point: Floats, values: Floats) -> LinearProgram:
        """Section 6.3: a new scenario's MIP, with the cuts that were made for the others."""
        alone = replace(self._stages, tree=replace(self._stages.tree.subtree([0]), values=values[None]))
        return self.state.with_cuts(subproblems_of(alone), point).program(0, point)

    def _solve_lps(self, point: Floats) -> list[SubproblemSolution] | None:
        def solve(batch: tuple[Ints, Resolver]) -> list[SubproblemSolution]:
            return [self.state.problems.solve(path, point, batch[1], self._monitor) for path in batch[0]]

        answers = [each for part in self._task.executor.nearby.map(solve, self._batches) for each in part]
        self._forbidden += (failures := [each.cut for each in answers if each.columns is None])
        return None if failures else answers

    def _solve_mips(self, point: Floats) -> None:
        search, first = self._search, self._stages.first
        costs = self._whole.close_in(point, search.slack(search.node_bound) / 4, lambda _: False, guess_first=False)
        self.tally.scenario_mips += len(costs.low)
        search.offer(point, self._total(point, costs.high), costs.paths)
        distance, one = self._stages.distance_from(point), np.append(np.zeros(len(point)), 1.0)
        if (cost := self._total(point, costs.low)) == math.inf or search.node_bound == -math.inf:
            self._forbidden.append(one - distance)
            search.frontier.close(cost)
        else:
            total = cost * one - max(0.0, cost - search.node_bound) * distance
            self._estimates.append(total - np.append(first.cost, 0.0))

    def _solve_master(self) -> Floats | None:
        first, assembly = self._stages.first, Assembly()
        today = assembly.columns(len(first.cost), first.lower, first.upper, first.integer)
        assembly.rows((first.matrix, today), lower=first.row_lower, upper=first.row_upper)
        assembly.charge(today, first.cost)
        if self._forbidden:
            assembly.rows(((rows := np.array(self._forbidden))[:, :-1], today), upper=-rows[:, -1])
        if self._estimates:
            assembly.charge(eta := assembly.columns(1, -np.inf), 1.0)
            rows = np.array(self._estimates)
            assembly.rows((rows[:, :-1], today), (-1.0, eta.repeat(len(rows))), upper=-rows[:, -1])
        found = checked(highs.solve(assembly.finish(), Accuracy(0.0, is_lean=True, tolerance=1e-8), self._monitor))
        if self._estimates or found.columns is None:
            self._search.node_bound = max(self._search.node_bound, found.bound)
        return None if found.columns is None else found.columns[today] + 0.0

    def _weights(self, costs: Floats) -> Floats:
        risk, probabilities = self._task.risk, self._stages.tree.probabilities
        return (1 - risk.weight) * probabilities + risk.weight * risk.tail_weights(costs, probabilities)

    def _total(self, point: Floats, costs: Floats) -> float:
        return (
            math.inf if np.isinf(costs).any() else float(self._stages.first.cost @ point + self._weights(costs) @ costs)
        )
