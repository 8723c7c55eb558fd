"""D²-CBAC: min c x + E min {q y : W y >= h(ξ) − T(ξ) x, y mixed binary}, x continuous (Ntaimo, chapter 8).

Inside the first stage's region, a cut's linear right-hand side falls short of the true one. The region is then split
where the two pieces of the true one meet, and each half keeps its own piece.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from planner.methods.decomposition.branching import BranchAndBound, Node, children, fractional
from planner.methods.decomposition.integer_recourse import IntegerRecourse
from planner.methods.decomposition.master import Master
from planner.methods.decomposition.stages import split
from planner.methods.disjunctive.convexifying import Convexified
from planner.methods.disjunctive.envelopes import region_of
from planner.methods.disjunctive.subproblems import subproblems_of
from planner.methods.trees.task import Task
from planner.program.monitor import Monitor
from planner.solvers.highs import Solution
from planner.solvers.resolver import Resolver
from planner.study.arrays import Floats

_VIOLATED = 1e-7
# Cuts and splits can tail off. Branching on a scenario's own binaries then finishes the work.
_MOST_CUTS, _MOST_MENDS = 12, 8


@dataclass(frozen=True, kw_only=True)
class _Part(Node):
    """A part of the first stage, with the cuts that hold in it."""

    state: Convexified
    mends: int = 0
    # The master's: rows that are at most zero, and estimates.
    forbidden: tuple[Floats, ...] = ()
    estimates: tuple[Floats, ...] = ()
    # The bounds of the later columns, for the scenarios in which some have been branched on.
    boxes: Mapping[int, Floats] = field(default_factory=dict)


def solve_by_splitting(task: Task, monitor: Monitor) -> Solution:
    return _Search(task, monitor).run()


class _Search:
    def __init__(self, task: Task, monitor: Monitor) -> None:
        self._stages, self._risk, self._monitor = (
            (stages := split(task.program, task.tree, task.fixed)),
            task.risk,
            monitor,
        )
        self._whole, self._resolver = IntegerRecourse(stages, task.accuracy, monitor, task.executor), Resolver()
        self._search, self._tried = BranchAndBound(stages, task.accuracy, monitor), set[bytes]()

    def run(self) -> Solution:
        first = self._stages.first
        state = Convexified(subproblems_of(self._stages), region_of(first, with_rows=True))
        self._search.search(_Part(-math.inf, first.lower, first.upper, state=state), self._explore)
        return self._search.solution()

    def _is_beaten(self, bound: float) -> bool:
        return bound >= self._search.cutoff

    def _explore(self, part: _Part) -> None:
        tree = self._stages.tree
        master = Master(self._stages.first, tree.probabilities, len(tree), self._risk, self._monitor)
        master.centre_box(np.nan_to_num(np.append(part.lower, part.upper), posinf=0, neginf=0))
        for rows in part.forbidden:
            master.forbid(rows)
        for grouped in part.estimates:
            master.add_cuts(grouped, None)
        while relaxed := master.solve(part.lower, part.upper):
            if relaxed.is_bound:
                part = replace(part, bound=max(part.bound, relaxed.value))
                self._search.node_bound = part.bound
            if self._is_beaten(part.bound):
                return self._search.frontier.close(part.bound)
            point = relaxed.point
            answers = [
                part.state.problems.solve(path, point, self._resolver, self._monitor, part.boxes.get(path))
                for path in range(len(tree))
            ]
            if failures := [each.cut for each in answers if each.columns is None]:
                master.forbid(np.array(failures))
                if (again := master.solve(part.lower, part.upper)) and np.array_equal(again.point, point):
                    return self._search.frontier.close(part.bound)
                part = replace(part, forbidden=(*part.forbidden, np.array(failures)))
                continue
            grouped = master.grouped(np.array([each.cut for each in answers]), point)
            if master.add_cuts(grouped, relaxed):
                part = replace(part, estimates=(*part.estimates, grouped))
            elif not relaxed.is_bound:
                master.widen_box()
            elif len(columns := fractional(point, self._stages.first.integer)):
                return self._push(*children(part, int(columns[0]), point[columns[0]]))
            elif tighter := self._convexify(part, master, point, np.array([each.columns for each in answers])):
                part = replace(part, state=tighter)
            else:
                return None
        return None

    def _convexify(self, part: _Part, master: Master, point: Floats, solutions: Floats) -> Convexified | None:
        """Tighter subproblems, or None where the part has been closed or split instead."""
        state, probabilities, extended = part.state, self._stages.tree.probabilities, np.append(point, 1.0)
        self._try(np.where(self._stages.first.integer, np.round(point), point), master)
        # Just beyond a jump in the cost, a binary is nearly whole, and only branching finds the jump itself.
        doubts = np.where(state.problems.is_binary, np.abs(solutions - np.round(solutions)), 0.0)
        if self._is_beaten(part.bound) or doubts.max() < 1e-12:
            self._search.frontier.close(part.bound)
            return None
        # Criterion 8.9, among the cuts whose true right-hand side these solutions break.
        shortfalls = np.array(
            [(cut.pieces @ extended).min(axis=1) - solutions @ cut.coefficients for cut in state.cuts]
        )
        if part.mends < _MOST_MENDS and (shortfalls > 10 * _VIOLATED).any():
            weighted = np.where(shortfalls > 10 * _VIOLATED, shortfalls * (probabilities + 1e-9), 0)
            cut, path = map(int, np.unravel_index(weighted.argmax(), weighted.shape))
            self._mend(part, cut, path, point, float(solutions[path] @ state.cuts[cut].coefficients))
            return None
        may_cut = len(state.cuts) < _MOST_CUTS and part.mends < _MOST_MENDS
        tighter = state.tightened(point, solutions, probabilities, self._monitor) if may_cut else None
        if tighter is None:
            self._branch_later(part, doubts * (probabilities[:, None] + 1e-9))
        return tighter

    def _branch_later(self, part: _Part, doubts: Floats) -> None:
        path, column = map(int, np.unravel_index(doubts.argmax(), doubts.shape))
        for value in (0, 1):
            box = part.boxes.get(path, part.state.problems.box).copy()
            box[:, column] = value
            self._push(replace(part, boxes={**part.boxes, path: box}))

    def _mend(self, part: _Part, cut: int, path: int, point: Floats, reached: float) -> None:
        state, extended = part.state, np.append(point, 1.0)
        part = replace(part, mends=part.mends + 1)
        pieces, row = state.cuts[cut].pieces[path], state.row_of(cut)
        side = state.region.envelope(pieces, point, self._monitor)
        if side @ extended >= (pieces @ extended).min() - _VIOLATED and side @ extended > reached + _VIOLATED:
            return self._push(replace(part, state=replace(state, problems=state.problems.with_side(path, row, side))))
        for own, other in (pieces, pieces[::-1]):
            settled = state.cuts[cut].pieces.copy()
            settled[path] = own
            cuts = (*state.cuts[:cut], replace(state.cuts[cut], pieces=settled), *state.cuts[cut + 1 :])
            half = Convexified(state.problems.with_side(path, row, own), state.region.within(other - own), cuts)
            self._push(replace(part, state=half, forbidden=(*part.forbidden, (own - other)[None, :])))
        return None

    def _push(self, *parts: Node) -> None:
        for part in parts:
            self._search.frontier.push(part)

    def _try(self, point: Floats, master: Master) -> None:
        if (key := point.tobytes()) not in self._tried:
            self._tried.add(key)
            costs = self._whole.close_in(
                point, 1e-9, lambda costs: master.total(costs.low, point) >= self._search.objective, guess_first=False
            )
            self._search.offer(point, master.total(costs.high, point))
