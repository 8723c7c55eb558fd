"""Scenarios sampled from distributions, tied together by a Gaussian copula."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.findings import refusal
from planner.study.wording import counted
from planner.uncertainty.drafts.series import clipped, tidied
from planner.uncertainty.generators.paths import Paths, equally_likely
from planner.uncertainty.values import ValueSpace

MOST_DRAWN_VALUES = 5_000_000
_MOST_SOBOL_DIMENSIONS = 21_201


class Shape(StrEnum):
    NORMAL = "normal"
    LOGNORMAL = "lognormal"
    TRIANGULAR = "triangular"
    UNIFORM = "uniform"
    YES_NO = "yes/no"


@dataclass(frozen=True)
class Marginal:
    """One value's distribution. The mean is always the mean: it places a triangle's peak, and sets yes's chance."""

    shape: Shape
    mean: float
    deviation: float = 0.0
    low: float = -math.inf
    high: float = math.inf

    @property
    def peak(self) -> float:
        return 3 * self.mean - self.low - self.high

    @property
    def is_certain(self) -> bool:
        return self.high == self.low or (self.shape in (Shape.NORMAL, Shape.LOGNORMAL) and self.deviation == 0)

    @property
    def outcomes(self) -> Floats | None:
        """Their probabilities, Low first. None where it is continuous."""
        if self.is_certain or self.shape is not Shape.YES_NO:
            return np.ones(1) if self.is_certain else None
        chance = min(1.0, max(0.0, (self.mean - self.low) / (self.high - self.low)))
        return np.array([1 - chance, chance])

    def fault(self) -> tuple[str, str] | None:
        """What makes it no distribution, and the remedy."""
        rounding = 1e-9 * abs(self.mean)
        if self.low > self.high:
            return "Low is above High.", "Swap them."
        if not self.low - rounding <= self.mean <= self.high + rounding:
            return "The mean is not between Low and High.", "Correct one of the three."
        if self.shape is Shape.LOGNORMAL and self.mean <= 0 and self.deviation:
            return "A lognormal distribution needs a mean above 0.", "Raise it, or choose another distribution."
        if self.shape is Shape.TRIANGULAR and not self.low - rounding <= self.peak <= self.high + rounding:
            return (
                "No triangle between Low and High has this mean.",
                "Move it into their middle third, or leave it blank.",
            )
        if self.shape is Shape.UNIFORM and abs(2 * self.mean - self.low - self.high) > rounding:
            return "A uniform distribution's mean is midway between Low and High.", "Leave Mean blank."
        return None

    def quantiles(self, levels: Floats) -> Floats:
        """Low and High truncate a normal or lognormal distribution."""
        from scipy import special

        low, high, width = self.low, self.high, self.high - self.low
        if self.is_certain:
            return np.full(len(levels), self.mean)
        if self.shape is Shape.UNIFORM:
            return low + width * levels
        if self.shape is Shape.YES_NO:
            return np.where(levels * width > high - self.mean, high, low)
        if self.shape is Shape.TRIANGULAR:
            return triangular_quantiles(levels, low, min(max(self.peak, low), high), high)
        centre, spread = self.mean, self.deviation
        if self.shape is Shape.LOGNORMAL:
            spread = math.sqrt(math.log1p((spread / centre) ** 2))
            centre = math.log(centre) - spread**2 / 2
            low, high = (math.log(end) if end > 0 else -math.inf for end in (low, high))
        below, within = special.ndtr((low - centre) / spread), special.ndtr((high - centre) / spread)
        draws: Floats = centre + spread * special.ndtri(below + (within - below) * levels)
        return np.exp(draws) if self.shape is Shape.LOGNORMAL else draws


def triangular_quantiles(levels: Floats, low: Floats | float, peak: Floats | float, high: Floats | float) -> Floats:
    width = high - low
    return np.where(
        levels * width < peak - low,
        low + np.sqrt(levels * width * (peak - low)),
        high - np.sqrt((1 - levels) * width * (high - peak)),
    )


@dataclass(frozen=True)
class Sampling:
    count: int
    # Between any two items of one quantity in one period.
    correlation: float = 0.0
    # Between one period and the next, fading geometrically with the distance.
    persistence: float = 0.0
    is_sobol: bool = False
    seed: int = 0


def sample(space: ValueSpace, marginals: Mapping[int, Marginal], sampling: Sampling) -> tuple[Paths, int]:
    """The scenarios, and how many draws had to be held within what their quantity allows."""
    from scipy import special, stats  # Slow to load, and only generators need it.

    indices = np.array(sorted(marginals), dtype=int)
    count, size = sampling.count, len(indices)
    if count * size > MOST_DRAWN_VALUES:
        raise refusal(
            f"That is {counted(count * size)} values to draw.",
            f"Draw at most {counted(MOST_DRAWN_VALUES // size)} scenarios.",
        )
    if sampling.is_sobol and size > _MOST_SOBOL_DIMENSIONS:
        raise refusal(f"Sobol sampling stops at {counted(_MOST_SOBOL_DIMENSIONS)} values.", "Choose Latin hypercube.")
    random = np.random.default_rng(sampling.seed)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties of Sobol")
        levels = (stats.qmc.Sobol if sampling.is_sobol else stats.qmc.LatinHypercube)(size, rng=random).random(count)
    levels = np.clip(levels, 1e-12, 1 - 1e-12)
    if sampling.correlation or sampling.persistence:
        scores = _correlated(special.ndtri(levels), space, indices, sampling)
        # Reordering keeps a hypercube's strata, and takes only the ranks from the correlated scores.
        reordered = np.take_along_axis(np.sort(levels, axis=0), scores.argsort(axis=0).argsort(axis=0), axis=0)
        levels = np.clip(special.ndtr(scores), 1e-12, 1 - 1e-12) if sampling.is_sobol else reordered
    draws = np.column_stack([marginals[index].quantiles(levels[:, at]) for at, index in enumerate(indices.tolist())])
    values = clipped(space, indices, draws)
    names = [f"Draw {number + 1}" for number in range(count)]
    return equally_likely(space, indices, names, tidied(values)), int((values != draws).sum())


def _correlated(scores: Floats, space: ValueSpace, indices: Ints, sampling: Sampling) -> Floats:
    """Give independent normal scores the correlation (across items) × persistence ** (periods apart)."""
    series, periods = np.divmod(indices, len(space.periods))
    for quantity in space.quantities:
        own = np.isin(indices, space.indices(quantity.name))
        for period in np.unique(periods[own]):
            together = own & (periods == period)
            items, block = int(together.sum()), scores[:, together]
            if (shared := 1 + (items - 1) * sampling.correlation) < 0:
                raise refusal(
                    f"{items} items cannot all move against each other that strongly.",
                    f"Raise the correlation to {math.ceil(-100 / (items - 1)) / 100:g} or more.",
                )
            mean = block.mean(axis=1, keepdims=True)
            scores[:, together] = math.sqrt(1 - sampling.correlation) * (block - mean) + math.sqrt(shared) * mean
    for at in np.flatnonzero(np.diff(series) == 0) + 1:
        carried = sampling.persistence ** int(periods[at] - periods[at - 1])
        scores[:, at] = carried * scores[:, at - 1] + math.sqrt(1 - carried**2) * scores[:, at]
    return scores
