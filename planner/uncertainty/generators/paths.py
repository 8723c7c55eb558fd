"""Futures as whole paths, which generators make and reductions thin out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.uncertainty.drafts.series import Series
from planner.uncertainty.values import ValueSpace


@dataclass(frozen=True)
class Paths:
    space: ValueSpace
    # The numbers of the values that the paths give, in rising order. The others are at their base.
    indices: Ints
    names: tuple[str, ...]
    probabilities: Floats
    values: Floats

    def __len__(self) -> int:
        return len(self.names)

    @property
    def periods(self) -> Ints:
        return self.indices % len(self.space.periods)

    def at(self, indices: Ints) -> Floats:
        """Each path's values at any numbers, shaped like them."""
        values = np.broadcast_to(self.space.base[indices], (len(self), *indices.shape)).copy()
        given = np.isin(indices, self.indices)
        values[:, given] = self.values[:, np.searchsorted(self.indices, indices[given])]
        return values

    def levels(self, series: Series) -> Floats:
        """One row per path and one column per period."""
        return series.combine(self.at(series.indices))


def equally_likely(space: ValueSpace, indices: Ints, names: Sequence[str], values: Floats) -> Paths:
    order = np.argsort(indices)
    return Paths(space, indices[order], tuple(names), np.full(len(names), 1 / len(names)), values[:, order])


@dataclass(frozen=True)
class Statistics:
    mean: float
    deviation: float
    lowest: float
    low_tail: float
    high_tail: float
    highest: float


TAIL = 0.05


def statistics_of(paths: Paths, series: Series) -> Statistics:
    """Of the series' average over the periods. The tails are the 5% and 95% quantiles."""
    levels, chances = paths.levels(series).mean(axis=1), paths.probabilities / paths.probabilities.sum()
    mean = float(chances @ levels)
    low, high = np.quantile(levels, [TAIL, 1 - TAIL], weights=chances, method="inverted_cdf")
    deviation = float(np.sqrt(chances @ (levels - mean) ** 2))
    return Statistics(mean, deviation, float(levels.min()), float(low), float(high), float(levels.max()))
