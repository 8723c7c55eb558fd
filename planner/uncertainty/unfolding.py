"""A law that is revealed period by period, as a lattice.

What has happened matters later only through the events that have a memory: Markov chains, and events that span
periods. Their joint state is the fork. All else is drawn afresh in each period.
"""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.uncertainty.futures import Futures
from planner.uncertainty.lattice import Fork, Lattice
from planner.uncertainty.law import Event, Law

MOST_STATES = 200
# A period's fresh outcomes are listed up to so many, and otherwise sampled.
_MOST_LISTED = 200


@dataclass(frozen=True)
class _Step:
    """Of one memory in one period: from each state to each outcome, which sets some values and is the next state."""

    chances: Floats
    indices: Ints
    values: Floats


class Unfolding:
    def __init__(self, futures: Futures) -> None:
        law = futures.law
        assert law is not None
        self._futures, self._periods = futures, len(futures.space.periods)
        chained = {at for own, each in enumerate(law.events) if each.follows is not None for at in (own, each.follows)}
        spanning = {at for at, each in enumerate(law.events) if len(each.periods(self._periods)) > 1}
        self._memories = [self._spanning(law.events[at]) for at in sorted(spanning)]
        self._memories += [self._chain(law, at) for at in sorted(chained) if law.events[at].follows is None]
        fresh = [each for at, each in enumerate(law.events) if at not in chained | spanning]
        self._fresh = [
            Law(
                law.space,
                {at: each for at, each in law.marginals.items() if at % self._periods == period},
                tuple(each for each in fresh if each.periods(self._periods)[0] == period),
            )
            for period in range(self._periods)
        ]

    @property
    def states(self) -> int:
        """The most in any period."""
        return max(math.prod(len(each[at].values) for each in self._memories) for at in range(self._periods))

    @property
    def is_exact(self) -> bool:
        return all(each.count <= _MOST_LISTED for each in self._fresh)

    def lattice(self, random: np.random.Generator, size: int) -> Lattice:
        """With so many outcomes for a period that cannot be listed. The forks are the same in every draw."""
        futures, nothing = self._futures, np.empty(0, dtype=int)
        forks, values, fork_after = [Fork(0, np.zeros(1, dtype=int), np.ones(1))], [futures.base[None]], [np.ones(1)]
        for period, law in enumerate(self._fresh):
            steps = [each[period] for each in self._memories]
            fresh, chances = _outcomes_of(law, random, size)
            joint = np.array(list(product(*(range(len(each.values)) for each in steps), range(len(chances)))))
            own = np.tile(futures.base, (len(joint), 1))
            for (indices, table), at in zip(
                [*((each.indices, each.values) for each in steps), (law.indices, fresh)], joint.T, strict=True
            ):
                own[:, np.searchsorted(futures.indices, indices)] = table[at]
            children = sum(map(len, values)) + np.arange(len(joint))
            for row in reduce(np.kron, [*(each.chances for each in steps), chances[None]]):
                forks.append(Fork(period, children[row > 0], row[row > 0]))
            # A memory that has no more to tell is forgotten.
            state = np.zeros(len(joint), dtype=int)
            for memory, at in zip(self._memories, joint.T, strict=False):
                states = len(memory[period + 1].chances) if period + 1 < self._periods else 1
                state = state * states + at % states
            values.append(own)
            fork_after.append(len(forks) + state)
        forks.append(Fork(self._periods, nothing, np.empty(0)))
        is_telling = np.isin(
            futures.indices, np.concatenate([nothing, *(s.indices for m in self._memories for s in m)])
        )
        after, period_of = np.concatenate(fork_after).astype(int), futures.indices % self._periods
        return Lattice(tuple(forks), np.vstack(values), after, period_of, is_telling, self.is_exact)

    def _chain(self, law: Law, first: int) -> list[_Step]:
        events, following = [law.events[first]], {each.follows: at for at, each in enumerate(law.events)}
        while (first := following.get(first, -1)) >= 0:
            events.append(law.events[first])
        by_period, steps, states = {int(each.periods(self._periods)[0]): each for each in events}, [], 1
        for period in range(self._periods):
            if event := by_period.get(period):
                chances = event.probabilities[None] if event.transitions is None else event.transitions
                steps.append(_Step(chances, event.indices, event.values))
            else:
                steps.append(_resting(states))
            states = len(steps[-1].values) if period < max(by_period) else 1
        return steps

    def _spanning(self, event: Event) -> list[_Step]:
        """Its state is the group of outcomes that agree with all that has been seen."""
        is_possible, period_of = event.probabilities > 0, event.indices % self._periods
        values, chances, steps = event.values[is_possible], event.probabilities[is_possible], []
        old = np.zeros(len(values), dtype=int)
        for period in range(period_of.max() + 1):
            _, firsts, new = np.unique(values[:, period_of <= period], axis=0, return_index=True, return_inverse=True)
            joint = np.zeros((old.max() + 1, len(firsts)))
            np.add.at(joint, (old, old := new.ravel()), chances)
            is_own = period_of == period
            steps.append(_Step(joint / joint.sum(axis=1)[:, None], event.indices[is_own], values[firsts][:, is_own]))
        return steps + [_resting(1)] * (self._periods - len(steps))


def _resting(states: int) -> _Step:
    return _Step(np.eye(states), np.empty(0, dtype=int), np.empty((states, 0)))


def _outcomes_of(law: Law, random: np.random.Generator, size: int) -> tuple[Floats, Floats]:
    if law.count <= _MOST_LISTED:
        return law.combinations()
    values, counts = np.unique(law.draw(random, size, is_stratified=True), axis=0, return_counts=True)
    return values, counts / size
