"""The cuts of one fork: θ >= α + βx on the cost of its future, and 0 >= α + βx on the states that have one."""

from dataclasses import dataclass

import numpy as np

from planner.study.arrays import Floats


@dataclass(frozen=True)
class Cut:
    fork: int
    intercept: float
    slopes: Floats
    is_feasibility: bool = False


@dataclass(frozen=True)
class Learnt:
    """A policy as plain data: its cuts, and what is needed to state the problem that they were made in."""

    risk: object
    rung: int
    size: int
    cuts: tuple[Cut, ...]


def cut_through(fork: int, state: Floats, value: float, slopes: Floats, *, is_feasibility: bool = False) -> Cut:
    # The solver would drop slopes this small, without moving the intercept.
    slopes = np.where(np.abs(slopes) < 1e-11, 0.0, slopes)
    return Cut(fork, value - float(slopes @ state), slopes, is_feasibility)


class CutPool:
    """Each is a row `rows @ (x, θ) >= intercepts`."""

    def __init__(self, dimension: int) -> None:
        self._rows, self._intercepts = np.empty((4, dimension + 1)), np.empty(4)
        self.rows, self.intercepts = self._rows[:0], self._intercepts[:0]

    def __len__(self) -> int:
        return len(self.intercepts)

    def add(self, cut: Cut) -> None:
        if (count := len(self)) == len(self._intercepts):
            self._rows, self._intercepts = np.vstack([self._rows] * 2), np.tile(self._intercepts, 2)
        self._rows[count], self._intercepts[count] = np.append(-cut.slopes, not cut.is_feasibility), cut.intercept
        self.rows, self.intercepts = self._rows[: count + 1], self._intercepts[: count + 1]

    def heights(self, state: Floats) -> Floats:
        """What each optimality cut says that the future costs at least."""
        return np.where(self.rows[:, -1] > 0, self.intercepts - self.rows[:, :-1] @ state, -np.inf)

    def value(self, state: Floats) -> float:
        return float(self.heights(state).max(initial=-np.inf))
