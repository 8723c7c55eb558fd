"""A policy carried out along given futures. Futures that agree so far share their decisions, so none sees ahead."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import sparse

from planner.methods.multistage.problem import Multistage
from planner.methods.multistage.subproblem import Decision
from planner.study.arrays import Flags, Floats, Ints, Sparse
from planner.uncertainty.lattice import NOWHERE, START

# States that agree to so many decimals are one.
_DECIMALS = 9


@dataclass(frozen=True)
class Visit:
    """A fork in one state, with the outcomes that follow it here: each one's next fork, and its values."""

    fork: int
    state: Floats
    outcomes: list[tuple[int, Floats]]


Decide: TypeAlias = Callable[[Sequence[Visit]], list[list[Decision | None]]]


@dataclass(frozen=True)
class Walk:
    problem: Multistage
    # For each depth: its visits, and the one that each path makes, or NOWHERE.
    visits: list[list[Visit]]
    visited: Ints
    # Each with its fork. `steps` has the number of each path's decision at each depth, or NOWHERE.
    decisions: list[tuple[int, Decision]]
    steps: Ints
    fails: Flags

    @cached_property
    def costs_to_go(self) -> Floats:
        """By path and depth."""
        costs = np.array([each.cost for _, each in self.decisions] + [0.0])[self.steps]
        return np.where(self.fails[:, None], np.inf, costs[:, ::-1].cumsum(axis=1)[:, ::-1])

    @property
    def paid_today(self) -> float:
        """For commitments whose prices are certain, and for the root's own periods."""
        (_, root), paid = self.decisions[0], 0.0
        for fork, decision in self.decisions[1:2]:
            stage = self.problem.stage(fork)
            own = slice(stage.incoming, stage.shared)
            prices = stage.cost.constant[own] * (np.diff(stage.cost.slopes.indptr)[own] == 0)
            paid = float(prices @ decision.columns[: len(prices)])
        return root.cost + paid

    def trail(self, path: int) -> list[tuple[int, Floats]]:
        """The forks that it reached, with their states."""
        visits = (own[at] for own, at in zip(self.visits, self.visited[path], strict=True) if at != NOWHERE)
        return [(each.fork, each.state) for each in visits]

    def columns(self, width: int) -> Sparse:
        """The first so many, on each path. A path that fails has none."""
        own = [self.problem.stage(fork).own for fork, _ in self.decisions] or [np.empty(0, dtype=int)]
        amounts = np.concatenate([each.columns for _, each in self.decisions] or [np.empty(0)])
        starts, shape = np.cumsum([0, *map(len, own)]), (len(own), self.problem.stages.program.width)
        amounts[np.abs(amounts) < 1e-10] = 0
        decided = sparse.csr_array((amounts, np.concatenate(own), starts), shape=shape)[:, :width]
        decided.eliminate_zeros()
        paths, depths = np.nonzero((self.steps != NOWHERE) & ~self.fails[:, None])
        taken = (np.ones(len(paths)), (paths, self.steps[paths, depths]))
        return sparse.csr_array(taken, shape=(len(self.steps), len(own))) @ decided


class Paths:
    """Futures, each with the forks that it passes."""

    def __init__(self, problem: Multistage, values: Floats, routes: Ints) -> None:
        self._problem, self._values, self._routes = problem, values, routes
        forks = np.pad(routes[:, :-1], ((0, 0), (1, 0)), constant_values=START)
        # By path and depth, a number that is the same where the stage sees the same.
        self._outcomes = np.zeros(routes.shape, dtype=int)
        for depth in range(routes.shape[1]):
            alive = np.flatnonzero(routes[:, depth] != NOWHERE)
            names, which = np.unique(forks[alive, depth], return_inverse=True)
            reads = np.array([problem.stage(fork).reads for fork in names.tolist()])
            seen = np.where(reads[which][:, (read := reads.any(axis=0))], values[alive][:, read], 0.0)
            self._outcomes[alive, depth] = _classes(np.column_stack([routes[alive, depth], seen]))

    def walk(self, decide: Decide) -> Walk:
        routes, every, decisions = self._routes, list[list[Visit]](), list[tuple[int, Decision]]()
        visited, steps = np.full((2, *routes.shape), NOWHERE)
        fails, places = np.zeros(len(routes), dtype=bool), list[tuple[int, Floats]]([(START, np.empty(0))])
        here = np.zeros(len(routes), dtype=int)
        for depth in range(routes.shape[1]):
            alive = np.flatnonzero((routes[:, depth] != NOWHERE) & ~fails)
            visited[alive, depth] = here[alive]
            pairs = here[alive] * len(routes) + self._outcomes[alive, depth]
            _, firsts, which = np.unique(pairs, return_index=True, return_inverse=True)
            visits = [Visit(fork, state, []) for fork, state in places]
            for path in alive[firsts].tolist():
                visits[here[path]].outcomes.append((int(routes[path, depth]), self._values[path]))
            made = [
                (visit.fork, after, decision)
                for visit, own in zip(visits, decide(visits), strict=True)
                for (after, _), decision in zip(visit.outcomes, own, strict=True)
            ]
            numbers, following, places = self._recorded(made, decisions)
            steps[alive, depth], here[alive] = numbers[which], following[which]
            fails[alive] = numbers[which] == NOWHERE
            every.append(visits)
        return Walk(self._problem, every, visited, decisions, steps, fails)

    def _recorded(
        self, made: list[tuple[int, int, Decision | None]], decisions: list[tuple[int, Decision]]
    ) -> tuple[Ints, Ints, list[tuple[int, Floats]]]:
        """Each one's number among the decisions, the place that it leads to, and those places, ordered by fork."""
        numbers, following = np.full((2, len(made)), NOWHERE)
        places, known = list[tuple[int, Floats]](), dict[tuple[int, bytes], int]()
        for at in sorted(range(len(made)), key=lambda at: made[at][1]):
            fork, after, decision = made[at]
            if decision is None:
                continue
            numbers[at] = len(decisions)
            decisions.append((fork, decision))
            if not self._problem.is_end(after):
                following[at] = known.setdefault(
                    (after, (decision.state.round(_DECIMALS) + 0.0).tobytes()), len(places)
                )
                if following[at] == len(places):
                    places.append((after, decision.state))
        return numbers, following, places


def _classes(rows: Floats) -> list[int]:
    numbers: dict[bytes, int] = {}
    return [numbers.setdefault(row.tobytes(), len(numbers)) for row in np.ascontiguousarray(rows)]
