"""Proven bounds on the duals of a recourse LP, derived from its own costs.

A guessed bound that is too small hides the true worst case without ever being binding. Each step here
keeps at least one optimal dual vector inside the bounds, at every point of the set.
"""

import numpy as np

from planner.methods.robust.recourse import Recourse
from planner.study.arrays import Floats, Ints, Sparse

# Bounds travel one period a round, but the first few rounds give nearly all the gain.
_ROUNDS = 12


def dual_value_bounds(recourse: Recourse, known: tuple[Floats, Floats] | None = None) -> tuple[Floats, Floats]:
    """Bounds on the duals p, which satisfy matrix.T @ p <= cost. Infinite where nothing is proven."""
    entries = recourse.matrix.tocoo()
    rises, falls = entries.data > 0, entries.data < 0
    least, greatest = recourse.right_side_range
    # A switched row's price is zero while it is off, so only a free or falling price can be moved.
    gains_by_rising = (least >= 0) & (recourse.switch < 0)
    gains_by_falling = (greatest <= 0) & ((recourse.switch < 0) | ~recourse.is_equation)
    lower, upper = known or (np.where(recourse.is_equation, -np.inf, 0.0), np.full(len(least), np.inf))
    for _ in range(_ROUNDS):
        before = lower, upper
        # Feasibility: even with the others at their most favourable, a price must fit each column's cost.
        limit = _limits(entries, recourse.cost, np.where(rises, lower[entries.row], upper[entries.row]), -np.inf)
        upper = np.maximum(lower, np.minimum(upper, _least(limit[rises], entries.row[rises], len(lower))))
        # Optimality: a price that never loses by falling can fall until a column could stop it.
        limit = _limits(entries, recourse.cost, np.where(rises, upper[entries.row], lower[entries.row]), np.inf)
        stop = np.maximum(lower, -_least(-limit[falls], entries.row[falls], len(lower)))
        upper = np.where(gains_by_falling & np.isfinite(stop), np.minimum(upper, stop), upper)
        # Likewise for rising.
        limit = _limits(entries, recourse.cost, np.where(rises, upper[entries.row], lower[entries.row]), np.inf)
        stop = np.minimum(upper, _least(limit[rises], entries.row[rises], len(lower)))
        lower = np.where(gains_by_rising & np.isfinite(stop), np.maximum(lower, stop), lower)
        if np.array_equal(before, (lower, upper)):
            break
    is_switched = recourse.switch >= 0
    return lower, np.where(is_switched, np.maximum(upper, 0), upper)


def _limits(entries: Sparse, cost: Floats, duals: Floats, unbounded: float) -> Floats:
    """For each entry, the dual at which its column is tight, with the column's other entries at `duals`."""
    terms = entries.data * duals
    is_infinite = np.isinf(terms)
    finite = np.where(is_infinite, 0.0, terms)
    others = np.bincount(entries.col, finite, len(cost))[entries.col] - finite
    infinite_others = np.bincount(entries.col, is_infinite, len(cost))[entries.col] - is_infinite
    limits: Floats = (cost[entries.col] - np.where(infinite_others > 0, unbounded, others)) / entries.data
    return limits


def _least(values: Floats, rows: Ints, count: int) -> Floats:
    least = np.full(count, np.inf)
    np.minimum.at(least, rows, values)
    return least
