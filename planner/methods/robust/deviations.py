"""An uncertainty set as a polytope of deviations, each from the base value toward one end."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from planner.study.arrays import Flags, Floats, Ints, Sparse
from planner.uncertainty.sets import UncertaintySet


@dataclass(frozen=True)
class Deviations:
    """Each is taken by a fraction d, with 0 <= d <= 1 and weights @ d <= limits. A value takes one at most."""

    base: Floats
    # Each deviation takes a run of values to its end: the first of them, and how many. Only an outage takes several.
    value: Ints
    span: Ints
    end: Floats
    # An outage happens wholly or not at all.
    is_outage: Flags
    weights: Floats
    limits: Floats
    # The deviations whose squared fractions add up to at most the radius squared, in an ellipsoid.
    is_curved: Flags
    radius: float = math.inf

    def __len__(self) -> int:
        return len(self.end)

    def values_of(self, deviation: int | np.integer) -> Ints:
        return np.arange(int(self.value[deviation]), int(self.value[deviation] + self.span[deviation]))

    @property
    def moved(self) -> Ints:
        """Every value that some deviation takes."""
        return np.flatnonzero(np.diff(self.touches.indptr))

    @property
    def step(self) -> Floats:
        return self.end - self.base[self.value]

    @cached_property
    def touches(self) -> Sparse:
        """A row for each value and a column for each deviation, with a 1 where the one takes the other."""
        deviations = np.arange(len(self)).repeat(self.span)
        values = np.arange(len(deviations)) + (self.value - (self.span.cumsum() - self.span))[deviations]
        return sparse.csr_array((np.ones(len(deviations)), (values, deviations)), shape=(len(self.base), len(self)))

    @property
    def steps(self) -> Sparse:
        """Likewise, how each deviation changes each value when it is taken wholly."""
        entries = self.touches.tocoo()
        return sparse.csr_array(
            (self.end[entries.col] - self.base[entries.row], (entries.row, entries.col)), entries.shape
        )

    @property
    def reach(self) -> Floats:
        """The greatest fraction of each deviation on its own."""
        room = np.divide(self.limits[:, None], self.weights, out=np.ones_like(self.weights), where=self.weights > 0)
        reach: Floats = np.minimum(room.min(axis=0, initial=1.0), np.where(self.is_curved, self.radius, 1.0))
        return np.where(self.is_outage & (reach < 1), 0.0, reach)

    @property
    def is_round(self) -> bool:
        """Whether an ellipsoid cuts off any of the polytope."""
        return len(np.unique(self.value[self.is_curved])) > self.radius**2

    @property
    def is_whole(self) -> Flags:
        """The deviations that every vertex takes wholly or not at all.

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

    def point(self, fractions: Floats) -> Floats:
        values: Floats = self.base + self.steps @ fractions
        # Exactly the end, since an availability of nearly zero is not an outage.
        whole = fractions == 1
        values[self.value[whole]] = self.end[whole]
        for deviation in np.flatnonzero(whole & (self.span > 1)):
            values[self.values_of(deviation)] = self.end[deviation]
        return values

    def drawn_in(self, fractions: Floats) -> Floats:
        """A solver's point may lie just outside the ellipsoid."""
        length = float(np.linalg.norm(fractions[self.is_curved]))
        return (
            np.where(self.is_curved, fractions * self.radius / length, fractions) if length > self.radius else fractions
        )

    def greediest(self, gains: Floats) -> Floats:
        """The fractions that take the most gainful deviations first, for as long as the budgets last."""
        fractions, left, wanted = np.zeros(len(self)), self.limits.copy(), self._within_ellipsoid(gains)
        is_taken = np.zeros(len(self.base), dtype=bool)
        rates = gains / self.weights.max(axis=0, initial=1e-9)
        for deviation in np.argsort(-rates, kind="stable")[: (gains > 0).sum()]:
            draws = self.weights[:, deviation] > 0
            fraction = np.min(left[draws] / self.weights[draws, deviation], initial=wanted[deviation])
            if not is_taken[self.values_of(deviation)].any() and fraction > (
                1 - 1e-9 if self.is_outage[deviation] else 1e-9
            ):
                fractions[deviation] = round(fraction, 12)
                left -= fraction * self.weights[:, deviation]
                is_taken[self.values_of(deviation)] = True
        return fractions

    def _within_ellipsoid(self, gains: Floats) -> Floats:
        """The best fractions there are in proportion to the gains, up to 1."""
        fractions, free = np.ones(len(self)), self.is_curved & (gains > 0)
        while self.is_round and free.any():
            room = self.radius**2 - (self.is_curved & (gains > 0) & ~free).sum()
            fractions[free] = gains[free] * math.sqrt(max(room, 0)) / np.linalg.norm(gains[free])
            if not (fractions > 1).any():
                break
            free, fractions = free & (fractions <= 1), fractions.clip(max=1)
        return fractions

    def only(self, kept: Flags) -> "Deviations":
        return replace(
            self,
            value=self.value[kept],
            span=self.span[kept],
            end=self.end[kept],
            is_outage=self.is_outage[kept],
            weights=self.weights[:, kept],
            is_curved=self.is_curved[kept],
        )

    def halves(self, deviation: int) -> tuple["Deviations", "Deviations"]:
        """Two sets that cover this one: where the deviation is shallow, and where it is deep."""
        others = np.arange(len(self)) != deviation
        is_outage = self.is_outage[deviation]
        fraction = 1.0 if is_outage else self.reach[deviation] / 2
        middle = self.base[self.value[deviation]] + fraction * self.step[deviation]
        deep_base = self.base.copy()
        deep_base[self.values_of(deviation)] = middle
        deep = replace(
            self,
            base=deep_base,
            weights=self.weights * np.where(others, 1, 1 - fraction),
            limits=np.maximum(self.limits - fraction * self.weights[:, deviation], 0),
        )
        first, after = self.value[deviation], self.value[deviation] + self.span[deviation]
        elsewhere = (self.value >= after) | (self.value + self.span <= first)
        if is_outage:
            return self.only(others), deep.only(elsewhere)
        shallow = replace(
            self, end=np.where(others, self.end, middle), weights=self.weights * np.where(others, 1, fraction)
        )
        return shallow, deep.only(elsewhere | ~others | self.is_outage)


def deviations_of(uncertainty: UncertaintySet) -> Deviations:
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
    deviations = Deviations(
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
    return deviations.only((deviations.reach > 0) & (abs(deviations.steps).sum(axis=0) > 0))
