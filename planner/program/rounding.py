"""Mixed-integer rounding (Nemhauser and Wolsey, 1990) for rows that count in whole lots, such as full vehicles.

Rows with lots of many sizes, such as a fleet's capacity, have too many roundings to list, and are rounded at a point.
"""

import numpy as np
from scipy import sparse

from planner.program.linear import LinearProgram
from planner.study.arrays import Flags, Floats, Ints

# Nearer than this to a whole number of lots, a cut is either weak or numerically steep.
_LEAST_FRACTION = 1e-3
_FEWEST_LOTS, _MOST_ROWS, _MOST_SIZES, _CUTS_PER_ROW = 5, 2000, 24, 2
_PARTS_OF_A_LOT = np.array([1, 2, 3, 4, 8])
_LEAST_DEPTH, _STEEPEST = 1e-3, 1e5


def with_rounding_cuts(linear: LinearProgram) -> LinearProgram:
    """From lot × whole + rest >= need follows whole + rest / (lot × f) >= ceil(need / lot), with f the fraction.

    A row qualifies if all its whole columns have a coefficient of the same size.
    """
    sides = np.concatenate([linear.row_lower, -linear.row_upper])
    matrix = sparse.vstack([linear.matrix, -linear.matrix], format="csr")[np.flatnonzero(np.isfinite(sides))].tocoo()
    need, rows, columns, factors = sides[np.isfinite(sides)], matrix.row, matrix.col, matrix.data
    is_whole, lowest = linear.integer[columns], linear.lower[columns]
    lot, least = np.zeros(len(need)), np.full(len(need), np.inf)
    np.maximum.at(lot, rows[is_whole], np.abs(factors[is_whole]))
    np.minimum.at(least, rows[is_whole], np.abs(factors[is_whole]))
    # The other columns are measured from their lower bounds, and those that only add to the need are dropped.
    is_free = np.bincount(rows, ~is_whole & np.isinf(lowest), len(need)) > 0
    at_lowest = factors * np.where(is_whole | np.isinf(lowest), 0, lowest)
    lots = (need - np.bincount(rows, at_lowest, len(need))) / np.where(lot > 0, lot, 1)
    fraction = lots - np.floor(lots)
    is_cut = (lot == least) & ~is_free & (np.abs(fraction - 0.5) < 0.5 - _LEAST_FRACTION)
    if not is_cut.any():
        return linear
    kept = is_cut[rows] & (is_whole | (factors > 0))
    rows, columns, is_whole = rows[kept], columns[kept], is_whole[kept]
    scaled = factors[kept] / lot[rows] / np.where(is_whole, 1, fraction[rows])
    needs = np.ceil(lots) + np.bincount(rows, scaled * np.where(is_whole, 0, lowest[kept]), len(need))
    cuts = sparse.csr_array((scaled, (rows, columns)), shape=(len(need), len(linear.cost)))[np.flatnonzero(is_cut)]
    return linear.with_rows(cuts, needs[is_cut], np.inf)


def knapsack_rows(linear: LinearProgram) -> Ints:
    """Those with many whole columns, of more than one size."""
    whole = abs(linear.matrix[:, np.flatnonzero(linear.integer & (linear.lower < linear.upper))])
    whole.eliminate_zeros()
    counts = np.diff(whole.indptr)
    largest = whole.max(axis=1).toarray().ravel() if whole.shape[1] else counts
    return np.flatnonzero((counts >= _FEWEST_LOTS) & (whole.sum(axis=1) < (1 - 1e-9) * counts * largest))


def cutting_off(linear: LinearProgram, point: Floats) -> LinearProgram:
    """With the deepest roundings of its knapsack rows that the point breaks (Marchand and Wolsey, 2001)."""
    matrix, is_fractional = linear.matrix, linear.integer & (np.abs(point - np.round(point)) > 1e-5)
    is_knapsack = np.isin(np.arange(len(activity := matrix @ point)), knapsack_rows(linear))
    is_knapsack &= abs(matrix) @ is_fractional > 0
    largest = abs(matrix).max(axis=1).toarray().ravel()
    columns, factors, needs = [], [], []
    for sign, sides in ((1, linear.row_lower), (-1, -linear.row_upper)):
        for row in np.flatnonzero(is_knapsack & (sign * activity - sides < largest))[:_MOST_ROWS]:
            entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
            own = matrix.indices[entries]
            # Each column is measured from its nearer bound.
            is_high = linear.upper[own] - point[own] < point[own] - linear.lower[own]
            origin, way = np.where(is_high, linear.upper[own], linear.lower[own]), np.where(is_high, -1, 1)
            if not np.isfinite(origin).all():
                continue
            sizes, is_whole = sign * matrix.data[entries], linear.integer[own] & (origin % 1 == 0)
            cuts = _roundings(sizes * way, sides[row] - sizes @ origin, is_whole, (point[own] - origin) * way)
            for cut, need in cuts:
                columns.append(own)
                factors.append(cut * way)
                needs.append(need + (cut * way) @ origin)
    if not needs:
        return linear
    starts = np.cumsum([0, *map(len, columns)])
    rows = sparse.csr_array((np.concatenate(factors), np.concatenate(columns), starts), (len(needs), len(point)))
    rows.eliminate_zeros()
    return linear.with_rows(rows, np.array(needs), np.inf)


def _roundings(sizes: Floats, need: float, is_whole: Flags, point: Floats) -> list[tuple[Floats, float]]:
    """Of sizes @ x >= need, for x >= 0."""
    by_use = np.abs(sizes[is_whole & (sizes != 0)][np.argsort(-point[is_whole & (sizes != 0)], kind="stable")])
    tried = by_use[np.sort(np.unique(by_use, return_index=True)[1])[:_MOST_SIZES]]
    lots = np.unique(tried[:, None] / _PARTS_OF_A_LOT)
    lots = lots[(np.abs(need / lots % 1 - 0.5) < 0.5 - _LEAST_FRACTION) & (abs(need) < _STEEPEST * lots)]
    fraction, counts = (need / lots % 1)[:, None], sizes / lots[:, None]
    cuts = np.where(is_whole, np.floor(counts) + np.minimum(counts % 1 / fraction, 1), counts.clip(0) / fraction)
    # A larger coefficient only weakens a cut, and the solver would drop one that is tiny.
    cuts = np.where(np.abs(cuts) < 1 / _STEEPEST, (cuts > 0) / _STEEPEST, cuts)
    needs = np.ceil(need / lots)
    depths = (needs - cuts @ point) / (1e-9 + np.linalg.norm(cuts * np.where(point > 1e-6, 1, 0.01), axis=1))
    depths[np.abs(cuts).max(axis=1, initial=0) > _STEEPEST] = 0
    return [(cuts[at], needs[at]) for at in np.argsort(-depths)[:_CUTS_PER_ROW] if depths[at] > _LEAST_DEPTH]
