"""Futures as a graph, in which all histories that face the same future meet at one fork."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.study.arrays import Flags, Floats, Ints
from planner.uncertainty.tree import ROOT, ScenarioTree

# The fork before anything is decided. Its one child is today.
START = 0
# In a route, what comes after the end.
NOWHERE = -1


@dataclass(frozen=True)
class Fork:
    # How many periods are known here.
    known: int
    # The nodes that may come next, which all reveal the same periods. Commitments for those are made here.
    children: Ints
    probabilities: Floats


@dataclass(frozen=True)
class Lattice:
    """A node reveals some values and leads to a fork, which has a higher number than any fork before the node."""

    forks: tuple[Fork, ...]
    # A row for each node, of which only the values that are known by then count.
    values: Floats
    fork_after: Ints
    value_period: Ints
    # The values that decide which fork comes next.
    is_telling: Flags
    # False where some nodes are only a sample of what can happen.
    is_exact: bool = True

    @cached_property
    def paths(self) -> float:
        counts = np.ones(len(self.forks))
        for at, fork in reversed(list(enumerate(self.forks))):
            counts[at] = min(1e300, counts[self.fork_after[fork.children]].sum()) or 1
        return float(counts[START])

    @cached_property
    def alike(self) -> list[list[int]]:
        """For each fork, those with the same children, as in a Markov chain. It is among them."""
        groups: dict[bytes, list[int]] = {}
        for at, fork in enumerate(self.forks):
            groups.setdefault(fork.children.tobytes(), []).append(at)
        return [groups[fork.children.tobytes()] for fork in self.forks]

    @cached_property
    def forecasts(self) -> Floats:
        """For each fork, the expected values of the periods that are still unknown there."""
        means = np.zeros((len(self.forks), len(self.value_period)))
        for at, fork in reversed(list(enumerate(self.forks))):
            if len(nodes := fork.children[fork.probabilities > 0]):
                after, chances = self.fork_after[nodes], fork.probabilities[fork.probabilities > 0]
                rows = np.where(self.value_period < self.forks[after[0]].known, self.values[nodes], means[after])
                # Rounding must not move a value that is certain.
                means[at] = np.clip(chances @ rows / chances.sum(), rows.min(axis=0), rows.max(axis=0))
        return means

    def routes(self, futures: Floats) -> Ints:
        """The forks that each future passes after the start, going by the node nearest to what it has shown so far."""
        here, passed = np.full(len(futures), START), list[Ints]()
        while True:
            following = np.full(len(futures), NOWHERE)
            for fork in np.unique(here[here != NOWHERE]):
                following[here == fork] = self._following(self.forks[fork], futures[here == fork])
            if (following == NOWHERE).all():
                return np.column_stack(passed)
            passed.append(here := following)

    def _following(self, fork: Fork, futures: Floats) -> Ints | int:
        # Among equals, the likeliest.
        nodes = fork.children[np.argsort(-fork.probabilities, kind="stable")]
        after = self.fork_after[nodes]
        if len(np.unique(after)) < 2:
            return int(after[0]) if len(after) else NOWHERE
        is_seen = self.is_telling & (fork.known <= self.value_period) & (self.value_period < self.forks[after[0]].known)
        own, seen = (np.clip(each[:, is_seen], -1e100, 1e100) for each in (self.values[nodes], futures))
        spread = np.ptp(own, axis=0)
        distances = (((seen[:, None] - own) / np.where(spread > 0, spread, np.inf)) ** 2).sum(axis=2)
        nearest: Ints = after[distances.argmin(axis=1)]
        return nearest


def lattice_of(tree: ScenarioTree, value_period: Ints, matters: Callable[[int], Flags]) -> tuple[Lattice, Ints]:
    """With each path's route. `matters` gives the values of so many known periods that still count later."""
    visited = _nodes_on_paths(tree)
    depths = visited.shape[1]
    # Everything is numbered from the end here, and turned round at the last.
    forks, fork_numbers = [Fork(tree.known_at.shape[1], np.empty(0, dtype=int), np.empty(0))], dict[object, int]()
    nodes, node_numbers = list[tuple[int, int]](), dict[object, int]()
    routes, below = np.full(visited.shape, NOWHERE), dict[int, list[tuple[int, float]]]()
    values, known = _rounded(tree.values), np.pad(_owned(tree.known_at, visited), ((0, 0), (1, 0)))
    for depth in reversed(range(depths)):
        alive = np.flatnonzero(visited[:, depth] != NOWHERE)
        names, firsts, which = np.unique(visited[alive, depth], return_index=True, return_inverse=True)
        chances, own_forks = np.bincount(which, tree.probabilities[alive]), np.zeros(len(names), dtype=int)
        for at, (name, path) in enumerate(zip(names.tolist(), alive[firsts].tolist(), strict=True)):
            before, after = known[path, depth : depth + 2].tolist()
            if branches := below.pop(name, None):
                # Today's cost is paid in full, even where the probabilities are taken as written and miss 1.
                fork = _fork_of(after, branches, chances[at] if depth else 1.0)
                key = (after, fork.children.tobytes(), _rounded(fork.probabilities).tobytes())
                if (number := fork_numbers.setdefault(key, len(forks))) == len(forks):
                    forks.append(fork)
                own_forks[at] = number
            is_read = matters(before) | ((before <= value_period) & (value_period < after))
            signature = (before, own_forks[at], values[path, is_read].tobytes())
            if (node := node_numbers.setdefault(signature, len(nodes))) == len(nodes):
                nodes.append((path, own_forks[at]))
            below.setdefault(int(visited[path, depth - 1]) if depth else NOWHERE, []).append((node, chances[at]))
        routes[alive, depth] = own_forks[which]
    forks.append(Fork(0, np.array([below[NOWHERE][0][0]]), np.ones(1)))
    paths, following = np.array(nodes).T
    last, is_telling = len(forks) - 1, np.ones(len(value_period), dtype=bool)
    lattice = Lattice(tuple(forks[::-1]), tree.values[paths], last - following, value_period, is_telling)
    return lattice, np.where(routes == NOWHERE, NOWHERE, last - routes)


