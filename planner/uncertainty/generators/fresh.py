"""Futures that no plan was made for. The draws are independent, as confidence intervals assume."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.uncertainty.distributions import triangular_quantiles
from planner.uncertainty.drafts.series import clipped
from planner.uncertainty.sets import UncertaintySet
from planner.uncertainty.tree import ScenarioTree
from planner.uncertainty.values import ValueSpace

# A row of values for each of the futures with these numbers.
Draw: TypeAlias = Callable[[np.random.Generator, range], Floats]
# Any more scenarios add nothing to the shape of the noise but time.
_MOST_MIXED = 200


def from_ranges(ranges: UncertaintySet, random: np.random.Generator, numbers: range) -> Floats:
    ranged, values = ranges.ranged, np.tile(ranges.base, (len(numbers), 1))
    levels = random.random((len(numbers), int(ranged.sum())))
    values[:, ranged] = triangular_quantiles(levels, ranges.low[ranged], ranges.base[ranged], ranges.high[ranged])
    return values


class LikeScenarios:
    """A smoothed bootstrap: a scenario, blurred in a way that keeps the scenarios' means and covariances.

    Shares such as availability, and anything unlimited, stay as drawn: half an outage is not a likelier outage.
    """

    def __init__(self, space: ValueSpace, indices: Ints, tree: ScenarioTree) -> None:
        self._space, self._indices, self._tree = space, indices, tree
        is_share = np.array([space.value(index).quantity.field.highest <= 1 for index in indices], dtype=bool)
        self._is_blurred = (
            ~is_share & np.isfinite(tree.values).all(axis=0) & (tree.values != tree.values[0]).any(axis=0)
        )
        self._mean = tree.mean[self._is_blurred]
        self._deviations = tree.values[:, self._is_blurred] - self._mean
        # A general model's inputs have no stated limits, but one that is never negative surely cannot be.
        self._floor = np.where((tree.values[:, self._is_blurred] >= 0).all(axis=0), 0.0, -np.inf)
        # Silverman's rule of thumb, on the effective number of scenarios.
        self._bandwidth = 1.06 * float(tree.probabilities @ tree.probabilities) ** 0.2

    def __call__(self, random: np.random.Generator, numbers: range) -> Floats:
        tree, count = self._tree, len(numbers)
        chances = tree.probabilities / tree.probabilities.sum()
        chosen = random.choice(len(tree), count, p=chances)
        if len(tree) <= _MOST_MIXED:
            noise = (random.standard_normal((count, len(tree))) * np.sqrt(tree.probabilities)) @ self._deviations
        else:
            mixed = (random.choice(len(tree), _MOST_MIXED, p=chances) for _ in numbers)
            noise = np.array([random.standard_normal(_MOST_MIXED) @ self._deviations[each] for each in mixed])
            noise /= np.sqrt(_MOST_MIXED)
        values, blurred = tree.values[chosen], self._indices[self._is_blurred]
        spread = (self._deviations[chosen] + self._bandwidth * noise) / np.hypot(1, self._bandwidth)
        values[:, self._is_blurred] = clipped(self._space, blurred, np.maximum(self._mean + spread, self._floor))
        return values
