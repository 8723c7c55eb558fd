"""The best linear function below the least of several, which is the RHS-LP (3.11) and the ERP-LP (4.8) alike.

Functions of the first stage are rows of slopes and a constant.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.program.linear import LinearProgram
from planner.program.monitor import Monitor, StoppedError
from planner.program.status import Status, UnsupportedError
from planner.solvers import highs
from planner.solvers.highs import Accuracy
from planner.study.arrays import Floats

# At a corner any steep function would do. Aiming a little inside picks one that is also good elsewhere.
_NUDGE = 1e-5


@dataclass(frozen=True)
class Polyhedron:
    """The first stages at which each of these functions is at least zero."""

    sides: Floats
    # Roughly its middle, and NaN where there is none.
    middle: Floats

    def within(self, side: Floats) -> "Polyhedron":
        return Polyhedron(np.vstack([self.sides, side]), np.full(len(self.middle), np.nan))

    def envelopes_of_pairs(self, pairs: Floats, point: Floats, monitor: Monitor) -> Floats:
        """At a corner of a box, the LP has a closed form: the lower piece, bent toward the other as far as it must."""
        inward = 2 * (self.middle - point)
        if not np.isfinite(inward).all() or (np.abs(self.sides @ np.append(point, 1.0)) < 1e-9).sum() < len(point):
            distinct, which = np.unique(pairs, axis=0, return_inverse=True)
            return np.array([self.envelope(pieces, point, monitor) for pieces in distinct])[which.ravel()]
        heights, every = pairs @ np.append(point, 1.0), np.arange(len(pairs))
        lower, other = pairs[every, heights.argmin(axis=1)], pairs[every, 1 - heights.argmin(axis=1)]
        excess = np.maximum((lower - other)[:, :-1] * inward, 0)
        share = 1 - (lead := np.ptp(heights, axis=1)) / np.maximum(np.maximum(excess.sum(axis=1), lead), 1e-300)
        bend = share[:, None] * excess / np.where(inward == 0, 1, inward)
        envelopes: Floats = lower - np.column_stack([bend, -bend @ point])
        return envelopes

    def envelope(self, pieces: Floats, point: Floats, monitor: Monitor) -> Floats:
        """By Farkas's lemma, each piece exceeds it by a constant and a sum of the region's sides."""
        if (pieces == pieces[0]).all():
            return np.asarray(pieces[0])
        count, size, sides = (
            len(pieces),
            pieces.shape[1],
            np.vstack([self.sides, np.eye(1, pieces.shape[1], len(point))]),
        )
        width = size + count * len(sides)
        matrix = sparse.hstack(
            [sparse.vstack([sparse.eye_array(size)] * count), sparse.block_diag([sides.T] * count)], format="csr"
        )
        lower = np.pad(np.full(size, -np.inf), (0, width - size))
        linear = LinearProgram(
            np.zeros(width), lower, np.full(width, np.inf), lower > 0, matrix, pieces.ravel(), pieces.ravel()
        )
        for aim in (point + _NUDGE * np.nan_to_num(self.middle - point), point):
            found = highs.solve(
                replace(linear, cost=np.pad(-np.append(aim, 1.0), (0, width - size))), Accuracy(0.0), monitor
            )
            if found.columns is not None:
                return found.columns[:size]
            if found.status is Status.NO_SOLUTION:
                raise StoppedError
        if found.status is Status.INFEASIBLE:
            raise UnsupportedError("It needs bounds on today’s decisions, and some of these have none.")
        # The point lies outside by a rounding error. Any function below the pieces is still valid.
        found = highs.solve(linear, Accuracy(0.0), monitor)
        if found.columns is None:
            raise StoppedError
        return found.columns[:size]


def region_of(first: LinearProgram, *, with_rows: bool) -> Polyhedron:
    """A yes or a no is at a corner of its bounds already, so the rows would add nothing."""
    identity, matrix = np.eye(len(first.cost)), first.matrix.toarray()
    parts = [(identity, -first.lower), (-identity, first.upper)]
    parts += [(matrix, -first.row_lower), (-matrix, first.row_upper)] * with_rows
    sides = np.vstack([np.column_stack(part) for part in parts])
    is_boxed = np.isfinite(first.upper - first.lower) & (not with_rows)
    middle = np.where(is_boxed, np.nan_to_num(first.lower, neginf=0) + np.nan_to_num(first.upper, posinf=0), np.nan) / 2
    return Polyhedron(sides[np.isfinite(sides[:, -1])], middle)