def commits_step_by_step(tree: ScenarioTree) -> bool:
    """Whether each node commits for just the periods that its children reveal, as a lattice does."""
    visited = _nodes_on_paths(tree)
    return bool((_owned(tree.committed_at, visited)[:, :-1] == _owned(tree.known_at, visited)[:, 1:]).all())


def _fork_of(known: int, branches: list[tuple[int, float]], chance: float) -> Fork:
    """Below a node that cannot happen, the branches share alike."""
    children, chances = (np.array(each) for each in zip(*sorted(branches), strict=True))
    return Fork(known, children, chances / chance if chance else np.full(len(children), 1 / len(children)))


def _nodes_on_paths(tree: ScenarioTree) -> Ints:
    """From the root down, and NOWHERE beyond a leaf."""
    owners = np.stack([tree.committed_at, tree.known_at], axis=2).reshape(len(tree), -1)
    owners = np.pad(owners, ((0, 0), (2, 0)), constant_values=ROOT)
    is_new = (owners[:, 2:] != owners[:, 1:-1]) & (owners[:, 2:] != owners[:, :-2])
    paths, places = np.nonzero(is_new)
    visited = np.full((len(tree), 1 + is_new.sum(axis=1).max()), NOWHERE)
    visited[:, 0], visited[paths, is_new.cumsum(axis=1)[paths, places]] = ROOT, owners[paths, places + 2]
    return visited


def _owned(owners: Ints, visited: Ints) -> Ints:
    """By path and depth: how many periods belong to the nodes so far."""
    return np.column_stack([(owners == nodes[:, None]).sum(axis=1) for nodes in visited.T]).cumsum(axis=1)


def _rounded(numbers: Floats) -> Floats:
    """To twelve digits, so that growth of 25% and then 5% meets growth of 5% and then 25%."""
    fractions, exponents = np.frexp(numbers)
    rounded: Floats = np.ldexp(np.round(fractions * 2.0**40), exponents - 40) + 0.0
    return rounded
