"""An uncertainty set as a polytope of moves, each from the base value toward one end."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from planner.study.arrays import Flags, Floats, Ints, Sparse
from planner.uncertainty.sets import UncertaintySet


@dataclass(frozen=True)
class Moves:
    """The depths d of the moves, with 0 <= d <= 1 and weights @ d <= limits. A value takes one move at most."""

    base: Floats
    # Each move takes a run of values to its end: the first of them, and how many. Only an outage takes several.
    value: Ints
    span: Ints
    end: Floats
    # An outage happens wholly or not at all.
    is_outage: Flags
    weights: Floats
    limits: Floats
    # The moves whose squared depths add up to at most the radius squared, in an ellipsoid.
    is_curved: Flags
    radius: float = math.inf

    def __len__(self) -> int:
        return len(self.end)

    def values_of(self, move: int | np.integer) -> Ints:
        return np.arange(int(self.value[move]), int(self.value[move] + self.span[move]))

    @property
    def moved(self) -> Ints:
        """Every value that some move takes."""
        return np.flatnonzero(np.diff(self.touches.indptr))

    @property
    def step(self) -> Floats:
        return self.end - self.base[self.value]

    @cached_property
    def touches(self) -> Sparse:
        """A row for each value and a column for each move, with a 1 where the one takes the other."""
        moves = np.arange(len(self)).repeat(self.span)
        values = np.arange(len(moves)) + (self.value - (self.span.cumsum() - self.span))[moves]
        return sparse.csr_array((np.ones(len(moves)), (values, moves)), shape=(len(self.base), len(self)))

    @property
    def steps(self) -> Sparse:
        """Likewise, how each move changes each value when it is taken wholly."""
        entries = self.touches.tocoo()
        return sparse.csr_array(
            (self.end[entries.col] - self.base[entries.row], (entries.row, entries.col)), entries.shape
        )

    @property
    def reach(self) -> Floats:
        """The greatest depth of each move on its own."""
        room = np.divide(self.limits[:, None], self.weights, out=np.ones_like(self.weights), where=self.weights > 0)
        reach: Floats = np.minimum(room.min(axis=0, initial=1.0), np.where(self.is_curved, self.radius, 1.0))
        return np.where(self.is_outage & (reach < 1), 0.0, reach)

    @property
    def is_round(self) -> bool:
        """Whether an ellipsoid cuts off any of the polytope."""
        return len(np.unique(self.value[self.is_curved])) > self.radius**2

    @property
    def is_whole(self) -> Flags:
        """The moves that every vertex takes wholly or not at all.

        Besides outages, that is all of them under whole limits on groups that are nested or apart, whose
        matrix is totally unimodular.
        """
        binding = self.weights.sum(axis=1) > self.limits
        members = self.weights[binding]
        shared = members @ members.T
        smaller = np.minimum.outer(members.sum(axis=1), members.sum(axis=1))
        return self.is_outage | bool(
            np.isin(members, (0, 1)).all()
            and (self.limits[binding] % 1 == 0).all()
            and ((shared == 0) | (shared == smaller)).all()
        )

    def point(self, depths: Floats) -> Floats:
        values: Floats = self.base + self.steps @ depths
        # Exactly the end, since an availability of nearly zero is not an outage.
        whole = depths == 1
        values[self.value[whole]] = self.end[whole]
        for move in np.flatnonzero(whole & (self.span > 1)):
            values[self.values_of(move)] = self.end[move]
        return values

    def drawn_in(self, depths: Floats) -> Floats:
        """A solver's point may lie just outside the ellipsoid."""
        length = float(np.linalg.norm(depths[self.is_curved]))
        return np.where(self.is_curved, depths * self.radius / length, depths) if length > self.radius else depths

    def greediest(self, gains: Floats) -> Floats:
        """The depths that take the most gainful moves first, for as long as the budgets last."""
        depths, left, wanted = np.zeros(len(self)), self.limits.copy(), self._within_ellipsoid(gains)
        is_taken = np.zeros(len(self.base), dtype=bool)
        rates = gains / self.weights.max(axis=0, initial=1e-9)
        for move in np.argsort(-rates, kind="stable")[: (gains > 0).sum()]:
            draws = self.weights[:, move] > 0
            depth = np.min(left[draws] / self.weights[draws, move], initial=wanted[move])
            if not is_taken[self.values_of(move)].any() and depth > (1 - 1e-9 if self.is_outage[move] else 1e-9):
                depths[move] = round(depth, 12)
                left -= depth * self.weights[:, move]
                is_taken[self.values_of(move)] = True
        return depths

    def _within_ellipsoid(self, gains: Floats) -> Floats:
        """The best depths there are in proportion to the gains, up to 1."""
        depths, free = np.ones(len(self)), self.is_curved & (gains > 0)
        while self.is_round and free.any():
            room = self.radius**2 - (self.is_curved & (gains > 0) & ~free).sum()
            depths[free] = gains[free] * math.sqrt(max(room, 0)) / np.linalg.norm(gains[free])
            if not (depths > 1).any():
                break
            free, depths = free & (depths <= 1), depths.clip(max=1)
        return depths

    def only(self, kept: Flags) -> "Moves":
        return replace(
            self,
            value=self.value[kept],
            span=self.span[kept],
            end=self.end[kept],
            is_outage=self.is_outage[kept],
            weights=self.weights[:, kept],
            is_curved=self.is_curved[kept],
        )

    def halves(self, move: int) -> tuple["Moves", "Moves"]:
        """Two sets that cover this one: where the move is shallow, and where it is deep."""
        others = np.arange(len(self)) != move
        is_outage = self.is_outage[move]
        depth = 1.0 if is_outage else self.reach[move] / 2
        middle = self.base[self.value[move]] + depth * self.step[move]
        deep_base = self.base.copy()
        deep_base[self.values_of(move)] = middle
        deep = replace(
            self,
            base=deep_base,
            weights=self.weights * np.where(others, 1, 1 - depth),
            limits=np.maximum(self.limits - depth * self.weights[:, move], 0),
        )
        first, after = self.value[move], self.value[move] + self.span[move]
        elsewhere = (self.value >= after) | (self.value + self.span <= first)
        if is_outage:
            return self.only(others), deep.only(elsewhere)
        shallow = replace(
            self, end=np.where(others, self.end, middle), weights=self.weights * np.where(others, 1, depth)
        )
        return shallow, deep.only(elsewhere | ~others | self.is_outage)


