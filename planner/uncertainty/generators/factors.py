"""Scenarios from every combination of low, base and high."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.study.findings import refusal
from planner.study.wording import counted
from planner.uncertainty.drafts.series import Series, clipped, tidied
from planner.uncertainty.generators.paths import Paths
from planner.uncertainty.values import ValueSpace

MOST_SCENARIOS = 20_000


@dataclass(frozen=True)
class Factor:
    """Values that move together. Changes are shares of the base, and a level with no chance is left out."""

    series: Series
    low: float
    high: float
    chance_low: float
    chance_high: float

    def levels(self) -> list[tuple[str, float, float]]:
        """Each level's name, change and chance."""
        if self.chance_low + self.chance_high > 1 + 1e-9:
            raise refusal(f"The chances of {self.series.label} add up to more than 100%.", "Lower one of them.")
        if self.low > self.high:
            raise refusal(f"The low level of {self.series.label} is above its high level.", "Swap them.")
        levels = [
            ("low", self.low, self.chance_low),
            ("base", 0.0, round(1 - self.chance_low - self.chance_high, 12)),
            ("high", self.high, self.chance_high),
        ]
        return [level for level in levels if level[2] > 0]


def combinations(space: ValueSpace, factors: Sequence[Factor]) -> Paths:
    """The factors are independent. Where two move the same value, their changes multiply."""
    levels = [factor.levels() for factor in factors]
    if (count := math.prod(map(len, levels))) > MOST_SCENARIOS:
        raise refusal(
            f"That makes {counted(count)} scenarios.", "Remove a factor, or sample from distributions instead."
        )
    indices = np.unique(np.concatenate([factor.series.indices.ravel() for factor in factors]))
    members = [np.isin(indices, factor.series.indices) for factor in factors]
    names, chances, values = [], [], np.tile(space.base[indices], (count, 1))
    for path, choice in zip(values, itertools.product(*levels), strict=True):
        for member, (_, change, _) in zip(members, choice, strict=True):
            path[member] *= 1 + change
        chances.append(round(math.prod(chance for _, _, chance in choice), 15))
        words = [f"{_short_name(factor, factors)} {level[0]}" for factor, level in zip(factors, choice, strict=True)]
        names.append(", ".join(words) if len(factors) > 1 else choice[0][0].capitalize())
    return Paths(space, indices, tuple(names), np.array(chances), clipped(space, indices, tidied(values, 12)))


def _short_name(factor: Factor, factors: Sequence[Factor]) -> str:
    item = factor.series.item
    is_alone = sum(other.series.item == item for other in factors) == 1
    return item if item and is_alone else f"{factor.series.quantity.name} {item}".strip()
