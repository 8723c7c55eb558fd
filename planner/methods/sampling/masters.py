"""The two masters of stochastic decomposition, each with its lower bound for the bootstrap test.

Cuts here are rows of slopes and a constant for the whole objective.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.program.linear import LinearProgram
from planner.program.monitor import Monitor, StoppedError
from planner.program.status import SolverError, Status
from planner.solvers import highs
from planner.solvers.highs import Accuracy
from planner.study.arrays import Floats


@dataclass(frozen=True)
class Candidate:
    point: Floats
    # The cuts' duals, which add up to 1.
    weights: Floats


class LinearMaster:
    def __init__(self, first: LinearProgram) -> None:
        self._first = first
        self.most_cuts = 4 * len(first.cost) + 20

    def propose(self, cuts: Floats, incumbent: Floats, monitor: Monitor) -> Candidate:
        # Early cuts can slope down for ever, so a column with no bound gets a wide one.
        first, box, own = self._first, 10 * (1 + np.abs(incumbent).max()), len(self._first.row_lower)
        unit = max(1.0, float(np.abs(cuts[:, :-1]).max()))
        linear = replace(
            first,
            cost=np.eye(1, len(incumbent) + 1, len(incumbent))[0],
            lower=np.append(np.maximum(first.lower, -box), -np.inf),
            upper=np.append(np.minimum(first.upper, box), np.inf),
            integer=np.zeros(len(incumbent) + 1, dtype=bool),
            matrix=sparse.block_array([[first.matrix, None], [-cuts[:, :-1] / unit, np.ones((len(cuts), 1))]]).tocsr(),
            row_lower=np.append(first.row_lower, cuts[:, -1] / unit),
            row_upper=np.append(first.row_upper, np.full(len(cuts), np.inf)),
        )
        found = highs.solve(linear, Accuracy(0.0), monitor)
        if found.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            raise SolverError("The master of the decomposition broke down. Choose saa.")
        if found.columns is None or found.duals is None:
            raise StoppedError
        return Candidate(found.columns[:-1], found.duals[own:])

    def learn(self, *, is_better: bool) -> None:
        return

    def lower_bound(self, cuts: Floats, incumbent: Floats, monitor: Monitor) -> float:
        return float((cuts @ np.append(self.propose(cuts, incumbent, monitor).point, 1.0)).max())


class RegularisedMaster:
    """Minimises the cuts plus σ/2 times the squared distance from the incumbent.

    A small square of the estimate too only changes σ, and leaves a least-distance problem. That is non-negative least
    squares (Lawson and Hanson, 1974), which is far quicker than a general QP at this size.
    """

    def __init__(self, first: LinearProgram) -> None:
        self._first, width = first, len(first.cost)
        self.most_cuts = width + 3
        both = np.vstack([first.matrix.toarray(), np.eye(width)])
        sides = np.concatenate([first.row_lower, first.lower, -first.row_upper, -first.upper])
        is_real = np.isfinite(sides) & np.tile(both.any(axis=1), 2)
        self._rows, self._sides = np.vstack([both, -both])[is_real], sides[is_real]
        self._sigma = self._first_sigma = self._decrease = 0.0
        # From the last solve: the cuts' duals, what the other rows' duals add, and the σ that they belong to.
        self._duals: tuple[Floats, Floats, float, float] = np.zeros(0), np.zeros(0), 0.0, 1.0

    def propose(self, cuts: Floats, incumbent: Floats, monitor: Monitor) -> Candidate:
        from scipy.optimize import nnls  # Slow to load, and only this needs it.

        values, slopes = cuts @ np.append(incumbent, 1.0), cuts[:, :-1]
        if not self._sigma:
            steepness = float(np.linalg.norm(slopes[-1])) or 1.0
            self._sigma = self._first_sigma = steepness / (0.1 * float(np.linalg.norm(incumbent)) or 1.0)
            self._decrease = steepness**2 / self._sigma
        # In these units the step and the estimate are both of the order of 1.
        length, height, room = (
            math.sqrt(self._decrease / self._sigma),
            self._decrease,
            self._sides - self._rows @ incumbent,
        )
        rows = np.block(
            [[-slopes * length / height, np.full((len(cuts), 1), 3.0)], [self._rows * length, np.zeros((len(room), 1))]]
        )
        sides = np.concatenate([(values - values.max()) / height + 9, room])
        sizes = np.linalg.norm(np.column_stack([rows, sides]), axis=1)
        system, target = (
            (np.column_stack([rows, sides]) / sizes[:, None]).T,
            np.eye(1, rows.shape[1] + 1, rows.shape[1])[0],
        )
        try:
            multipliers = nnls(system, target, maxiter=50 * len(sides))[0]
        except RuntimeError as error:
            raise SolverError("The master of the decomposition broke down. Choose saa.") from error
        residual = system @ multipliers - target
        step, duals = -length * residual[:-2] / residual[-1], multipliers / sizes / -residual[-1]
        total = max(float(duals[: len(cuts)].sum()), 1e-12)
        weights, of_rows = duals[: len(cuts)] / total, duals[len(cuts) :] * height / total
        self._duals = weights, of_rows @ self._rows, float(of_rows @ room), self._sigma / total
        decrease = float(values.max() - (values + slopes @ step).max())
        self._decrease = max(decrease, height / 10, 1e-9 * abs(values.max()), 1e-12)
        return Candidate(np.clip(incumbent + step, self._first.lower, self._first.upper), weights)

    def learn(self, *, is_better: bool) -> None:
        """Longer steps after a success, and slowly shorter ones otherwise."""
        self._sigma = float(
            np.clip(self._sigma * (0.8 if is_better else 1.08), 1e-3 * self._first_sigma, 10 * self._first_sigma)
        )

    def lower_bound(self, cuts: Floats, incumbent: Floats, monitor: Monitor) -> float:
        """The last solve's duals stay feasible for any cuts, so this takes no solve (Higle and Sen, 1999)."""
        weights, pull, slack, sigma = self._duals
        slope = weights @ cuts[:, :-1] - pull
        return float(weights @ cuts @ np.append(incumbent, 1.0) + slack - slope @ slope / (2 * sigma))
