"""The rare futures that would cost a plan dearly, and that a sample is too small to hold.

A sample that misses them agrees with itself, and so looks certain. They are found by trying the plan in extreme
futures, and putting back to normal whatever is not needed to keep it dear (delta debugging; Zeller, 2002).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.study.arrays import Flags, Floats
from planner.uncertainty.sampling import Chances
from planner.uncertainty.tilting import Tilt, weights_of

_EXTREMES, _SHRUNK = 10, 2
_DEPTHS = (1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
# A hazard that takes more things going wrong at once than this is too rare to matter.
_MOST_CAUSES = 6
_ENOUGH_SIGHTINGS = 10
_RARE = 0.15


@dataclass(frozen=True)
class Hazard:
    # About how much it adds to the expected cost. Infinite where the plan fails.
    weight: float
    tilts: tuple[Tilt, ...]


def hazards_of(
    cost_at: Callable[[Floats], float],
    chances: Chances,
    tilts: tuple[Tilt, ...],
    mean: float,
    futures: int,
    matters: float,
    random: np.random.Generator,
) -> list[Hazard]:
    """Those that add more than `matters` to the mean, and that so many futures would hardly ever show."""
    search = _Search(cost_at, chances, mean)
    tried = [search.extreme(kind, random) for kind in range(_EXTREMES)]
    costs = [search.excess(*each, np.ones(len(search.usual), dtype=bool)) for each in tried]
    hazards: dict[bytes, Hazard] = {}
    for at in np.argsort(costs, kind="stable")[::-1][:_SHRUNK]:
        low, high = tried[at]
        if (
            costs[at] * _ENOUGH_SIGHTINGS / futures <= matters
            or (causes := search.causes(low, high, costs[at])) is None
        ):
            continue
        for tilt, levels, excess in search.depths(low, high, causes):
            sightings = futures * tilt.probability / weights_of(levels[None, :], tilts)[0]
            if sightings < _ENOUGH_SIGHTINGS and tilt.probability * excess > matters:
                more = search.all_rare_outcomes(causes) if not tilts else ()
                hazards[(levels * causes).tobytes()] = Hazard(tilt.probability * excess, (tilt, *more))
    return list(hazards.values())


class _Search:
    def __init__(self, cost_at: Callable[[Floats], float], chances: Chances, mean: float) -> None:
        self._cost_at, self._mean = cost_at, mean
        self._edges = [None if each is None else np.append(0, np.cumsum(each)) for each in chances.outcomes]
        self._is_continuous = np.array([each is None for each in self._edges])
        self.usual = np.array(
            [0.5 if each is None else each[np.argmax(np.diff(each)) :][:2].mean() for each in self._edges]
        )

    def extreme(self, kind: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """An interval for each level: all high, all low, the rarest outcomes with either, and then at random."""
        intervals = []
        for edges in self._edges:
            is_high = kind % 2 == 0 if kind < 4 else random.random() < 0.5
            if edges is None:
                intervals.append((1 - _DEPTHS[0], 1.0) if is_high else (0.0, _DEPTHS[0]))
                continue
            possible = np.flatnonzero(np.diff(edges) > 0)
            rarest = possible[np.argmin(np.diff(edges)[possible])]
            at = possible[-is_high] if kind < 2 else rarest if kind < 4 or is_high else random.choice(possible)
            intervals.append((edges[at], edges[at + 1]))
        low, high = np.array(intervals).T
        return low, high

    def excess(self, low: Floats, high: Floats, causes: Flags) -> float:
        return self._cost_at(np.where(causes, (low + high) / 2, self.usual)) - self._mean

    def causes(self, low: Floats, high: Floats, excess: float) -> Flags | None:
        """The few levels that account for a good part of the excess. None where it takes many."""
        causes = (self.usual < low) | (self.usual > high)
        chunk = max(1, int(causes.sum()) // 2)
        while causes.any():
            at = np.flatnonzero(causes)
            for part in np.array_split(at, math.ceil(len(at) / chunk)):
                fewer = causes & ~np.isin(np.arange(len(causes)), part)
                # One cause fewer makes a hazard far likelier, so it is worth losing some of the cost.
                if fewer.any() and (left := self.excess(low, high, fewer)) >= excess / (4 if chunk == 1 else 1.5):
                    causes, excess = fewer, left
            if causes.sum() > _MOST_CAUSES * chunk:
                return None
            if chunk == 1:
                return causes
            chunk = math.ceil(chunk / 2)
        return None

    def depths(self, low: Floats, high: Floats, causes: Flags) -> list[tuple[Tilt, Floats, float]]:
        """The hazard with its continuous causes less and less far out: its tilt, a point of it, and its excess."""
        found = []
        for depth in _DEPTHS if (causes & self._is_continuous).any() else _DEPTHS[:1]:
            ends = (np.where(low > 0.5, 1 - depth, 0.0), np.where(low > 0.5, 1.0, depth))
            low_now, high_now = (np.where(self._is_continuous, *pair) for pair in zip(ends, (low, high), strict=True))
            levels = np.where(causes, (low_now + high_now) / 2, self.usual)
            found.append((Tilt(low_now, high_now, causes * 1.0), levels, self._cost_at(levels) - self._mean))
        return found

    def all_rare_outcomes(self, causes: Flags) -> tuple[Tilt, ...]:
        """Where one set of outages hurts this plan, others will hurt the next."""
        low, high = self.extreme(2, np.random.default_rng(0))
        is_rare = ~self._is_continuous & (high - low < _RARE)
        return tuple(Tilt(low, high, is_rare * share) for share in (0.1, 0.3)) if (causes & is_rare).any() else ()
