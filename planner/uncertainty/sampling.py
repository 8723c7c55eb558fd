"""Scenarios drawn from ranges, for a study that has none of its own."""

import numpy as np

from planner.uncertainty.distributions import triangular_quantiles
from planner.uncertainty.sets import UncertaintySet
from planner.uncertainty.tree import ScenarioTree, fan


def sample_ranges(ranges: UncertaintySet, size: int, seed: int, periods: int) -> ScenarioTree:
    """Independent triangular draws, peaked at the base. Budgets and outages play no part.

    The draws form a Latin hypercube, so that even a small sample spans every range evenly.
    """
    random = np.random.default_rng(seed)
    ranged = ranges.ranged
    low, base, high = ranges.low[ranged], ranges.base[ranged], ranges.high[ranged]
    strata = random.permuted(np.repeat(np.arange(size)[:, None], len(base), axis=1), axis=0)
    levels = (strata + random.random(strata.shape)) / size
    values = np.tile(ranges.base, (size, 1))
    values[:, ranged] = triangular_quantiles(levels, low, base, high)
    return fan([f"Sample {draw + 1}" for draw in range(size)], np.full(size, 1 / size), values, periods)
