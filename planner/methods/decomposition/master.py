"""The first stage as an LP, in which cuts stand in for the scenarios."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.trees.risk import TailRisk
from planner.program.linear import LinearProgram, boxed
from planner.program.monitor import Monitor, StoppedError
from planner.program.status import SolverError, Status
from planner.solvers.resolver import Resolver
from planner.study.arrays import Floats, Ints

# A cut leaves the LP after this many solves without a price, and returns when it is violated.
_PATIENCE = 20
_STORED_NUMBERS = 4_000_000
# The same cuts can come from several points, but not for ever.
_MOST_REPEATS = 200
_WIDEST_BOX = 1e13
# In the master's own units, and just above the solver's tolerance.
_VIOLATED = 3e-7


@dataclass(frozen=True)
class MasterSolution:
    point: Floats
    # The master's estimate of each group's cost, and then of the tail's.
    estimates: Floats
    value: float
    reduced_costs: Floats
    # Otherwise the point rests on the box or on no cut at all, and its value proves nothing.
    is_bound: bool


class Master:
    """Scenarios share an estimate in groups. Weight on bad cases adds one more, for the tail."""

    def __init__(
        self, first: LinearProgram, probabilities: Floats, groups: int, risk: TailRisk, monitor: Monitor
    ) -> None:
        self._first, self._probabilities, self._risk, self._monitor = first, probabilities, risk, monitor
        group = np.arange(len(probabilities)) * groups // len(probabilities)
        chances = np.bincount(group, probabilities)
        shares = probabilities / np.where(chances > 0, chances, 1)[group]
        self._averaging = sparse.csr_array((shares, (group, np.arange(len(group)))))
        self.weights = np.append((1 - risk.weight) * chances, [risk.weight] * bool(risk.weight))
        self._width, self._own_rows = len(first.cost), len(first.row_lower)
        self._lp = Resolver()
        self._box = 0.0
        # Until the first cut gives their size, the estimates rest at zero.
        self._unit = 0.0
        self._load()
        # Each stored cut says that an estimate is at least its slopes times the point, plus its constant.
        room = max(8 * len(self.weights), min(20_000, _STORED_NUMBERS // (self._width + 1)))
        self._stored, self._estimate_of = np.zeros((room, self._width + 1)), np.zeros(room, dtype=int)
        self._last_solved, self._is_loaded = np.zeros(room, dtype=int), np.zeros(room, dtype=bool)
        # For each row after the first stage's own: its stored cut, or -1 for a row that must stay.
        self._rows: Ints = np.zeros(0, dtype=int)
        self._count = 0
        self._forbidden = Counter[bytes]()
        self.solves = 1

    def grouped(self, cuts: Floats, point: Floats) -> Floats:
        """From a cut for each scenario, one for each estimate."""
        means: Floats = self._averaging @ cuts
        if not self._risk.weight:
            return means
        return np.vstack([means, self._risk.tail_weights(cuts @ np.append(point, 1.0), self._probabilities) @ cuts])

    def value_of(self, grouped: Floats, point: Floats) -> float:
        return float(self._first.cost @ point + self.weights @ (grouped @ np.append(point, 1.0)))

    def total(self, costs: Floats, point: Floats) -> float:
        """The objective, from each scenario's cost."""
        if np.isinf(costs).any():
            return math.inf
        tail = self._risk.weight and self._risk.weight * self._risk.tail_weights(costs, self._probabilities) @ costs
        return float(self._first.cost @ point + (1 - self._risk.weight) * self._probabilities @ costs + tail)

    def add_cuts(self, grouped: Floats, relaxed: MasterSolution | None) -> float:
        """Adds those that the point violates. Returns how much they raise its value."""
        if not self._unit:
            self._unit = max(1.0, float(np.abs(grouped[:, -1]).max()) / 1e4)
            self._lp.change_costs(self._costs)
            relaxed = None
        excess = np.full(len(grouped), math.inf)
        if relaxed:
            excess = grouped @ np.append(relaxed.point, 1.0) - relaxed.estimates
        estimates = np.flatnonzero(excess > _VIOLATED * self._unit)
        if self._count + len(estimates) <= len(self._stored):
            slots = np.arange(self._count, self._count + len(estimates))
        else:
            if (~self._is_loaded).sum() < len(estimates):
                self._grow()
            slots = np.argsort(np.where(self._is_loaded, self.solves + 1, self._last_solved), kind="stable")[
                : len(estimates)
            ]
        self._stored[slots], self._estimate_of[slots] = grouped[estimates], estimates
        self._count = max(self._count, int(slots.max(initial=-1)) + 1)
        self._load_cuts(slots)
        weighted = estimates[self.weights[estimates] > 0]
        return float(self.weights[weighted] @ excess[weighted])

    def forbid(self, cuts: Floats) -> None:
        """Each row's slopes times the point, plus its constant, must be at most zero."""
        self._forbidden[cuts.tobytes()] += 1
        if self._forbidden[cuts.tobytes()] > _MOST_REPEATS:
            raise SolverError("A feasibility cut is too shallow for the solver to see.")
        cuts = cuts / np.maximum(np.abs(cuts[:, :-1]).max(axis=1, initial=0), 1e-9)[:, None].clip(max=1e3)
        self._add_lasting(np.pad(-cuts[:, :-1], ((0, 0), (0, len(self.weights)))), cuts[:, -1])

    def lift(self, cut: Floats) -> None:
        """The whole objective is at least this cut."""
        row = self._costs - np.pad(cut[:-1], (0, len(self.weights)))
        self._add_lasting(row[None, :] / self._unit, cut[-1:] / self._unit)

    def centre_box(self, point: Floats) -> None:
        """Early cuts can slope down for ever, so a column with no bound gets one for the time being."""
        self._box = 10 * (1 + float(np.abs(point).max(initial=0)))

    def widen_box(self) -> None:
        self._box *= 10
        if self._box > _WIDEST_BOX:
            raise SolverError(
                "The cost seems to fall without limit. Look for a negative cost with nothing to limit it."
            )

    def solve(self, lower: Floats, upper: Floats) -> MasterSolution | None:
        """None where no point is left between these bounds."""
        reach = np.full(len(self.weights), math.inf if self._unit else 0.0)
        while True:
            low, high = boxed(lower, upper, self._box)
            solution = self._lp.resolve(np.append(low, -reach), np.append(high, reach), self._monitor)
            self.solves += 1
            if solution.status is Status.INFEASIBLE:
                if self._is_infeasible_unboxed(lower, upper, reach):
                    return None
                self.widen_box()
                continue
            if solution.columns is None or solution.duals is None or solution.reduced_costs is None:
                raise StoppedError
            point = np.clip(solution.columns[: self._width], lower, upper)
            estimates = solution.columns[self._width :] * self._unit
            separated = self._rows[solution.duals[self._own_rows :] != 0]
            self._last_solved[separated[separated >= 0]] = self.solves
            if not self._recall(point, estimates):
                reduced = solution.reduced_costs[: self._width]
                on_box = (np.isinf(lower) & (reduced > 1e-9)) | (np.isinf(upper) & (reduced < -1e-9))
                return MasterSolution(
                    point, estimates, solution.objective, reduced, bool(self._unit) and not on_box.any()
                )

    def probe(self, lower: Floats, upper: Floats) -> float:
        relaxed = self.solve(lower, upper)
        return relaxed.value if relaxed else math.inf

    def tidy(self) -> None:
        is_idle = (self._rows >= 0) & (self._last_solved[self._rows] < self.solves - _PATIENCE)
        if is_idle.sum() > max(_PATIENCE, len(self._rows) // 3):
            is_idle &= self._lp.slack_rows()[self._own_rows :]
            self._lp.delete_rows(self._own_rows + np.flatnonzero(is_idle))
            self._is_loaded[self._rows[is_idle]] = False
            self._rows = self._rows[~is_idle]

    @property
    def _costs(self) -> Floats:
        return np.append(self._first.cost, self.weights * self._unit)

    def _load(self) -> None:
        first, more = self._first, (0, len(self.weights))
        matrix = sparse.hstack([first.matrix, sparse.csr_array((self._own_rows, len(self.weights)))], format="csr")
        lower, upper = np.pad(first.lower, more), np.pad(first.upper, more)
        self._lp.hold(replace(first, cost=self._costs, matrix=matrix, lower=lower, upper=upper))

    def _is_infeasible_unboxed(self, lower: Floats, upper: Floats, reach: Floats) -> bool:
        if np.isfinite(lower).all() and np.isfinite(upper).all():
            return True
        self._lp.change_costs(0 * self._costs)
        status = self._lp.resolve(np.append(lower, -reach), np.append(upper, reach), self._monitor).status
        self._lp.change_costs(self._costs)
        if status is Status.NO_SOLUTION:
            raise StoppedError
        return status is Status.INFEASIBLE

    def _recall(self, point: Floats, estimates: Floats) -> bool:
        """Load the most violated stored cut of each estimate, if there is one."""
        count = self._count
        excess = self._stored[:count] @ np.append(point, 1.0) - estimates[self._estimate_of[:count]]
        slots = np.flatnonzero((excess > _VIOLATED * self._unit) & ~self._is_loaded[:count])
        slots = slots[np.argsort(-excess[slots], kind="stable")]
        self._load_cuts(slots[np.unique(self._estimate_of[slots], return_index=True)[1]])
        return bool(len(slots))

    def _load_cuts(self, slots: Ints) -> None:
        if len(slots):
            cuts = self._stored[slots] / self._unit
            rows = np.zeros((len(slots), self._width + len(self.weights)))
            rows[:, : self._width] = -cuts[:, :-1]
            rows[np.arange(len(slots)), self._width + self._estimate_of[slots]] = 1
            self._lp.add_rows(rows, cuts[:, -1])
            self._rows = np.append(self._rows, slots)
            self._is_loaded[slots], self._last_solved[slots] = True, self.solves

    def _add_lasting(self, rows: Floats, lower: Floats) -> None:
        self._lp.add_rows(rows, lower)
        self._rows = np.append(self._rows, np.full(len(lower), -1))

    def _grow(self) -> None:
        self._stored, self._estimate_of, self._last_solved, self._is_loaded = (
            np.concatenate([each, np.zeros_like(each)])
            for each in (self._stored, self._estimate_of, self._last_solved, self._is_loaded)
        )
