"""Masters for min_x c x + max_(u in U(x)) min_(y in Y(x, u)) d y (Zeng and Wang, section 3).

Each cutting set picks its scenario anew for any x.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from planner.methods.evaluation.second_stage import Dual, DualOracle, SecondStage
from planner.methods.graphs import components
from planner.methods.robust.copies import BoundedColumns, Copier
from planner.methods.robust.dependence import DependentSet
from planner.methods.robust.deviations import Deviations
from planner.methods.robust.recourse import symbol_steps
from planner.methods.robust.selections import SelectionRule, optimal_basis, with_unique_maximiser
from planner.program.linear import Assembly, boxed
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.program.status import SolverError, Status, UnsupportedError
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Flags, Floats, Ints

_NUDGE = 1e-4


class Variant(Enum):
    # Plain copies, in a set that a reformulation has made fixed.
    SCALED = auto()
    PARAMETRIC = auto()
    BENDERS = auto()
    BASIS = auto()


@dataclass(frozen=True)
class Refinements:
    """Section 4.3. The defaults are those that pay in benchmarks/robust.py."""

    is_unique: bool = True
    is_pareto: bool = False


def can_be_scaled(program: StagedProgram, uncertainty: DependentSet) -> bool:
    """Whether each dependent row only says how far one value may deviate, in a way that section 2.3 makes fixed."""
    deviations, weights, limits = uncertainty.deviations, uncertainty.weights, uncertainty.limits
    if weights[:, :, :-1].any() or ((weights[:, :, -1] > 0).sum(axis=0) > 1).any():
        return False
    ends = np.array([program.lower, Copier(program, deviations).upper])[:, uncertainty.columns]
    is_shared = (
        deviations.weights[(deviations.weights.sum(axis=1) > deviations.limits) & _has_several_values(deviations)] > 0
    ).any(axis=0)
    for row, limit in zip(weights[:, :, -1], limits, strict=True):
        own, decisions = np.flatnonzero(row), np.flatnonzero(limit[:-1])
        reach = limit / row[own].max()
        if len(np.unique(deviations.value[own])) > 1 or np.ptp(row[own]):
            return False
        is_switch = len(decisions) == 1 and program.is_binary[uncertainty.columns[decisions[0]]]
        is_neutralised = is_switch and {reach[-1], reach.sum()} == {0, 1}
        is_box = not is_shared[own].any() and (deviations.reach[own] == 1).all()
        furthest = reach[-1] + (reach[decisions] * ends[:, decisions]).max(axis=0).sum()
        if not (is_neutralised or (is_box and furthest <= 1 + 1e-9)):
            return False
    return True


def _has_several_values(deviations: Deviations) -> Flags:
    return np.array([len(np.unique(deviations.value[row > 0])) > 1 for row in deviations.weights], dtype=bool)


class DependentMaster:
    def __init__(
        self,
        program: StagedProgram,
        uncertainty: DependentSet,
        base: Floats,
        weight: float,
        variant: Variant,
        refinements: Refinements,
    ) -> None:
        self._program, self._set, self._variant, self._refinements = program, uncertainty, variant, refinements
        self._copier = Copier(program, uncertainty.deviations)
        self._decisions = uncertainty.columns
        self._check()
        self._later = SecondStage(program.relaxed(), program.committed)
        self._assembly = assembly = Assembly()
        committed, self._first_stage = program.committed, np.full(program.width, -1)
        self._first_stage[committed] = assembly.columns(
            committed.sum(), program.lower[committed], program.upper[committed], program.integer[committed]
        )
        own = np.flatnonzero(program.row_committed)
        matrix = program.matrix_at(program.symbols(base))[own][:, np.flatnonzero(committed)]
        assembly.rows(
            (matrix, self._first_stage[committed]), lower=program.row_lower[own], upper=program.row_upper[own]
        )
        self._worst = assembly.columns(1, lower=-np.inf)
        assembly.charge(self._worst, weight)
        still = uncertainty.deviations.only(np.zeros(len(uncertainty.deviations), dtype=bool))
        self._bound_worst(*self._copier.add_copy(assembly, self._first_stage, still, self._first_stage[:0]))
        if weight < 1:
            columns, costs, constant = self._copier.add_copy(
                assembly, self._first_stage, replace(still, base=base), self._first_stage[:0]
            )
            assembly.charge(columns, (1 - weight) * costs)
            assembly.offset = (1 - weight) * constant
        self.futures = [uncertainty.deviations.base]
        self._added: set[bytes] = set()
        self._core: Floats | None = None

    def has_copy(self, values: Floats, commitments: Floats) -> bool:
        return values.tobytes() + commitments.tobytes() in self._added

    def warm_up(self, monitor: Monitor) -> None:
        return

    def solve_near(self, previous: Floats, accuracy: Accuracy, monitor: Monitor) -> Solution:
        return Solution(Status.NO_SOLUTION)

    def solve(self, accuracy: Accuracy, monitor: Monitor, start: Floats | None, reach: float = np.inf) -> Solution:
        def commitments(columns: Floats | None) -> Floats | None:
            return None if columns is None else np.where(self._program.committed, columns[self._first_stage], np.nan)

        def tell(bounds: Bounds) -> None:
            monitor.report(replace(bounds, columns=commitments(bounds.columns)))

        linear = self._assembly.finish()
        reaches = np.where(np.isin(np.arange(len(linear.cost)), self._first_stage), reach, np.inf)
        lower, upper = boxed(linear.lower, linear.upper, reaches)
        # A rule that a binary nearly switches on would let the master pick a milder future.
        found = highs.solve(
            replace(linear, lower=lower, upper=upper),
            replace(accuracy, tolerance=min(accuracy.tolerance, 1e-8)),
            monitor.with_listener(tell),
        )
        return replace(found, columns=commitments(found.columns))

    def add(self, values: Floats, commitments: Floats, wanted: float, accuracy: Accuracy, monitor: Monitor) -> None:
        """A cutting set whose future, for these commitments, is at least as bad as this one."""
        self.futures.append(values)
        self._added.add(values.tobytes() + commitments.tobytes())
        deviations, assembly, quiet = self._set.at(commitments), self._assembly, monitor.with_listener(None)
        fractions = _fractions_of(deviations, values, quiet)
        dual = self._dual_at(commitments, deviations, fractions, quiet)
        gains = self._gains(dual, commitments, deviations, fractions)
        varying = self._varying(deviations, fractions, gains)
        part = self._set.part(varying, fractions)
        chosen = (
            self._select(part, commitments, fractions[varying], gains[varying], quiet)
            if varying.any()
            else self._first_stage[:0]
        )
        if self._variant is Variant.BENDERS:
            self._add_cut(dual, commitments, values, part.deviations, chosen)
        else:
            self._bound_worst(*self._copier.add_copy(assembly, self._first_stage, part.deviations, chosen))

    def _check(self) -> None:
        program, deviations, name = self._program, self._set.deviations, self._program.value_labels
        is_limited = self._set.is_limited
        for deviation in np.flatnonzero(is_limited & ~self._copier.can_vary & ~deviations.is_outage):
            raise UnsupportedError(
                f"{name[deviations.value[deviation]]} is a cost, multiplies an amount or can shut something, "
                "so a limit on it cannot depend on decisions. Take it out of Limits."
            )
        for column in self._decisions[np.isinf(self._copier.upper - program.lower)[self._decisions]]:
            raise UnsupportedError(
                f"Limits depends on {program.layout.named[column][0]}, which has no upper bound. Give it one."
            )
        if self._variant is Variant.BASIS and not program.is_binary[self._decisions].all():
            raise UnsupportedError("It needs every decision in Limits to be a yes or a no.")
        if self._variant is Variant.BENDERS and (program.integer & ~program.committed).any():
            raise UnsupportedError("It needs continuous later decisions, and some of these are whole numbers.")

    def _dual_at(self, commitments: Floats, deviations: Deviations, fractions: Floats, monitor: Monitor) -> Dual:
        """Among the optimal duals, a Pareto-optimal one is the best at a core point: the mean of the plans so far."""
        oracle, values = DualOracle(self._later, monitor), deviations.point(fractions)
        dual = oracle.solve(commitments, values)
        self._core = commitments if self._core is None else (self._core + commitments) / 2
        if not self._refinements.is_pareto or dual.fails:
            return dual
        near = commitments + _NUDGE * (self._core - commitments)
        deeper = deviations.point(
            np.where(self._copier.can_vary & ~deviations.is_outage & (fractions == 0), _NUDGE / 2, fractions)
        )
        if (deeper == 0).sum() != (values == 0).sum() or (other := oracle.solve(near, deeper)).fails:
            return dual
        value = other.value + self._height(other, commitments, values) - self._height(other, near, deeper)
        return replace(other, value=value) if math.isclose(value, dual.value, rel_tol=1e-9) else dual

    def _height(self, dual: Dual, commitments: Floats, values: Floats) -> float:
        """The dual's bound on the cost, but for a constant."""
        program, first_stage = self._program, np.nan_to_num(commitments)
        symbols = np.nan_to_num(program.symbols(values), posinf=0.0)
        activity = program.matrix_at(symbols) @ first_stage + program.shift @ symbols
        return float((not dual.fails) * program.cost.at(symbols) @ np.append(first_stage, 1.0) - dual.duals @ activity)

    def _gains(self, dual: Dual, commitments: Floats, deviations: Deviations, fractions: Floats) -> Floats:
        """How much each deviation raises the dual's bound, with the largest at 1.

        An outage changes too much for duals to foresee, so outages are ranked: those that struck, and then the others.
        """
        program = self._program
        by_entry = dual.duals[program.entry_rows] * np.nan_to_num(commitments)[program.entry_columns]
        gains: Floats = -(by_entry @ program.entries.slopes + dual.duals @ program.shift) @ symbol_steps(
            program, deviations
        )
        is_outage = deviations.is_outage
        order = np.lexsort((gains[is_outage], fractions[is_outage]))
        gains[~is_outage] /= np.abs(gains[~is_outage]).max(initial=1e-12)
        gains[np.flatnonzero(is_outage)[order]] = np.linspace(0, 1, len(order) + 1)[1:]
        return gains

    def _varying(self, deviations: Deviations, fractions: Floats, gains: Floats) -> Flags:
        """The deviations whose best fraction can change with the commitments. The others stay as they are."""
        is_limited = self._set.is_limited
        if self._variant is Variant.SCALED:
            return is_limited & (fractions > 0)
        counts = np.vstack([self._set.deviations.weights > 0, self._set.weights.any(axis=2)])
        row, deviation = np.nonzero(counts)
        component = components(deviation, len(deviations) + row, len(deviations) + len(counts))[: len(deviations)]
        varying = (
            np.isin(component, component[is_limited])
            & self._copier.can_vary
            & ~(deviations.is_curved & deviations.is_round)
        )
        if self._variant is not Variant.PARAMETRIC:
            varying &= ~deviations.is_outage
        # A value takes one deviation: the one that it has taken, or else an outage.
        for first in (
            deviations.is_outage & (fractions > 0),
            (fractions > 0) & ~varying,
            ~deviations.is_outage & (fractions > 0),
            varying & deviations.is_outage,
        ):
            clashes = (deviations.touches.T @ (deviations.touches @ first) > 0) & ~first & (fractions == 0)
            is_rival = deviations.is_outage | (
                deviations.touches.T @ (deviations.touches @ (first & (deviations.is_outage | ~varying))) > 0
            )
            varying &= ~(clashes & is_rival)
        # A deviation that gains nothing is left out, and so stays at its start.
        fractions[varying & (gains <= 1e-9)] = 0
        return varying & (gains > 1e-9)

    def _select(
        self, part: DependentSet, commitments: Floats, fractions: Floats, gains: Floats, monitor: Monitor
    ) -> Ints:
        program, at = self._program, self._decisions
        selection = SelectionRule(
            self._assembly,
            part,
            BoundedColumns(self._first_stage, program.lower, self._copier.upper)[at],
            program.is_binary[at],
        )
        if self._variant is Variant.SCALED:
            allowed = replace(part.deviations, weights=part.weights[:, :, -1], limits=part.at(commitments).limits)
            is_own = part.limits[:, :-1].any(axis=1)
            selection.scale(
                fractions / replace(allowed, weights=allowed.weights[is_own], limits=allowed.limits[is_own]).reach
            )
        elif self._variant is Variant.BASIS:
            selection.follow_basis(*optimal_basis(part, commitments, gains, monitor))
        else:
            selection.maximise(
                with_unique_maximiser(part, commitments, gains, monitor) if self._refinements.is_unique else gains
            )
        return selection.fractions

    def _add_cut(
        self, dual: Dual, commitments: Floats, values: Floats, deviations: Deviations, fractions: Ints
    ) -> None:
        """The dual's bound, as a row in the commitments and the fractions."""
        program, symbols = self._program, np.nan_to_num(self._program.symbols(deviations.base), posinf=0.0)
        matrix, columns = self._copier.linearised(
            self._assembly, self._first_stage, deviations, fractions, dual.duals != 0
        )
        slopes, cost = -(dual.duals @ matrix), (not dual.fails) * program.cost.at(symbols)
        slopes[: program.committed.sum()] += cost[:-1][program.committed]
        constant = (
            dual.value - self._height(dual, commitments, values) + cost[-1] - dual.duals @ (program.shift @ symbols)
        )
        if dual.fails:
            self._assembly.rows((slopes[None, :], columns), upper=-constant)
        else:
            self._bound_worst(columns, slopes, constant)

    def _bound_worst(self, columns: Ints, costs: Floats, constant: float) -> None:
        self._assembly.rows((costs[None, :], columns), (-1.0, self._worst), upper=-constant)


def _fractions_of(deviations: Deviations, values: Floats, monitor: Monitor) -> Floats:
    """A value at zero may have failed, or be at the end of its range, and only the budgets tell which."""
    assembly, steps = Assembly(), deviations.steps
    fractions = assembly.columns(len(deviations), upper=1.0, integer=deviations.is_outage)
    sizes = abs(steps).max(axis=1).toarray() if len(deviations) else np.zeros(len(values))
    moving = np.flatnonzero(sizes)
    change = (values[moving] - deviations.base[moving]) / sizes[moving]
    assembly.columns(1, upper=0.0)
    assembly.charge(fractions, np.where(deviations.is_outage, 1e-3, 1.0))
    assembly.rows((steps[moving].multiply(1 / sizes[moving, None]), fractions), lower=change, upper=change)
    assembly.rows((deviations.weights, fractions), upper=deviations.limits + 1e-7)
    found = highs.solve(assembly.finish(), Accuracy(0.0), monitor)
    if found.status is Status.INFEASIBLE:
        raise SolverError("A worst case that was found could not be placed in the set.")
    if found.columns is None:
        raise StoppedError
    return np.round(found.columns[fractions], 10)
