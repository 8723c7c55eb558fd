"""Stratified samples of a study's futures."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.study.arrays import Flags, Floats
from planner.uncertainty.distributions import triangular_quantiles
from planner.uncertainty.sets import UncertaintySet
from planner.uncertainty.tilting import Tilt, latin_hypercube, tilted_levels, weights_of
from planner.uncertainty.tree import ScenarioTree, fan


@dataclass(frozen=True)
class Chances:
    """Futures as a function of independent levels from 0 to 1."""

    values_at: Callable[[Floats], Floats]
    # For each level: the probabilities of its outcomes in order, or None where it is continuous.
    outcomes: tuple[Floats | None, ...]

    def draw(self, random: np.random.Generator, size: int) -> Floats:
        return self.values_at(latin_hypercube(random, size, len(self.outcomes)))


@dataclass(frozen=True)
class Sampler:
    # So many futures, a row for each. They need not be independent, but each on its own is a fair draw.
    draw: Callable[[np.random.Generator, int], Floats]
    # The values in which they can differ.
    varies: Flags
    # The least probability of a scenario, where they are listed.
    rarest: float = 1.0
    # Where these are known, rare futures can be looked for, and trees can be tilted toward them.
    chances: Chances | None = None
    tilts: tuple[Tilt, ...] = ()

    def tilted(self, *tilts: Tilt) -> "Sampler":
        return replace(self, tilts=(*self.tilts, *tilts))

    def tree(self, random: np.random.Generator, size: int, periods: int) -> ScenarioTree:
        """Equal draws become one scenario."""
        if self.chances and self.tilts:
            levels = tilted_levels(random, size, self.tilts)
            draws, weights = self.chances.values_at(levels), weights_of(levels, self.tilts)
        else:
            draws, weights = self.draw(random, size), np.ones(size)
        values, first, group = np.unique(draws, axis=0, return_index=True, return_inverse=True)
        order, chances = np.argsort(first), np.bincount(group.ravel(), weights) / weights.sum()
        return fan([f"Sample {draw + 1}" for draw in first[order]], chances[order], values[order], periods)


def sampler_with(chances: Chances, varies: Flags) -> Sampler:
    return Sampler(chances.draw, varies, chances=chances)


def chances_of_ranges(ranges: UncertaintySet) -> Chances:
    """Independent triangular draws, peaked at the base. Budgets and outages play no part."""
    ranged = ranges.ranged

    def values_at(levels: Floats) -> Floats:
        values = np.tile(ranges.base, (len(levels), 1))
        values[:, ranged] = triangular_quantiles(levels, ranges.low[ranged], ranges.base[ranged], ranges.high[ranged])
        return values

    return Chances(values_at, (None,) * int(ranged.sum()))


def draw_scenarios(tree: ScenarioTree, random: np.random.Generator, size: int) -> Floats:
    levels = random.permutation((np.arange(size) + random.random(size)) / size)
    return tree.values[np.searchsorted(np.cumsum(tree.probabilities)[:-1] / tree.probabilities.sum(), levels, "right")]
