"""Futures that are too many to list: independent distributions, and events with a few outcomes each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.schema import fold
from planner.uncertainty.distributions import Marginal
from planner.uncertainty.drafts.series import clipped
from planner.uncertainty.tilting import latin_hypercube
from planner.uncertainty.values import ValueSpace


@dataclass(frozen=True)
class Event:
    # The numbers of the values that it sets, and a row of them for each outcome.
    indices: Ints
    values: Floats
    probabilities: Floats
    name: str = ""
    outcomes: tuple[str, ...] = ()
    # In a Markov chain: the number of the event before, and a row of probabilities for each of its outcomes.
    follows: int | None = None
    transitions: Floats | None = None

    @property
    def has_twins(self) -> bool:
        return len(np.unique(self.values, axis=0)) < len(self.values)

    def periods(self, count: int) -> Ints:
        return np.unique(self.indices % count)

    def outcome(self, name: str) -> int | None:
        return next((at for at, each in enumerate(self.outcomes) if each and fold(each) == fold(name)), None)


@dataclass(frozen=True)
class Law:
    space: ValueSpace
    marginals: Mapping[int, Marginal]
    events: tuple[Event, ...]

    @cached_property
    def indices(self) -> Ints:
        return np.unique(np.concatenate([list(self.marginals), *(each.indices for each in self.events)])).astype(int)

    @cached_property
    def outcomes(self) -> tuple[Floats | None, ...]:
        """For each independent level: the probabilities of its outcomes in order, or None where those are not fixed."""
        fixed = (each.probabilities if each.follows is None else None for each in self.events)
        return (*fixed, *(each.outcomes for each in self.marginals.values()))

    @property
    def count(self) -> float:
        """How many futures there are, at most."""
        return math.prod(math.inf if each is None else float(np.count_nonzero(each)) for each in self._chances)

    @property
    def _chances(self) -> list[Floats | None]:
        return [*(each.probabilities for each in self.events), *self.outcomes[len(self.events) :]]

    def combinations(self) -> tuple[Floats, Floats]:
        """The values and the probability of every future that can happen, where nothing is continuous."""
        finite = [each for each in self._chances if each is not None]
        chosen = np.array(list(product(*map(np.flatnonzero, finite))), dtype=int).T
        chances, values = np.ones(chosen.shape[1]), np.empty((chosen.shape[1], len(self.indices)))
        for event, at in zip(self.events, chosen, strict=False):
            values[:, np.searchsorted(self.indices, event.indices)] = event.values[at]
            table = event.transitions
            chances *= event.probabilities[at] if table is None else table[chosen[event.follows], at]
        for (index, marginal), own, at in zip(
            self.marginals.items(), finite[len(self.events) :], chosen[len(self.events) :], strict=True
        ):
            ends = [marginal.mean] if marginal.is_certain else [marginal.low, marginal.high]
            values[:, np.searchsorted(self.indices, index)] = np.array(ends)[at]
            chances *= own[at]
        return clipped(self.space, self.indices, values[chances != 0]), chances[chances != 0]

    @property
    def mean(self) -> Floats:
        levels = (np.arange(2000) + 0.5) / 2000
        mean: Floats = self.values_at(np.tile(levels[:, None], len(self.outcomes))).mean(axis=0)
        for event in self.events:
            mean[np.searchsorted(self.indices, event.indices)] = event.probabilities @ event.values
        for index, marginal in self.marginals.items():
            # Only a cut moves the mean from the one that was given.
            if abs(mean[at := np.searchsorted(self.indices, index)] - marginal.mean) <= 1e-3 * abs(marginal.mean):
                mean[at] = marginal.mean
        return mean

    def draw(self, random: np.random.Generator, count: int, *, is_stratified: bool = False) -> Floats:
        """A row for each future. Stratified draws form a Latin hypercube, and are not independent."""
        shape = count, len(self.outcomes)
        return self.values_at(latin_hypercube(random, *shape) if is_stratified else random.random(shape))

    def values_at(self, levels: Floats) -> Floats:
        levels = np.clip(levels, 1e-12, 1 - 1e-12)
        values = np.empty((len(levels), len(self.indices)))
        chosen: dict[int | None, Ints] = {}
        for at, event in sorted(enumerate(self.events), key=lambda each: each[1].indices[0] % len(self.space.periods)):
            if event.transitions is None:
                chosen[at] = np.searchsorted(np.cumsum(event.probabilities)[:-1], levels[:, at], side="right")
            else:
                edges = event.transitions.cumsum(axis=1)[chosen[event.follows], :-1]
                chosen[at] = (edges <= levels[:, [at]]).sum(axis=1)
            values[:, np.searchsorted(self.indices, event.indices)] = event.values[chosen[at]]
        for (index, marginal), level in zip(self.marginals.items(), levels.T[len(self.events) :], strict=True):
            values[:, np.searchsorted(self.indices, index)] = marginal.quantiles(level)
        return clipped(self.space, self.indices, values)
