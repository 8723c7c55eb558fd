"""The exact worst-case subproblem: one MIP over the recourse prices p and the moves' depths d.

By duality the later cost at d is the greatest (base + effects @ d) @ p. The products of d and p are
exact where d is whole and p is bounded, and optimality conditions make them exact where budgets leave
d fractional.

Where the data prove no bound on p, the search is homogenised. Costs are multiplied by a scale s in
[0, 1], which puts every price vector, and with s = 0 every proof of infeasibility, inside any fixed
box. It then answers "does any point cost more than this?", and never relies on a guessed bound.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.robust.narrowing import below, narrowed
from planner.methods.robust.price_bounds import price_bounds
from planner.methods.robust.recourse import Recourse
from planner.program import highs, scip
from planner.program.highs import Accuracy
from planner.program.linear import Assembly
from planner.program.monitor import Monitor
from planner.program.status import SolverError, Status
from planner.study.arrays import Flags, Floats, Ints, Sparse

# In units of a typical cost times a typical effect, a gain this small is the solver's rounding.
_NOISE = 1e-6
_TOLERANCE = 1e-8
_ROUNDING = 1e-9
# Branching on a cone closes the last of a gap very slowly.
_MOST_CONIC_NODES = 500
# Narrowing pays where branching on the moves is hopeless, for as long as each round leaves at most this share.
_MANY_MOVES, _MOST_HUBS, _PROGRESS = 40, 60, 0.93


@dataclass(frozen=True)
class Verdict:
    # The moves to a point of the set that may cost more than the target.
    depths: Floats | None
    # No point of the set costs more than this. Infinite where that is not proven.
    ceiling: float


class DualSearch:
    def __init__(self, recourse: Recourse) -> None:
        lower, upper = price_bounds(recourse)
        effects = recourse.effects
        # A move that cannot raise the cost at any price is never part of a worst case.
        matters = _extreme_gains(effects, upper, lower) > 0
        matters[recourse.switch[recourse.switch >= 0]] = True
        self.recourse = recourse = recourse.with_moves(matters)
        self._moves = recourse.moves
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

    def beyond(self, target: float, wanted: Accuracy, monitor: Monitor) -> Verdict:
        """Look for a point that costs more than the target, which some point of the set is known to reach.

        The ceiling may exceed the true worst cost by the gap. With no nodes allowed, a large search ends at its root.
        """
        if not len(self._moves):
            return Verdict(None, target)
        unit, slack, seed = self._cost_unit * self._amount_unit, wanted.gap * abs(target), wanted.seed
        threshold = target if self.is_bounded else target + max(_ROUNDING * abs(target), slack * self._moves.is_round)
        self._confine(*self._proven)
        # Narrowing sets aside whatever lies within the slack.
        unseen, reach = self._narrow((threshold - self.recourse.offset) / unit, slack / unit, monitor)
        if reach <= unseen or (unseen and not wanted.most_nodes):
            return Verdict(None, target + max(reach, unseen) * unit)
        assembly, depths = self._formulate((threshold - self.recourse.offset) / unit)
        accuracy = (
            Accuracy(0.0, slack / unit, _TOLERANCE, seed, is_lean=True)
            if self.is_bounded
            # Any costlier point is progress, and the next round starts from its cost.
            else Accuracy(0.2, _NOISE, _TOLERANCE, seed, is_lean=True)
        )
        linear = below(assembly.finish(), -unseen) if unseen else assembly.finish()
        if self._moves.is_round:
            # A search that is cut short still bounds the cost, but says nothing of whether the plan copes.
            nodes = (_MOST_CONIC_NODES if wanted.most_nodes else 1) * (1 if self.is_bounded else 100)
            accuracy = replace(accuracy, most_nodes=nodes)
            solution = scip.solve(linear, self._bilinear, self._cones, accuracy, monitor)
        else:
            solution = highs.solve(linear, accuracy, monitor.telling(None))
        if solution.status is Status.INFEASIBLE and unseen:
            return Verdict(None, target + unseen * unit)
        if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            raise SolverError("The search for the worst case broke down.")
        found = None
        if solution.columns is not None and -solution.objective > (0 if self.is_bounded else _NOISE):
            found = self._moves.drawn_in(np.round(solution.columns[depths], 12))
        if self.is_bounded:
            return Verdict(found, target + max(unseen, min(reach, -solution.bound)) * unit)
        return Verdict(found, threshold if -solution.bound <= 2 * _NOISE else math.inf)

    def _narrow(self, threshold: float, slack: float, monitor: Monitor) -> tuple[float, float]:
        """How far beyond the threshold the points that are set aside may lie, and how far the others."""
        hubs, reach = np.flatnonzero(~self._is_direct), math.inf
        if not self.is_bounded or len(self._switched) or len(self._moves) < _MANY_MOVES or len(hubs) > _MOST_HUBS:
            return 0.0, reach
        while reach > slack:
            least, lower, upper = narrowed(self._formulate(threshold)[0].finish(), hubs, -slack, monitor)
            previous, reach = reach, min(reach, -least)
            self._confine(
                *price_bounds(
                    self.recourse, (lower[: self._scale] * self._cost_unit, upper[: self._scale] * self._cost_unit)
                )
            )
            if not reach < _PROGRESS * previous:
                break
        return slack, reach

    def _formulate(self, threshold: float) -> tuple[Assembly, Ints]:
        recourse, moves = self.recourse, self._moves
        assembly = Assembly()
        lower = self._box_lower.copy()
        lower[self._scale] = float(self.is_bounded)
        prices = assembly.columns(len(lower), lower, self._box_upper)
        is_whole = moves.is_outage if moves.is_round else moves.is_whole
        depths = assembly.columns(len(moves), upper=1.0, integer=is_whole)
        assembly.rows((self._columns, prices), upper=0.0)
        assembly.rows((moves.weights, depths), upper=moves.limits)
        assembly.charge(prices, np.append(-recourse.base / self._amount_unit, threshold))
        if not self.is_bounded:
            everything = np.arange(self._scale)
            self._within_bounds(assembly, everything, [(1.0, prices[everything], prices[-1].repeat(self._scale))])

        gains = self._products(assembly, prices, depths)
        begun, complete = depths, depths
        if is_whole.all() or moves.is_round:
            assembly.charge(gains, -1.0)
        else:
            begun, complete = self._fractional_vertex(assembly, prices, depths, gains)
        assembly.rows((moves.touches[moves.moved], begun), upper=1.0)
        on = complete[recourse.switch[self._switched]]
        assembly.rows((1.0, prices[self._switched]), (-self._box_upper[self._switched], on), upper=0.0)
        assembly.rows((1.0, prices[self._switched]), (-self._box_lower[self._switched], on), lower=0.0)
        return assembly, depths

    def _products(self, assembly: Assembly, prices: Ints, depths: Ints) -> Ints:
        """Columns for what each move adds to the cost.

        Each dual constraint near a move is multiplied by d and by 1 − d, and each budget by the prices
        (reformulation-linearisation). In the primal, the decisions near a value respond to it linearly.
        That is nearly the worst case already, so little is left to branch on.
        """
        recourse, moves, width = self.recourse, self._moves, len(prices)
        effects = recourse.effects.tocoo()
        direct_move = np.concatenate([effects.col, recourse.switch[self._switched]])
        direct_price = np.concatenate([effects.row, self._switched])
        direct = sparse.csr_array((np.ones(len(direct_move)), (direct_move, direct_price)), shape=(len(moves), width))
        near = (direct @ abs(self._columns).T).tocoo()
        nearby = self._columns[near.col].tocoo()
        own_scale = np.arange(len(moves)) * width + self._scale
        keys = np.unique(
            np.concatenate([near.row[nearby.row] * width + nearby.col, direct_move * width + direct_price, own_scale])
        )
        move, price = np.divmod(keys, width)
        products = assembly.columns(len(keys), lower=-np.inf)
        scaled = products[np.searchsorted(keys, own_scale)]

        at = np.searchsorted(keys, near.row[nearby.row] * width + nearby.col)
        multiplied = sparse.csr_array((nearby.data, (nearby.row, at)), shape=(near.nnz, len(keys)))
        assembly.rows((multiplied, products), upper=0.0)
        assembly.rows((nearby, prices), (-multiplied, products), upper=0.0)

        rows = price != self._scale
        taken = (products[rows], scaled[move[rows]])
        whole = (prices[price[rows]], prices[-1].repeat(rows.sum()))
        self._within_bounds(assembly, price[rows], [(1.0, *taken)])
        self._within_bounds(assembly, price[rows], [(1.0, *whole), (-1.0, *taken)])
        if self.is_bounded:
            assembly.rows((1.0, scaled), (-1.0, depths), lower=0.0, upper=0.0)
        else:
            boxed = self._is_direct[price]
            self._mccormick(assembly, products[boxed], prices[price[boxed]], depths[move[boxed]], price[boxed])

        for weights, limit in zip(moves.weights, moves.limits, strict=True):
            self._budget_times_prices(assembly, weights[move], limit, price, products, scaled[move], prices)
        at = np.searchsorted(keys, recourse.switch[self._switched] * width + self._switched)
        assembly.rows((1.0, products[at]), (-1.0, prices[self._switched]), lower=0.0, upper=0.0)

        gains = assembly.columns(len(moves), lower=-np.inf)
        at = np.searchsorted(keys, effects.col * width + effects.row)
        if moves.is_round:
            exact = self._is_direct[price]
            self._bilinear = np.column_stack([products, prices[price], depths[move]])[exact]
            radius = assembly.columns(1, moves.radius, moves.radius)
            self._cones = [np.append(radius, depths[moves.is_curved])]
            curved = moves.is_curved[move]
            self._ball_times_prices(assembly, price[curved], products[curved], scaled[move[curved]], prices)
        adding = sparse.csr_array((effects.data / self._amount_unit, (effects.col, at)), shape=(len(moves), len(keys)))
        assembly.rows((adding, products), (-1.0, gains), lower=0.0, upper=0.0)
        return gains

    def _within_bounds(self, assembly: Assembly, price: Ints, parts: list[tuple[float, Ints, Ints]]) -> None:
        """Keep a signed sum of price-like columns within the prices' bounds times the like sum of scales."""
        for bound, side in ((self._lower[price], 1.0), (self._upper[price], -1.0)):
            known = np.isfinite(bound)
            amounts = [(side * sign, columns[known]) for sign, columns, _ in parts]
            scales = [(-side * sign * bound[known], columns[known]) for sign, _, columns in parts]
            assembly.rows(*amounts, *scales, lower=0.0)

    def _mccormick(self, assembly: Assembly, products: Ints, prices: Ints, depths: Ints, price: Ints) -> None:
        for bound, side in ((self._box_lower[price], 1.0), (self._box_upper[price], -1.0)):
            assembly.rows((side, products), (-side * bound, depths), lower=0.0)
            assembly.rows((side, prices), (-side, products), (side * bound, depths), lower=side * bound)

    def _budget_times_prices(
        self, assembly: Assembly, weights: Floats, limit: float, price: Ints, products: Ints, scaled: Ints, prices: Ints
    ) -> None:
        """The budget's spare room, times a price's distance from its bound, is never negative."""
        spending = _summing(price, weights, len(prices))
        can_bind = spending.sum(axis=1) > limit
        for bound, side in ((self._lower, 1.0), (self._upper, -1.0)):
            rows = np.flatnonzero(can_bind & np.isfinite(bound))
            assembly.rows(
                (side * spending[rows], products),
                (spending[rows].multiply(-side * bound[rows, None]), scaled),
                (-side * limit, prices[rows]),
                (side * limit * bound[rows], prices[-1].repeat(len(rows))),
                upper=0.0,
            )

    def _ball_times_prices(self, assembly: Assembly, price: Ints, products: Ints, scaled: Ints, prices: Ints) -> None:
        """The same for an ellipsoid, which gives a cone for each bound of each price."""
        radius = self._moves.radius
        for bound, side in ((np.append(self._lower[:-1], 0.0), 1.0), (np.append(self._upper[:-1], np.inf), -1.0)):
            for at in np.flatnonzero((np.bincount(price, minlength=len(prices)) > radius**2) & np.isfinite(bound)):
                own = price == at
                cone = assembly.columns(1 + own.sum())
                assembly.rows(
                    (side * np.append(radius, np.ones(own.sum())), np.append(prices[at], products[own])),
                    (-side * bound[at] * np.append(radius, np.ones(own.sum())), np.append(prices[-1], scaled[own])),
                    (-1.0, cone),
                    lower=0.0,
                    upper=0.0,
                )
                self._cones.append(cone)

    def _fractional_vertex(self, assembly: Assembly, prices: Ints, depths: Ints, gains: Ints) -> tuple[Ints, Ints]:
        """Charge the gain through complementary slackness in the budgets, which is exact at any vertex.

        Returns the columns that say which moves are begun, and which are complete.
        """
        moves, count = self._moves, len(self._moves)
        slopes = self.recourse.effects / self._amount_unit
        lower, upper = self._box_lower[:-1], self._box_upper[:-1]
        best, worst = (np.maximum(_extreme_gains(slopes, upper, lower), 0), _extreme_gains(slopes, lower, upper))
        binding = moves.weights.sum(axis=1) > moves.limits
        weights, limits = moves.weights[binding], moves.limits[binding]
        dearest = np.divide(best, weights, out=np.zeros_like(weights), where=weights > 0).max(axis=1)
        shortfall = np.maximum(dearest @ weights - worst, 0)

        begun = assembly.columns(count, upper=1.0, integer=True)
        complete = assembly.columns(count, upper=1.0, integer=True)
        spent = assembly.columns(len(limits), upper=1.0, integer=True)
        budget_prices = assembly.columns(len(limits), upper=dearest)
        surplus = assembly.columns(count, lower=-np.inf)
        assembly.rows((1.0, complete), (-1.0, depths), upper=0.0)
        assembly.rows((1.0, depths), (-1.0, begun), upper=0.0)
        assembly.rows((weights, depths), (-limits, spent), lower=0.0)
        assembly.rows((1.0, budget_prices), (-dearest, spent), upper=0.0)
        assembly.rows((1.0, surplus), (-best, complete), upper=0.0)
        # A switch can make a move worth completing although its slope is below the budgets' price.
        assembly.rows((1.0, surplus), (shortfall, complete), lower=0.0)
        assembly.rows(
            (slopes.T, prices[:-1]), (-weights.T, budget_prices), (-1.0, surplus), (-shortfall, begun), lower=-shortfall
        )
        everything = np.ones((1, count))
        # A vertex has no more fractional moves than spent budgets.
        assembly.rows((everything, begun), (-everything, complete), (-np.ones((1, len(limits))), spent), upper=0.0)

        total = assembly.columns(1, lower=-np.inf)
        assembly.charge(total, -1.0)
        assembly.rows((everything, gains), (-1.0, total), lower=0.0)
        assembly.rows((everything, surplus), (limits[None, :], budget_prices), (-1.0, total), lower=0.0)
        return begun, complete


def _extreme_gains(effects: Sparse, where_positive: Floats, where_negative: Floats) -> Floats:
    entries = effects.tocoo()
    prices = np.where(entries.data > 0, where_positive[entries.row], where_negative[entries.row])
    return np.bincount(entries.col, entries.data * prices, effects.shape[1]).astype(float)


def _summing(groups: Ints, weights: Floats | Flags, count: int = 0) -> Sparse:
    shape = (count or groups.max() + 1, len(groups))
    return sparse.csr_array((weights, (groups, np.arange(len(groups)))), shape=shape)


def _typical(numbers: Floats) -> float:
    sizes = np.abs(numbers[np.abs(numbers) > 1e-12])
    return float(np.median(sizes)) if len(sizes) else 1.0
