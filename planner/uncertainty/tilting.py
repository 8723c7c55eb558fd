"""Importance sampling: rare futures drawn more often than they happen, and weighted down to match.

A future is a point of the unit cube, with a level for each independent source of chance.
"""

from dataclasses import dataclass

import numpy as np

from planner.study.arrays import Floats

_NATURAL_SHARE = 0.6


@dataclass(frozen=True)
class Tilt:
    """With its share as the chance, each level is drawn from between its low and its high instead."""

    low: Floats
    high: Floats
    share: Floats

    @property
    def probability(self) -> float:
        """That every tilted level falls in its interval by nature."""
        return float(np.prod(np.where(self.share > 0, self.high - self.low, 1.0)))

    def density(self, levels: Floats) -> Floats:
        is_inside = (levels >= self.low) & (levels <= self.high)
        factors = 1 - self.share + self.share * is_inside / (self.high - self.low)
        density: Floats = np.prod(factors, axis=1)
        return density


def latin_hypercube(random: np.random.Generator, size: int, dimensions: int) -> Floats:
    """Each row on its own is a fair draw, and together they span every level evenly."""
    within = random.random((size, dimensions))
    levels: Floats = (random.permuted(np.tile(np.arange(size)[:, None], dimensions), axis=0) + within) / size
    return levels


def tilted_levels(random: np.random.Generator, size: int, tilts: tuple[Tilt, ...]) -> Floats:
    """Every tilt gets its part of the draws, as nearly as whole numbers allow and exactly on average."""
    edges = np.linspace(_NATURAL_SHARE, 1, len(tilts) + 1)[:-1]
    chosen, parts = np.searchsorted(edges, (np.arange(size) + random.random()) / size, side="right"), []
    for which, count in zip(*np.unique(chosen, return_counts=True), strict=True):
        levels = latin_hypercube(random, count, len(tilts[0].low))
        if which:
            tilt = tilts[which - 1]
            levels = np.where(
                random.random(levels.shape) < tilt.share, tilt.low + levels * (tilt.high - tilt.low), levels
            )
        parts.append(levels)
    return np.vstack(parts)


def weights_of(levels: Floats, tilts: tuple[Tilt, ...]) -> Floats:
    """How much likelier each future is by nature than under the tilts: the balance heuristic of Veach and Guibas."""
    if not tilts:
        return np.ones(len(levels))
    weights: Floats = 1 / (
        _NATURAL_SHARE + (1 - _NATURAL_SHARE) * np.mean([each.density(levels) for each in tilts], axis=0)
    )
    return weights
