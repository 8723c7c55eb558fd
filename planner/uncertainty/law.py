"""Futures that are too many to list: independent distributions, and independent events with a few outcomes each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.records import Records
from planner.study.schema import fold
from planner.study.wording import percent
from planner.uncertainty.distributions import Marginal
from planner.uncertainty.drafts.series import clipped
from planner.uncertainty.sheets.columns import values_named
from planner.uncertainty.sheets.scenarios import ROUNDING
from planner.uncertainty.staging import bundled
from planner.uncertainty.tilting import latin_hypercube
from planner.uncertainty.tree import ScenarioTree, fan
from planner.uncertainty.values import ValueSpace


@dataclass(frozen=True)
class Event:
    # The numbers of the values that it sets, and a row of them for each outcome.
    indices: Ints
    values: Floats
    probabilities: Floats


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
        """For each independent level: the probabilities of its outcomes in order, or None where it is continuous."""
        return (*(each.probabilities for each in self.events), *(each.outcomes for each in self.marginals.values()))

    @property
    def count(self) -> float:
        """How many futures there are."""
        return math.prod(math.inf if each is None else float(np.count_nonzero(each)) for each in self.outcomes)

    def listed(self) -> ScenarioTree:
        """Every combination of outcomes that can happen, where none is continuous."""
        finite = [each for each in self.outcomes if each is not None]
        chosen = np.array(list(product(*map(np.flatnonzero, finite)))).T
        chances = np.prod([each[at] for each, at in zip(finite, chosen, strict=True)], axis=0)
        values = np.empty((len(chances), len(self.indices)))
        for event, at in zip(self.events, chosen, strict=False):
            values[:, np.searchsorted(self.indices, event.indices)] = event.values[at]
        for (index, marginal), at in zip(self.marginals.items(), chosen[len(self.events) :], strict=True):
            ends = [marginal.mean] if marginal.is_certain else [marginal.low, marginal.high]
            values[:, np.searchsorted(self.indices, index)] = np.array(ends)[at]
        names = [f"Combination {at + 1}" for at in range(len(values))]
        scenarios = fan(names, chances, clipped(self.space, self.indices, values), len(self.space.periods))
        return bundled(scenarios, self.space, self.indices)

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
        for event, level in zip(self.events, levels.T, strict=False):
            outcomes = np.searchsorted(np.cumsum(event.probabilities)[:-1], level, side="right")
            values[:, np.searchsorted(self.indices, event.indices)] = event.values[outcomes]
        for (index, marginal), level in zip(self.marginals.items(), levels.T[len(self.events) :], strict=True):
            values[:, np.searchsorted(self.indices, index)] = marginal.quantiles(level)
        return clipped(self.space, self.indices, values)


def read_events(records: Records, space: ValueSpace, taken: set[int]) -> tuple[Event, ...]:
    """The Outcomes sheet. `taken` are the values that have a distribution."""
    named, values, chances = values_named(records, space, ""), records.numbers("Value"), records.numbers("Probability")
    rows: dict[str, dict[str, list[int]]] = {}
    for row, (event, outcome) in enumerate(zip(records.texts("Event"), records.texts("Outcome"), strict=True)):
        rows.setdefault(fold(event), {}).setdefault(fold(outcome) or f"\0{row}", []).append(row)
    events, taken = [], set(taken)
    for outcomes in rows.values():
        firsts = [each[0] for each in outcomes.values()]
        indices = sorted({index for each in outcomes.values() for row in each for index in named[row]})
        table = np.tile(space.base[indices], (len(outcomes), 1))
        for line, own in zip(table, outcomes.values(), strict=True):
            for row in own:
                line[np.searchsorted(indices, named[row])] = values[row]
                if abs(chances[row] - chances[own[0]]) > 1e-9:
                    message = f"An earlier row gives this outcome the probability {chances[own[0]]:g}."
                    records.report(message, "Give the same on all its rows.", row, "Probability")
                if named[row] and not np.isnan(values[row]):
                    records.read(row, records.position("Value"), space.value(named[row][0]).quantity.field)
        if abs((total := float(chances[firsts].sum())) - 1) > ROUNDING + 1e-9:
            message = f"The probabilities of this event add up to {percent(total)}."
            records.report(message, "Make them add up to 100%.", firsts[0], "Probability")
        elif repeated := taken.intersection(indices):
            message = f"{space.label(min(repeated))} is already set by another event, or by a distribution."
            records.report(message, "Keep one of them.", firsts[0], "Event")
        elif indices:
            events.append(Event(np.array(indices), table, chances[firsts] / total))
        taken.update(indices)
    return tuple(events)