def moves_of(uncertainty: UncertaintySet) -> Moves:
    """Without the set's own limits. They start from the base, except that induced shares start from their low ends."""
    outages, induced, base = uncertainty.outages, uncertainty.induced, uncertainty.base.copy()
    down, up = np.flatnonzero(uncertainty.low < base), np.flatnonzero(uncertainty.high > base)
    shares = np.searchsorted(uncertainty.indices, induced.values)
    base[shares] = induced.low
    failing = np.searchsorted(uncertainty.indices, outages.values[: len(outages.values) * bool(outages.most)])
    single = np.concatenate([down, up, shares])
    value = np.concatenate([single, failing[:, :1].ravel()])
    position = np.arange(len(value))
    is_ranged, is_outage = position < len(down) + len(up), position >= len(single)
    rows = [(1.0 * (budget.members[value] & is_ranged), budget.limit) for budget in uncertainty.budgets]
    spans = np.pad(induced.high - induced.low, (len(down) + len(up), len(failing)))
    rows = [*rows[uncertainty.is_ellipsoid :], (1.0 * is_outage, outages.most)]
    if math.isfinite(induced.budget):
        rows.append((spans, induced.budget))
    moves = Moves(
        base,
        value,
        span=np.where(is_outage, failing.shape[1], 1),
        end=np.concatenate([uncertainty.low[down], uncertainty.high[up], induced.high, np.zeros(len(failing))]),
        is_outage=is_outage,
        weights=np.array([weights for weights, _ in rows], dtype=float),
        limits=np.array([limit for _, limit in rows], dtype=float),
        is_curved=is_ranged & uncertainty.is_ellipsoid,
        radius=math.sqrt(uncertainty.budgets[0].limit) if uncertainty.is_ellipsoid else math.inf,
    )
    return moves.only((moves.reach > 0) & (abs(moves.steps).sum(axis=0) > 0))
