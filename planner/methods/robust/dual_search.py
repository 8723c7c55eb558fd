"""The exact worst-case subproblem: one MIP over the recourse duals p and the deviations' fractions d.

By duality the later cost at d is the greatest (base + effects @ d) @ p. Big-M rows make the products of d and p exact
where d is integer and p is bounded, and optimality conditions do so where budgets leave d fractional.

Where the data prove no bound on p, the search is homogenised. Costs are multiplied by a scale s in
[0, 1], which puts every dual vector, and with s = 0 every proof of infeasibility, inside any fixed
box. It then answers "does any point cost more than this?", and never relies on a guessed bound.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.robust.bound_tightening import below, narrowed
from planner.methods.robust.dual_bounds import dual_value_bounds
from planner.methods.robust.recourse import Recourse
from planner.program.linear import Assembly
from planner.program.monitor import Monitor
from planner.program.status import SolverError, Status
from planner.solvers import highs, scip
from planner.solvers.highs import Accuracy
from planner.study.arrays import Flags, Floats, Ints, Sparse

# In units of a typical cost times a typical effect, a gain this small is the solver's rounding.
_NOISE = 1e-6
_TOLERANCE = 1e-8
_ROUNDING = 1e-9
# Branching on a cone closes the last of a gap very slowly.
_MOST_CONIC_NODES = 500
# Bound tightening pays where branching on the deviations is hopeless, while each round leaves at most this share.
_MANY_DEVIATIONS, _MOST_LINKING, _PROGRESS = 40, 60, 0.93


@dataclass(frozen=True)
class SearchResult:
    # The deviations to a point of the set that may cost more than the target.
    fractions: Floats | None
    # No point of the set costs more than this. Infinite where that is not proven.
    upper_bound: float


class DualSearch:
    def __init__(self, recourse: Recourse) -> None:
        lower, upper = dual_value_bounds(recourse)
        effects = recourse.effects
        # A deviation that cannot raise the cost under any duals is never part of a worst case.
        matters = _extreme_gains(effects, upper, lower) > 0
        matters[recourse.switch[recourse.switch >= 0]] = True
        self.recourse = recourse = recourse.with_deviations(matters)
        self._deviations = recourse.deviations
        # Penalties may be most of the columns, and must not set the size of what counts as rounding.
        sizes = np.abs(recourse.cost[recourse.cost != 0])
        self._cost_unit = min(_typical(sizes), 30 * float(np.quantile(sizes, 0.2, method="lower")) if len(sizes) else 1)
        self._amount_unit = _typical(np.concatenate([recourse.effects.data, recourse.base]))
        if recourse.effects.nnz:
            # Or the smallest range could vanish in the rounding of the large ones.
            self._amount_unit = min(self._amount_unit, 100 * float(np.abs(recourse.effects.data).min()))

        # The scale s is one more price, after those of the rows.
        self._scale = len(lower)
        self._all_columns = sparse.hstack([recourse.matrix.T, -recourse.cost[:, None] / self._cost_unit], format="csr")
        # Each product that counts, with its two factors. A round set has no vertices at which they would be exact.
        self._bilinear = np.zeros((0, 3), dtype=int)
        self._cones: list[Ints] = []
        self._switched = np.flatnonzero(recourse.switch >= 0)
        self._is_direct = np.append((np.diff(recourse.effects.indptr) > 0) | (recourse.switch >= 0), True)
        self.is_bounded = bool(np.isfinite((upper - lower)[self._is_direct[:-1]]).all())
        self._proven = lower, upper
        self._confine(lower, upper)

    def _confine(self, lower: Floats, upper: Floats) -> None:
        self._lower = np.append(lower / self._cost_unit, 0.0)
        self._upper = np.append(upper / self._cost_unit, 1.0)
        # With the scale at 1, a dual constraint that the bounds imply only makes the model larger.
        ends = np.append(self._upper[:-1], 1.0), np.append(self._lower[:-1], 1.0)
        can_bind = _extreme_gains(self._all_columns.T, *ends) > 0
        self._columns = self._all_columns[can_bind] if self.is_bounded else self._all_columns
        box = 1 + np.abs(self.recourse.cost).max(initial=0) / self._cost_unit
        self._box_lower = np.where(self._is_direct & np.isinf(self._lower), -box, self._lower)
        self._box_upper = np.where(self._is_direct & np.isinf(self._upper), box, self._upper)
        if not self.is_bounded:
            # Scaling down draws every price toward zero, so the box must hold zero.
            self._box_lower, self._box_upper = np.minimum(self._box_lower, 0), np.maximum(self._box_upper, 0)

    def beyond(self, target: float, wanted: Accuracy, monitor: Monitor) -> SearchResult:
        """Look for a point that costs more than the target, which some point of the set is known to reach.

        The upper bound may exceed the true worst cost by the gap. With no nodes, a large search ends at its root.
        """
        if not len(self._deviations):
            return SearchResult(None, target)
        unit, slack, seed = self._cost_unit * self._amount_unit, wanted.gap * abs(target), wanted.seed
        threshold = (
            target if self.is_bounded else target + max(_ROUNDING * abs(target), slack * self._deviations.is_round)
        )
        self._confine(*self._proven)
        # Narrowing sets aside whatever lies within the slack.
        unseen, reach = self._narrow((threshold - self.recourse.offset) / unit, slack / unit, monitor)
        if reach <= unseen or (unseen and not wanted.most_nodes):
            return SearchResult(None, target + max(reach, unseen) * unit)
        assembly, fractions = self._formulate((threshold - self.recourse.offset) / unit)
        accuracy = (
            Accuracy(0.0, slack / unit, _TOLERANCE, seed, is_lean=True)
            if self.is_bounded
            # Any costlier point is progress, and the next round starts from its cost.
            else Accuracy(0.2, _NOISE, _TOLERANCE, seed, is_lean=True)
        )
        linear = below(assembly.finish(), -unseen) if unseen else assembly.finish()
        if self._deviations.is_round:
            # A search that is cut short still bounds the cost, but says nothing of whether the plan copes.
            nodes = (_MOST_CONIC_NODES if wanted.most_nodes else 1) * (1 if self.is_bounded else 100)
            accuracy = replace(accuracy, most_nodes=nodes)
            solution = scip.solve(linear, self._bilinear, self._cones, accuracy, monitor)
        else:
            solution = highs.solve(linear, accuracy, monitor.with_listener(None))
        if solution.status is Status.INFEASIBLE and unseen:
            return SearchResult(None, target + unseen * unit)
        if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            raise SolverError("The search for the worst case broke down.")
        found = None
        if solution.columns is not None and -solution.objective > (0 if self.is_bounded else _NOISE):
            found = self._deviations.drawn_in(np.round(solution.columns[fractions], 12))
        if self.is_bounded:
            return SearchResult(found, target + max(unseen, min(reach, -solution.bound)) * unit)
        return SearchResult(found, threshold if -solution.bound <= 2 * _NOISE else math.inf)

    def _narrow(self, threshold: float, slack: float, monitor: Monitor) -> tuple[float, float]:
        """How far beyond the threshold the points that are set aside may lie, and how far the others."""
        linking, reach = np.flatnonzero(~self._is_direct), math.inf
        if (
            not self.is_bounded
            or len(self._switched)
            or len(self._deviations) < _MANY_DEVIATIONS
            or len(linking) > _MOST_LINKING
        ):
            return 0.0, reach
        while reach > slack:
            least, lower, upper = narrowed(self._formulate(threshold)[0].finish(), linking, -slack, monitor)
            previous, reach = reach, min(reach, -least)
            self._confine(
                *dual_value_bounds(
                    self.recourse, (lower[: self._scale] * self._cost_unit, upper[: self._scale] * self._cost_unit)
                )
            )
            if not reach < _PROGRESS * previous:
                break
        return slack, reach

    def _formulate(self, threshold: float) -> tuple[Assembly, Ints]:
        recourse, deviations = self.recourse, self._deviations
        assembly = Assembly()
        lower = self._box_lower.copy()
        lower[self._scale] = float(self.is_bounded)
        duals = assembly.columns(len(lower), lower, self._box_upper)
        is_whole = deviations.is_outage if deviations.is_round else deviations.is_whole
        fractions = assembly.columns(len(deviations), upper=1.0, integer=is_whole)
        assembly.rows((self._columns, duals), upper=0.0)
        assembly.rows((deviations.weights, fractions), upper=deviations.limits)
        assembly.charge(duals, np.append(-recourse.base / self._amount_unit, threshold))
        if not self.is_bounded:
            everything = np.arange(self._scale)
            self._within_bounds(assembly, everything, [(1.0, duals[everything], duals[-1].repeat(self._scale))])

        gains = self._products(assembly, duals, fractions)
        begun, complete = fractions, fractions
        if is_whole.all() or deviations.is_round:
            assembly.charge(gains, -1.0)
        else:
            begun, complete = self._fractional_vertex(assembly, duals, fractions, gains)
        assembly.rows((deviations.touches[deviations.moved], begun), upper=1.0)
        on = complete[recourse.switch[self._switched]]
        assembly.rows((1.0, duals[self._switched]), (-self._box_upper[self._switched], on), upper=0.0)
        assembly.rows((1.0, duals[self._switched]), (-self._box_lower[self._switched], on), lower=0.0)
        return assembly, fractions

    def _products(self, assembly: Assembly, duals: Ints, fractions: Ints) -> Ints:
        """Columns for what each deviation adds to the cost.

        Each dual constraint near a deviation is multiplied by d and by 1 − d, and each budget by the duals
        (reformulation-linearisation). In the primal, the decisions near a value respond to it linearly.
        That is nearly the worst case already, so little is left to branch on.
        """
        recourse, deviations, width = self.recourse, self._deviations, len(duals)
        effects = recourse.effects.tocoo()
        direct_deviation = np.concatenate([effects.col, recourse.switch[self._switched]])
        direct_dual_value = np.concatenate([effects.row, self._switched])
        direct = sparse.csr_array(
            (np.ones(len(direct_deviation)), (direct_deviation, direct_dual_value)), shape=(len(deviations), width)
        )
        near = (direct @ abs(self._columns).T).tocoo()
        nearby = self._columns[near.col].tocoo()
        own_scale = np.arange(len(deviations)) * width + self._scale
        keys = np.unique(
            np.concatenate(
                [near.row[nearby.row] * width + nearby.col, direct_deviation * width + direct_dual_value, own_scale]
            )
        )
        deviation, dual_value = np.divmod(keys, width)
        products = assembly.columns(len(keys), lower=-np.inf)
        scaled = products[np.searchsorted(keys, own_scale)]

        at = np.searchsorted(keys, near.row[nearby.row] * width + nearby.col)
        multiplied = sparse.csr_array((nearby.data, (nearby.row, at)), shape=(near.nnz, len(keys)))
        assembly.rows((multiplied, products), upper=0.0)
        assembly.rows((nearby, duals), (-multiplied, products), upper=0.0)

        rows = dual_value != self._scale
        taken = (products[rows], scaled[deviation[rows]])
        whole = (duals[dual_value[rows]], duals[-1].repeat(rows.sum()))
        self._within_bounds(assembly, dual_value[rows], [(1.0, *taken)])
        self._within_bounds(assembly, dual_value[rows], [(1.0, *whole), (-1.0, *taken)])
        if self.is_bounded:
            assembly.rows((1.0, scaled), (-1.0, fractions), lower=0.0, upper=0.0)
        else:
            boxed = self._is_direct[dual_value]
            self._mccormick(
                assembly, products[boxed], duals[dual_value[boxed]], fractions[deviation[boxed]], dual_value[boxed]
            )

        for weights, limit in zip(deviations.weights, deviations.limits, strict=True):
            self._budget_times_duals(
                assembly, weights[deviation], limit, dual_value, products, scaled[deviation], duals
            )
        at = np.searchsorted(keys, recourse.switch[self._switched] * width + self._switched)
        assembly.rows((1.0, products[at]), (-1.0, duals[self._switched]), lower=0.0, upper=0.0)

        gains = assembly.columns(len(deviations), lower=-np.inf)
        at = np.searchsorted(keys, effects.col * width + effects.row)
        if deviations.is_round:
            exact = self._is_direct[dual_value]
            self._bilinear = np.column_stack([products, duals[dual_value], fractions[deviation]])[exact]
            radius = assembly.columns(1, deviations.radius, deviations.radius)
            self._cones = [np.append(radius, fractions[deviations.is_curved])]
            curved = deviations.is_curved[deviation]
            self._ball_times_duals(assembly, dual_value[curved], products[curved], scaled[deviation[curved]], duals)
        adding = sparse.csr_array(
            (effects.data / self._amount_unit, (effects.col, at)), shape=(len(deviations), len(keys))
        )
        assembly.rows((adding, products), (-1.0, gains), lower=0.0, upper=0.0)
        return gains

    def _within_bounds(self, assembly: Assembly, dual_value: Ints, parts: list[tuple[float, Ints, Ints]]) -> None:
        """Keep a signed sum of dual-like columns within the duals' bounds times the like sum of scales."""
        for bound, side in ((self._lower[dual_value], 1.0), (self._upper[dual_value], -1.0)):
            known = np.isfinite(bound)
            amounts = [(side * sign, columns[known]) for sign, columns, _ in parts]
            scales = [(-side * sign * bound[known], columns[known]) for sign, _, columns in parts]
            assembly.rows(*amounts, *scales, lower=0.0)

    def _mccormick(self, assembly: Assembly, products: Ints, duals: Ints, fractions: Ints, dual_value: Ints) -> None:
        for bound, side in ((self._box_lower[dual_value], 1.0), (self._box_upper[dual_value], -1.0)):
            assembly.rows((side, products), (-side * bound, fractions), lower=0.0)
            assembly.rows((side, duals), (-side, products), (side * bound, fractions), lower=side * bound)

    def _budget_times_duals(
        self,
        assembly: Assembly,
        weights: Floats,
        limit: float,
        dual_value: Ints,
        products: Ints,
        scaled: Ints,
        duals: Ints,
    ) -> None:
        """The budget's spare room, times a price's distance from its bound, is never negative."""
        spending = _summing(dual_value, weights, len(duals))
        can_bind = spending.sum(axis=1) > limit
        for bound, side in ((self._lower, 1.0), (self._upper, -1.0)):
            rows = np.flatnonzero(can_bind & np.isfinite(bound))
            assembly.rows(
                (side * spending[rows], products),
                (spending[rows].multiply(-side * bound[rows, None]), scaled),
                (-side * limit, duals[rows]),
                (side * limit * bound[rows], duals[-1].repeat(len(rows))),
                upper=0.0,
            )

    def _ball_times_duals(
        self, assembly: Assembly, dual_value: Ints, products: Ints, scaled: Ints, duals: Ints
    ) -> None:
        """The same for an ellipsoid, which gives a cone for each bound of each price."""
        radius = self._deviations.radius
        for bound, side in ((np.append(self._lower[:-1], 0.0), 1.0), (np.append(self._upper[:-1], np.inf), -1.0)):
            for at in np.flatnonzero((np.bincount(dual_value, minlength=len(duals)) > radius**2) & np.isfinite(bound)):
                own = dual_value == at
                cone = assembly.columns(1 + own.sum())
                assembly.rows(
                    (side * np.append(radius, np.ones(own.sum())), np.append(duals[at], products[own])),
                    (-side * bound[at] * np.append(radius, np.ones(own.sum())), np.append(duals[-1], scaled[own])),
                    (-1.0, cone),
                    lower=0.0,
                    upper=0.0,
                )
                self._cones.append(cone)

    def _fractional_vertex(self, assembly: Assembly, duals: Ints, fractions: Ints, gains: Ints) -> tuple[Ints, Ints]:
        """Charge the gain through complementary slackness in the budgets, which is exact at any vertex.

        Returns the columns that say which deviations are begun, and which are complete.
        """
        deviations, count = self._deviations, len(self._deviations)
        slopes = self.recourse.effects / self._amount_unit
        lower, upper = self._box_lower[:-1], self._box_upper[:-1]
        best, worst = (np.maximum(_extreme_gains(slopes, upper, lower), 0), _extreme_gains(slopes, lower, upper))
        binding = deviations.weights.sum(axis=1) > deviations.limits
        weights, limits = deviations.weights[binding], deviations.limits[binding]
        dearest = np.divide(best, weights, out=np.zeros_like(weights), where=weights > 0).max(axis=1)
        shortfall = np.maximum(dearest @ weights - worst, 0)

        begun = assembly.columns(count, upper=1.0, integer=True)
        complete = assembly.columns(count, upper=1.0, integer=True)
        spent = assembly.columns(len(limits), upper=1.0, integer=True)
        budget_duals = assembly.columns(len(limits), upper=dearest)
        surplus = assembly.columns(count, lower=-np.inf)
        assembly.rows((1.0, complete), (-1.0, fractions), upper=0.0)
        assembly.rows((1.0, fractions), (-1.0, begun), upper=0.0)
        assembly.rows((weights, fractions), (-limits, spent), lower=0.0)
        assembly.rows((1.0, budget_duals), (-dearest, spent), upper=0.0)
        assembly.rows((1.0, surplus), (-best, complete), upper=0.0)
        # A switch can make a deviation worth completing although its slope is below the budgets' dual.
        assembly.rows((1.0, surplus), (shortfall, complete), lower=0.0)
        assembly.rows(
            (slopes.T, duals[:-1]), (-weights.T, budget_duals), (-1.0, surplus), (-shortfall, begun), lower=-shortfall
        )
        everything = np.ones((1, count))
        # A vertex has no more fractional deviations than spent budgets.
        assembly.rows((everything, begun), (-everything, complete), (-np.ones((1, len(limits))), spent), upper=0.0)

        total = assembly.columns(1, lower=-np.inf)
        assembly.charge(total, -1.0)
        assembly.rows((everything, gains), (-1.0, total), lower=0.0)
        assembly.rows((everything, surplus), (limits[None, :], budget_duals), (-1.0, total), lower=0.0)
        return begun, complete


def _extreme_gains(effects: Sparse, where_positive: Floats, where_negative: Floats) -> Floats:
    entries = effects.tocoo()
    duals = np.where(entries.data > 0, where_positive[entries.row], where_negative[entries.row])
    return np.bincount(entries.col, entries.data * duals, effects.shape[1]).astype(float)


def _summing(groups: Ints, weights: Floats | Flags, count: int = 0) -> Sparse:
    shape = (count or groups.max() + 1, len(groups))
    return sparse.csr_array((weights, (groups, np.arange(len(groups)))), shape=shape)


def _typical(numbers: Floats) -> float:
    sizes = np.abs(numbers[np.abs(numbers) > 1e-12])
    return float(np.median(sizes)) if len(sizes) else 1.0
