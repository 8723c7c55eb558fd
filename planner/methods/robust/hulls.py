"""The exact hull of each small knapsack row, among the solutions that are no dearer than one in hand.

In a robust master, a little shortage in every period costs no more than the most that one future suffers, so fractional
units pass for whole ones. An LP finds the most that the row's continuous part can be at that cost. The patterns of
integers that need more are ruled out, and Fenchel cuts (Boyd, 1994) separate the rest.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.program.linear import LinearProgram
from planner.program.monitor import Monitor
from planner.program.rounding import knapsack_rows
from planner.solvers import highs
from planner.solvers.highs import Accuracy
from planner.solvers.resolver import Resolver
from planner.study.arrays import Floats, Ints

_MOST_PATTERNS, _MOST_ROWS, _ROUNDS = 2**13, 600, 25
_MARGIN, _LEAST_DEPTH = 1e-6, 1e-3


@dataclass(frozen=True)
class _Knapsack:
    # A reading of these columns: each integer, turned so that more of it helps, and last the continuous part.
    columns: Ints
    reading: Floats
    # The least readings that the row allows.
    patterns: Floats
    # The most that the last reading can be.
    most: float

    def cut_at(self, point: Floats) -> tuple[Floats, float] | None:
        """Weights between 0 and 1 under which the point falls furthest short of every pattern."""
        at, (count, width) = self.reading @ point[self.columns], self.patterns.shape
        if (self.patterns <= at + _MARGIN).all(axis=1).any():
            return None
        separation = LinearProgram(
            np.append(at, -1.0),
            np.append(np.zeros(width), -np.inf),
            np.append(np.ones(width), np.inf),
            np.zeros(width + 1, dtype=bool),
            sparse.csr_array(np.column_stack([self.patterns, -np.ones(count)])),
            np.zeros(count),
            np.full(count, np.inf),
        )
        found = Resolver().solve(separation, Monitor())
        if found.columns is None or found.objective > -_LEAST_DEPTH:
            return None
        weights = np.where(found.columns[:-1] > 1e-5, found.columns[:-1], 0.0)
        return weights @ self.reading, float((self.patterns @ weights).min())


def with_hull_cuts(linear: LinearProgram, cost: float, accuracy: Accuracy, monitor: Monitor) -> LinearProgram:
    """Every solution that costs no more than this is kept."""
    affordable = linear.with_rows(linear.cost[None], -np.inf, cost - linear.offset + _MARGIN * abs(cost))
    limits, waiting, knapsacks = Resolver(is_primal=True), np.array(_small_knapsacks(linear)), list[_Knapsack]()

    def cut(program: LinearProgram, point: Floats) -> LinearProgram:
        nonlocal waiting
        # A row's limit takes an LP, which waits until the row has a fraction in it.
        is_due = abs(linear.matrix[waiting]) @ (linear.integer * np.abs(point - np.round(point))) > _MARGIN
        due, waiting = waiting[is_due], waiting[~is_due]
        knapsacks.extend(new := [each for row in due if (each := _knapsack(affordable, row, limits, monitor))])
        caps = [(each.columns, -each.reading[-1], -each.most) for each in new]
        return _with(program, caps + [(each.columns, *made) for each in knapsacks if (made := each.cut_at(point))])

    # Each limit is found soonest from near the optimum.
    if not len(waiting) or limits.solve(affordable, monitor).columns is None:
        return linear
    return highs.solve_with_cuts(linear, cut, accuracy, monitor, _ROUNDS)[0]


def _small_knapsacks(linear: LinearProgram) -> list[int]:
    return [row for row in knapsack_rows(linear).tolist() if _is_small(linear, row)][:_MOST_ROWS]


def _with(linear: LinearProgram, rows: list[tuple[Ints, Floats, float]]) -> LinearProgram:
    if not rows:
        return linear
    columns, factors, needs = zip(*rows, strict=True)
    entries = np.concatenate(factors), np.concatenate(columns), np.cumsum([0, *map(len, columns)])
    matrix = sparse.csr_array(entries, (len(rows), len(linear.cost)))
    matrix.eliminate_zeros()
    return linear.with_rows(matrix, np.array(needs), np.inf)


def _is_small(linear: LinearProgram, row: int) -> bool:
    columns = linear.matrix.indices[linear.matrix.indptr[row] : linear.matrix.indptr[row + 1]]
    ways = (linear.upper - linear.lower + 1)[columns][linear.integer[columns]]
    return bool(np.log(ways).sum() <= np.log(_MOST_PATTERNS) + _MARGIN)


def _knapsack(linear: LinearProgram, row: int, limits: Resolver, monitor: Monitor) -> _Knapsack | None:
    sign, need = (1, linear.row_lower[row]) if np.isfinite(linear.row_lower[row]) else (-1, -linear.row_upper[row])
    entries = slice(linear.matrix.indptr[row], linear.matrix.indptr[row + 1])
    columns, sizes = linear.matrix.indices[entries], sign * linear.matrix.data[entries]
    columns, sizes = columns[sizes != 0], sizes[sizes != 0]
    is_whole, way = linear.integer[columns], np.sign(sizes)
    low, high = np.sort([linear.lower[columns] * way, linear.upper[columns] * way], axis=0)
    rest = np.zeros(len(linear.cost))
    rest[columns] = -sizes * ~is_whole
    found = limits.solve(replace(linear, cost=rest, offset=0.0), monitor)
    if found.columns is None:
        return None
    most = -found.objective + _MARGIN * (1 + abs(need) + abs(found.objective))
    ranges = map(np.arange, np.ceil(low[is_whole]), np.floor(high[is_whole]) + 1)
    patterns, lots = np.array(list(itertools.product(*ranges))), np.abs(sizes[is_whole])
    least, lacking = (np.abs(sizes) * low)[~is_whole].sum(), need - patterns @ lots
    is_wasteful = ((patterns > low[is_whole]) & (lacking[:, None] + lots <= least)).any(axis=1)
    is_kept = ~is_wasteful & (lacking <= most)
    if not is_kept.any():
        return None
    unit = lots.min() / 8
    reading = np.vstack([np.diag(way)[is_whole], sizes * ~is_whole / unit])
    return _Knapsack(
        columns, reading, np.column_stack([patterns, np.maximum(lacking, least) / unit])[is_kept], most / unit
    )
