"""Stratified samples of a study's futures."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.study.arrays import Flags, Floats
from planner.uncertainty.distributions import triangular_quantiles
from planner.uncertainty.sets import UncertaintySet
from planner.uncertainty.tree import ScenarioTree, fan


@dataclass(frozen=True)
class Sampler:
    # So many futures, a row for each. They need not be independent, but each on its own is a fair draw.
    draw: Callable[[np.random.Generator, int], Floats]
    # The values in which they can differ.
    varies: Flags
    # The least probability of an outcome, where outcomes are listed.
    rarest: float = 1.0

    def tree(self, random: np.random.Generator, size: int, periods: int) -> ScenarioTree:
        """Equal draws become one scenario."""
        values, first, counts = np.unique(self.draw(random, size), axis=0, return_index=True, return_counts=True)
        order = np.argsort(first)
        return fan([f"Sample {draw + 1}" for draw in first[order]], counts[order] / size, values[order], periods)


def draw_ranges(ranges: UncertaintySet, random: np.random.Generator, size: int) -> Floats:
    """Independent triangular draws, peaked at the base. Budgets and outages play no part.

    The draws form a Latin hypercube, so that even a small sample spans every range evenly.
    """
    ranged = ranges.ranged
    low, base, high = ranges.low[ranged], ranges.base[ranged], ranges.high[ranged]
    strata = random.permuted(np.repeat(np.arange(size)[:, None], len(base), axis=1), axis=0)
    levels = (strata + random.random(strata.shape)) / size
    values = np.tile(ranges.base, (size, 1))
    values[:, ranged] = triangular_quantiles(levels, low, base, high)
    return values


def draw_scenarios(tree: ScenarioTree, random: np.random.Generator, size: int) -> Floats:
    levels = random.permutation((np.arange(size) + random.random(size)) / size)
    return tree.values[np.searchsorted(np.cumsum(tree.probabilities)[:-1] / tree.probabilities.sum(), levels, "right")]


def sample_ranges(ranges: UncertaintySet, size: int, seed: int, periods: int) -> ScenarioTree:
    values = draw_ranges(ranges, np.random.default_rng(seed), size)
    return fan([f"Sample {draw + 1}" for draw in range(size)], np.full(size, 1 / size), values, periods)
