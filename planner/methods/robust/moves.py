"""An uncertainty set as a polytope of moves, each from the base value toward one end."""

from dataclasses import dataclass, replace

import numpy as np

from planner.study.arrays import Flags, Floats, Ints
from planner.uncertainty.sets import UncertaintySet


@dataclass(frozen=True)
class Moves:
    """The depths d of the moves, with 0 <= d <= 1 and weights @ d <= limits. A value takes one move at most."""

    base: Floats
    value: Ints
    end: Floats
    # An outage happens wholly or not at all.
    is_outage: Flags
    weights: Floats
    limits: Floats

    def __len__(self) -> int:
        return len(self.value)

    @property
    def step(self) -> Floats:
        return self.end - self.base[self.value]

    @property
    def reach(self) -> Floats:
        """The greatest depth of each move on its own."""
        room = np.divide(self.limits[:, None], self.weights, out=np.ones_like(self.weights), where=self.weights > 0)
        reach: Floats = room.min(axis=0, initial=1.0)
        return np.where(self.is_outage & (reach < 1), 0.0, reach)

    @property
    def is_whole(self) -> Flags:
        """The moves that every vertex takes wholly or not at all.

        Besides outages, that is all of them under whole limits on groups that are nested or apart, whose
        matrix is totally unimodular.
        """
        binding = self.weights.sum(axis=1) > self.limits
        members = self.weights[binding]
        shared = members @ members.T
        smaller = np.minimum.outer(members.sum(axis=1), members.sum(axis=1))
        return self.is_outage | bool(
            np.isin(members, (0, 1)).all()
            and (self.limits[binding] % 1 == 0).all()
            and ((shared == 0) | (shared == smaller)).all()
        )

    def point(self, depths: Floats) -> Floats:
        values = self.base.copy()
        np.add.at(values, self.value, depths * self.step)
        whole = depths == 1
        # Exactly the end, since an availability of nearly zero is not an outage.
        values[self.value[whole]] = self.end[whole]
        return values

    def greediest(self, gains: Floats) -> Floats:
        """The depths that take the most gainful moves first, for as long as the budgets last."""
        depths, left = np.zeros(len(self)), self.limits.copy()
        taken = set()
        for move in np.argsort(-gains, kind="stable")[: (gains > 0).sum()]:
            draws = self.weights[:, move] > 0
            depth = np.min(left[draws] / self.weights[draws, move], initial=1.0)
            if self.value[move] not in taken and depth > (1 - 1e-9 if self.is_outage[move] else 1e-9):
                depths[move] = round(depth, 12)
                left -= depth * self.weights[:, move]
                taken.add(self.value[move])
        return depths

    def only(self, kept: Flags) -> "Moves":
        return replace(
            self,
            value=self.value[kept],
            end=self.end[kept],
            is_outage=self.is_outage[kept],
            weights=self.weights[:, kept],
        )

    def halves(self, move: int) -> tuple["Moves", "Moves"]:
        """Two sets that cover this one: where the move is shallow, and where it is deep."""
        others = np.arange(len(self)) != move
        is_outage = self.is_outage[move]
        depth = 1.0 if is_outage else self.reach[move] / 2
        middle = self.base[self.value[move]] + depth * self.step[move]
        deep_base = self.base.copy()
        deep_base[self.value[move]] = middle
        deep = replace(
            self,
            base=deep_base,
            weights=self.weights * np.where(others, 1, 1 - depth),
            limits=np.maximum(self.limits - depth * self.weights[:, move], 0),
        )
        elsewhere = self.value != self.value[move]
        if is_outage:
            return self.only(others), deep.only(elsewhere)
        shallow = replace(
            self, end=np.where(others, self.end, middle), weights=self.weights * np.where(others, 1, depth)
        )
        return shallow, deep.only(elsewhere | ~others | self.is_outage)


def moves_of(uncertainty: UncertaintySet) -> Moves:
    down = np.flatnonzero(uncertainty.low < uncertainty.base)
    up = np.flatnonzero(uncertainty.high > uncertainty.base)
    failing = np.flatnonzero(uncertainty.can_fail & (uncertainty.base != 0))
    value = np.concatenate([down, up, failing])
    is_outage = np.arange(len(value)) >= len(down) + len(up)
    budgets = [budget.members[value] & ~is_outage for budget in uncertainty.budgets]
    moves = Moves(
        uncertainty.base,
        value,
        end=np.concatenate([uncertainty.low[down], uncertainty.high[up], np.zeros(len(failing))]),
        is_outage=is_outage,
        weights=np.array([*budgets, is_outage], dtype=float),
        limits=np.array([*(budget.limit for budget in uncertainty.budgets), uncertainty.outages], dtype=float),
    )
    return moves.only(moves.reach > 0)
