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
from planner.uncertainty.columns import values_named
from planner.uncertainty.distributions import Marginal
from planner.uncertainty.read_tree import ROUNDING
from planner.uncertainty.series import clipped
from planner.uncertainty.tree import ROOT, ScenarioTree, fan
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

    @property
    def count(self) -> float:
        """How many futures there are."""
        return math.inf if self.marginals else math.prod(float(len(each.probabilities)) for each in self.events)

    @property
    def rarest(self) -> float:
        """The least probability of any outcome that can happen."""
        return min((float(each.probabilities[each.probabilities > 0].min()) for each in self.events), default=1.0)

    @property
    def has_two_stages(self) -> bool:
        return bool(self.space.is_used.all()) or len(self.space.periods) == 1

    def listed(self) -> ScenarioTree:
        """Every combination of outcomes that can happen, for two stages and no distributions."""
        combinations = np.array(list(product(*(np.flatnonzero(each.probabilities) for each in self.events))))
        values, chances = np.empty((len(combinations), len(self.indices))), np.ones(len(combinations))
        for event, outcomes in zip(self.events, combinations.T, strict=True):
            values[:, np.searchsorted(self.indices, event.indices)] = event.values[outcomes]
            chances *= event.probabilities[outcomes]
        names = [f"Combination {at + 1}" for at in range(len(values))]
        return fan(names, chances, clipped(self.space, self.indices, values), len(self.space.periods))

    @property
    def mean(self) -> Floats:
        levels = (np.arange(2000) + 0.5) / 2000
        mean: Floats = self._values(np.tile(levels[:, None], self._dimensions)).mean(axis=0)
        for event in self.events:
            mean[np.searchsorted(self.indices, event.indices)] = event.probabilities @ event.values
        for index, marginal in self.marginals.items():
            # Only a cut moves the mean from the one that was given.
            if abs(mean[at := np.searchsorted(self.indices, index)] - marginal.mean) <= 1e-3 * abs(marginal.mean):
                mean[at] = marginal.mean
        return mean

    def draw(self, random: np.random.Generator, count: int, *, is_stratified: bool = False) -> Floats:
        """A row for each future. Stratified draws form a Latin hypercube, and are not independent."""
        levels = random.random((count, self._dimensions))
        if is_stratified:
            levels = (random.permuted(np.tile(np.arange(count)[:, None], self._dimensions), axis=0) + levels) / count
        return self._values(np.clip(levels, 1e-12, 1 - 1e-12))

    def sample(self, random: np.random.Generator, count: int) -> ScenarioTree:
        """Where each value belongs to one stage, a tree of about that many paths, so that no stage sees the next."""
        periods = len(self.space.periods)
        if self.has_two_stages:
            values = self.draw(random, count, is_stratified=True)
            return fan(_names(count), np.full(count, 1 / count), values, periods)
        revealing = np.unique(self.indices % periods)
        branches = np.where(np.isin(np.arange(periods), revealing), max(2, round(count ** (1 / len(revealing)))), 1)
        nodes = np.cumprod(branches)
        within = np.arange(nodes[-1])[:, None] // (nodes[-1] // nodes)
        values = np.empty((nodes[-1], len(self.indices)))
        for period in revealing:
            siblings = (
                self.draw(random, branches[period], is_stratified=True)
                for _ in range(nodes[period] // branches[period])
            )
            own = self.indices % periods == period
            values[:, own] = np.vstack(list(siblings))[within[:, period]][:, own]
        known_at = 1 + within + np.cumsum(nodes) - nodes
        committed_at = np.pad(known_at[:, :-1], ((0, 0), (1, 0)), constant_values=ROOT)
        return ScenarioTree(
            tuple(_names(len(values))), np.full(len(values), 1 / len(values)), values, known_at, committed_at
        )

    @property
    def _dimensions(self) -> int:
        return len(self.events) + len(self.marginals)

    def _values(self, levels: Floats) -> Floats:
        values = np.empty((len(levels), len(self.indices)))
        for event, level in zip(self.events, levels.T, strict=False):
            outcomes = np.searchsorted(np.cumsum(event.probabilities)[:-1], level, side="right")
            values[:, np.searchsorted(self.indices, event.indices)] = event.values[outcomes]
        for (index, marginal), level in zip(self.marginals.items(), levels.T[len(self.events) :], strict=True):
            values[:, np.searchsorted(self.indices, index)] = marginal.quantiles(level)
        return clipped(self.space, self.indices, values)


def _names(count: int) -> list[str]:
    return [f"Sample {draw + 1}" for draw in range(count)]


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
