"""A bundle's LP, kept warm: min c x + θ, given the incoming state, under the cuts of the forks that follow.

Cuts are selected dynamically (de Matos, Philpott and Finardi, 2015): a cut enters the LP when a solution breaks it,
and leaves when it has long been slack. So every answer is that of the whole pool.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.multistage.bundle import Bundle
from planner.methods.multistage.cuts import CutPool
from planner.methods.multistage.stages import Stage
from planner.program.linear import LinearProgram, boxed
from planner.program.monitor import Monitor
from planner.program.status import SolverError, Status, UnboundedError, is_closed
from planner.solvers import highs
from planner.solvers.highs import FEW_INTEGERS, Accuracy, Solution, checked
from planner.solvers.resolver import Resolver
from planner.study.arrays import Flags, Floats, Ints, Sparse

_CUTS_AT_ONCE, _SOLVES_TO_IDLE, _SEARCHES = 3, 50, 4
# A state this near to one that has a future, as a share of its size, is off only by the solver's tolerance.
_NEAR = 1e-7
_FARTHEST = 1e15


@dataclass(frozen=True)
class Effort:
    """Of the search for whole numbers."""

    gap: float
    nodes: int = 100
    # Among many, only the whole numbers next to the relaxation's are tried.
    is_wide: bool = False
    # What follows the commitments may stay in fractions, since it will be decided again.
    commitments_only: bool = False


@dataclass(frozen=True, slots=True)
class Decision:
    # The stage's own columns in one outcome, and the state that they leave.
    columns: Floats
    state: Floats
    cost: float
    # What the cuts say of the rest.
    future: float

    @property
    def value(self) -> float:
        return self.cost + self.future


@dataclass(frozen=True, slots=True)
class Answer:
    decisions: list[Decision]
    value: float
    # Of the value in the incoming state. None where the value is no lower bound.
    slopes: Floats | None
    # Of the stage's rows, in the first outcome.
    duals: Floats | None = None


class Subproblem:
    def __init__(self, stage: Stage, bundle: Bundle, pools: Sequence[CutPool]) -> None:
        """There is a pool for each outcome."""
        self.stage, self.bundle, self._pools, self._lp = stage, bundle, pools, Resolver()
        self._in_cuts = bundle.positions[:, np.append(stage.outgoing, -1)]
        self._sharers = [(pool, np.flatnonzero([each is pool for each in pools])) for pool in dict.fromkeys(pools)]
        self._moving_rows = np.flatnonzero(np.diff(stage.shift.indptr) + (stage.program.row_switch[stage.rows] >= 0))
        # The cuts in the LP: each one's outcome, its number in the pool, and when it was last tight.
        self._held, self._solves = np.empty((0, 3), dtype=int), 0
        self._lp.hold(bundle.linear)

    def load(self, bundle: Bundle) -> None:
        """For the same stage with other values. Only a bundle of one outcome can change."""
        before, self.bundle, linear, rows = self.bundle, bundle, bundle.linear, self._moving_rows
        if bundle.key != before.key:
            self._lp.hold(self._program(self._held))
        elif bundle is not before:
            self._lp.change_rows(rows, linear.row_lower[rows], linear.row_upper[rows])
            if self.stage.cost.slopes.nnz:
                self._lp.change_costs(linear.cost)

    def solve(self, given: Floats, monitor: Monitor, effort: Effort | None = None, reach: float = 1e6) -> Answer | None:
        """`given` is the state, and any commitments. With an effort, in whole numbers. None at a dead end."""
        bundle, stage, is_bound = self.bundle, self.stage, True
        lower, upper = bundle.linear.lower.copy(), bundle.linear.upper.copy()
        lower[: len(given)] = upper[: len(given)] = given
        try:
            found = self._relaxed(lower, upper, monitor)
        except UnboundedError:
            # The cuts do not yet say that more of something stops paying. A far trial point will teach them.
            is_bound, found, unboxed = False, Solution(Status.INFEASIBLE), (lower, upper)
            while found.columns is None and reach < _FARTHEST:
                reaches = np.full(len(lower), min(reach**2, _FARTHEST * 1e3))
                reaches[bundle.positions[:, :-1]] = reach
                lower, upper = boxed(*unboxed, reaches)
                found, reach = self._relaxed(lower, upper, monitor), reach * 100
        if found.columns is None and len(given):
            distance, _, nearest = self.distance(given, monitor)
            if nearest is not None and distance <= _NEAR * (10 + np.abs(given).max()):
                lower[: len(given)] = upper[: len(given)] = nearest
                found = self._relaxed(lower, upper, monitor)
        if effort and found.columns is not None and (integer := self._to_round(len(given), effort)).any():
            found, is_bound = self._whole(found, lower, upper, integer, effort, monitor), False
        if found.columns is None:
            return None
        columns = found.columns[bundle.positions]
        costs = (bundle.costs[:, :-1] * columns[:, :-1]).sum(axis=1) + bundle.offsets
        decisions = [
            Decision(own[stage.incoming : -1], own[stage.outgoing], cost, float(own[-1]))
            for own, cost in zip(columns, costs.tolist(), strict=True)
        ]
        slopes = found.reduced_costs[: stage.incoming] if is_bound and found.reduced_costs is not None else None
        duals = None if found.duals is None else found.duals[: len(stage.rows)]
        return Answer(decisions, found.objective + bundle.linear.offset, slopes, duals)

    def operate(self, given: Floats, monitor: Monitor, effort: Effort | None) -> Decision | None:
        """In a bundle of one outcome."""
        answer = self.solve(given, monitor, effort)
        return answer.decisions[0] if answer else None

    def distance(self, given: Floats, monitor: Monitor) -> tuple[float, Floats, Floats | None]:
        """From the state to the nearest that has a way on, with its slopes and that state. 1 where none has."""
        count, linear = len(given), self._program(self._every_cut(feasibility_only=True)).relaxed()
        lower, upper = linear.lower.copy(), linear.upper.copy()
        lower[:count], upper[:count] = -np.inf, np.inf
        ties = len(linear.row_lower) + np.arange(count)
        linear = replace(linear, lower=lower, upper=upper)
        linear = linear.with_rows(sparse.eye_array(count, len(lower), format="csr"), given, given)
        found = checked(highs.solve(linear.elastic(ties, ties), Accuracy(0.0, tolerance=1e-9), monitor))
        if found.columns is None or found.duals is None:
            return 1.0, np.zeros(count), None
        return found.objective, found.duals[ties], found.columns[:count]

    def with_every_cut(self) -> LinearProgram:
        """With the incoming state free within its own bounds."""
        return self._program(self._every_cut())

    def _to_round(self, given: int, effort: Effort) -> Flags:
        integer = self.bundle.linear.integer.copy()
        integer[:given] = False
        integer[self.stage.shared :] &= not effort.commitments_only
        return integer

    def _relaxed(self, lower: Floats, upper: Floats, monitor: Monitor) -> Solution:
        self._solves += 1
        if not self._solves % _SOLVES_TO_IDLE:
            self._drop_idle_cuts()
        while True:
            try:
                found = checked(self._lp.resolve(lower, upper, monitor))
            except SolverError:
                # It may be unbounded only for want of a cut that is not held.
                linear = replace(self._program(self._every_cut()), lower=lower, upper=upper, offset=0.0).relaxed()
                found = checked(highs.solve(linear, Accuracy(0.0), monitor))
                if found.columns is None or found.duals is None:
                    return found
                self._hold_broken(np.where(np.isin(np.arange(len(lower)), self._in_cuts[:, -1]), -1e18, found.columns))
                return replace(found, reduced_costs=linear.cost - found.duals @ linear.matrix)
            if found.columns is None or not self._hold_broken(found.columns):
                return found

    def _hold_broken(self, columns: Floats) -> bool:
        held, new = self._held, []
        for pool, outcomes in self._sharers:
            if not len(pool):
                continue
            points = columns[self._in_cuts[outcomes]]
            excess = pool.intercepts - points @ pool.rows.T
            tolerance = 1e-7 + 1e-10 * np.abs(points[:, -1:]) * pool.rows[:, -1]
            own = np.arange(len(held)) if len(self._sharers) == 1 else np.flatnonzero(np.isin(held[:, 0], outcomes))
            places = np.searchsorted(outcomes, held[own, 0]), held[own, 1]
            held[own[excess[places] > -100 * tolerance[places]], 2] = self._solves
            excess[places] = 0
            is_broken = excess > tolerance
            for at in np.flatnonzero(is_broken.any(axis=1)).tolist():
                cuts = np.flatnonzero(is_broken[at])
                worst = cuts[np.argsort(-excess[at, cuts])[:_CUTS_AT_ONCE]]
                new += [(outcomes[at], cut, self._solves) for cut in worst]
        if new:
            self._lp.add_rows(*self._cut_rows(np.array(new)))
            self._held = np.vstack([held, new])
        return bool(new)

    def _whole(
        self, relaxed: Solution, lower: Floats, upper: Floats, integer: Flags, effort: Effort, monitor: Monitor
    ) -> Solution:
        """A search near the relaxation's solution (Berthold's RENS), and one of everything if that finds nothing."""
        assert relaxed.columns is not None
        amounts = np.where(
            np.abs(relaxed.columns - relaxed.columns.round()) < 1e-7, relaxed.columns.round(), relaxed.columns
        )
        best, is_wide = Solution(Status.INFEASIBLE), effort.is_wide and integer.sum() <= FEW_INTEGERS
        if (amounts[integer] % 1 == 0).all():
            return replace(relaxed, columns=np.where(integer, amounts, relaxed.columns))
        is_loose = integer & effort.is_wide & (amounts != 0)
        low, high = (np.where(integer, each, np.nan) for each in (np.floor(amounts), np.ceil(amounts)))
        low, high = np.fmax(lower, low - is_loose * (low == high)), np.fmin(upper, high + is_loose * (low == high))
        accuracy = Accuracy(effort.gap, is_lean=True, tries_branches=False, most_nodes=effort.nodes)
        for _ in range(_SEARCHES):
            cuts = np.vstack([self._held, self._every_cut(feasibility_only=True)])
            linear = replace(self._program(cuts), lower=lower, upper=upper, integer=integer, offset=0.0)
            found = highs.solve(linear if is_wide else replace(linear, lower=low, upper=high), accuracy, monitor)
            if found.columns is None and best.columns is None:
                is_wide, found = True, checked(highs.solve(linear, Accuracy(max(effort.gap, 1e-2)), monitor))
            if found.columns is None:
                break
            # The cuts that were not held may think worse of it.
            judged = self._relaxed(
                np.where(integer, found.columns, lower), np.where(integer, found.columns, upper), monitor
            )
            best = min(best, judged, key=lambda each: each.objective)
            if is_closed(best.objective, found.objective, effort.gap):
                break
        return best

    def _drop_idle_cuts(self) -> None:
        if (is_idle := self._held[:, 2] < self._solves - _SOLVES_TO_IDLE).any():
            self._lp.delete_rows(len(self.bundle.linear.row_lower) + np.flatnonzero(is_idle))
            self._held = self._held[~is_idle]

    def _every_cut(self, *, feasibility_only: bool = False) -> Ints:
        cuts = [
            (outcome, cut, 0)
            for outcome, pool in enumerate(self._pools)
            for cut in np.flatnonzero(pool.rows[:, -1] <= (not feasibility_only)).tolist()
        ]
        return np.array(cuts, dtype=int).reshape(-1, 3)

    def _cut_rows(self, cuts: Ints) -> tuple[Floats, Floats]:
        rows, intercepts = np.zeros((len(cuts), len(self.bundle.linear.cost))), np.empty(len(cuts))
        for at, (outcome, cut, _) in enumerate(cuts.tolist()):
            pool = self._pools[outcome]
            rows[at, self._in_cuts[outcome]], intercepts[at] = pool.rows[cut], pool.intercepts[cut]
        return rows, intercepts

    def _program(self, cuts: Ints) -> LinearProgram:
        pairs = [(self._pools[outcome], cut) for outcome, cut, _ in cuts.tolist()]
        factors = np.array([pool.rows[cut] for pool, cut in pairs]).ravel()
        starts, shape = np.arange(len(cuts) + 1) * self._in_cuts.shape[1], (len(cuts), len(self.bundle.linear.cost))
        rows: Sparse = sparse.csr_array((factors, self._in_cuts[cuts[:, 0]].ravel(), starts), shape=shape)
        rows.eliminate_zeros()
        return self.bundle.linear.with_rows(rows, np.array([pool.intercepts[cut] for pool, cut in pairs]), np.inf)
