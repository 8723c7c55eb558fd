"""Mixed-integer rounding (Nemhauser and Wolsey, 1990) for rows that count in whole lots, such as full vehicles."""

import numpy as np
from scipy import sparse

from planner.program.linear import LinearProgram

# Nearer than this to a whole number of lots, a cut is either weak or numerically steep.
_LEAST_FRACTION = 1e-3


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
