"""Where outcomes move only right sides, one outcome's dual solution bounds every other's cost (Higle and Sen, 1991)."""

import numpy as np

from planner.methods.multistage.stages import Stage
from planner.methods.multistage.subproblem import Answer
from planner.study.arrays import Floats

_MOST = 600


def moves_only_right_sides(stage: Stage, values: Floats) -> bool:
    is_fixed = not (
        stage.cost.slopes.nnz or stage.matrix_symbols.size or (stage.program.row_switch[stage.rows] >= 0).any()
    )
    return is_fixed and bool(np.isfinite(values).all())


class Minorants:
    """The latest planes below the cost of some outcomes that lead to one fork, each as a function of the state."""

    def __init__(self, stage: Stage, values: Floats) -> None:
        self._shifts = np.array([stage.shift @ stage.program.symbols(each) for each in values])
        self._intercepts, self._slopes = np.full((_MOST, len(values)), -np.inf), np.zeros((_MOST, stage.incoming))
        self._count = 0

    def add(self, outcome: int, state: Floats, answer: Answer) -> None:
        assert answer.slopes is not None
        assert answer.duals is not None
        at, moves = self._count % _MOST, (self._shifts - self._shifts[outcome]) @ answer.duals
        self._intercepts[at], self._slopes[at] = answer.value - answer.slopes @ state - moves, answer.slopes
        self._count += 1

    def best(self, state: Floats) -> tuple[Floats, Floats]:
        """For each outcome, the highest plane's value and slopes."""
        heights = self._intercepts + (self._slopes @ state)[:, None]
        return heights.max(axis=0), self._slopes[heights.argmax(axis=0)]
