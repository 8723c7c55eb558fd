"""Scenario trees. A plain list of scenarios is a tree with one level."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.study.arrays import Floats, Ints

ROOT = 0
MOST_NODES = 100_000


@dataclass(frozen=True)
class ScenarioTree:
    """A scenario is a path from the root to a leaf, and one row of each array below."""

    names: tuple[str, ...]
    probabilities: Floats
    # The uncertain values along each path.
    values: Floats
    # For each path and period: the node at which the period's values become known,
    known_at: Ints
    # and the node at which its commitments are made.
    committed_at: Ints

    def __len__(self) -> int:
        return len(self.names)

    @property
    def is_multistage(self) -> bool:
        return bool((self.committed_at != ROOT).any())

    @property
    def is_fan(self) -> bool:
        """Whether everything becomes known at once, so that the scenarios share only today's commitments."""
        return bool((self.known_at == self.known_at[:, :1]).all() and (self.known_at != ROOT).all())

    @property
    def known_depth(self) -> Ints:
        """For each path and period, how many steps below the root it becomes known."""
        previous = np.pad(self.known_at[:, :-1], ((0, 0), (1, 0)), constant_values=ROOT)
        # A node that holds no period shows only as the place of a commitment.
        depth: Ints = np.cumsum((self.known_at != previous) * (1 + (self.committed_at != previous)), axis=1)
        return depth

    def averaged_beyond(self, depth: int) -> "ScenarioTree":
        """The tree as far as this depth, after which each node faces only the mean of its own futures."""
        known_depth = self.known_depth
        is_beyond = known_depth > depth
        nodes = np.full(len(self), ROOT)
        for period in range(known_depth.shape[1]):
            nodes = np.where(known_depth[:, period] == depth + 1, self.committed_at[:, period], nodes)
            nodes = np.where(is_beyond[:, period], nodes, self.known_at[:, period])
        values = self.values.copy()
        for node in np.unique(nodes):
            values[nodes == node] = self.subtree(np.flatnonzero(nodes == node)).mean
        known_at, committed_at = (np.where(is_beyond, nodes[:, None], at) for at in (self.known_at, self.committed_at))
        return replace(self, values=values, known_at=known_at, committed_at=committed_at)

    @property
    def mean(self) -> Floats:
        possible = self.probabilities > 0
        mean: Floats = self.probabilities[possible] @ self.values[possible] / self.probabilities.sum()
        # Rounding must not move a value that all paths share, such as an availability of exactly 1.
        return np.clip(mean, self.values.min(axis=0), self.values.max(axis=0))

    def subtree(self, paths: Sequence[int] | Ints) -> "ScenarioTree":
        """Some of the paths, with their probabilities given that one of them happens."""
        chosen = np.asarray(paths, dtype=int)
        weights = self.probabilities[chosen]
        if weights.sum() == 0:
            weights = np.ones(len(chosen))
        return replace(
            self,
            names=tuple(self.names[path] for path in chosen),
            probabilities=weights / weights.sum(),
            values=self.values[chosen],
            known_at=self.known_at[chosen],
            committed_at=self.committed_at[chosen],
        )


def fan(names: Sequence[str], probabilities: Floats, values: Floats, periods: int) -> ScenarioTree:
    """Scenarios in which every commitment is made now and everything else adapts."""
    leaves = np.repeat(np.arange(1, len(names) + 1)[:, None], periods, axis=1)
    return ScenarioTree(tuple(names), probabilities, values, leaves, np.full_like(leaves, ROOT))


def single_future(name: str, values: Floats, periods: int) -> ScenarioTree:
    return fan([name], np.ones(1), values[None, :], periods)


def branches_once(tree: ScenarioTree) -> bool:
    owners = np.concatenate([tree.known_at, tree.committed_at], axis=1)
    is_first_stage = owners == ROOT
    later = owners[:, ~is_first_stage[0]]
    return bool((is_first_stage == is_first_stage[0]).all()) and all(
        len(np.unique(nodes)) == len(tree) for nodes in later.T
    )


def first_sharers(owners: Ints) -> Ints:
    """From a row of nodes for each path, the first path that passes through each of those nodes."""
    uniques = (np.unique(nodes, return_index=True, return_inverse=True) for nodes in owners.T)
    return np.column_stack([first[inverse] for _, first, inverse in uniques])
