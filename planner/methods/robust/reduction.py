"""Shrink a recourse LP without changing its cost anywhere in the set.

The worst-case search works on the dual, where a row that never binds is not just slow. Its dual has no
useful bound, and a huge capacity multiplies the solver's tolerance into a visible error.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from planner.methods.robust.recourse import Recourse
from planner.study.arrays import Flags, Floats, Ints

_ROUNDING = 1e-9


def reduced(recourse: Recourse) -> Recourse:
    used = _upper_bounds(recourse) != 0
    recourse = replace(recourse, cost=recourse.cost[used], matrix=recourse.matrix[:, used])
    recourse = _without_slack_rows(recourse)
    recourse = recourse.with_rows(~_implied_upper_bounds(recourse))
    has_effect = np.diff(recourse.effects.tocsc().indptr) > 0
    has_effect[recourse.switch[recourse.switch >= 0]] = True
    return recourse.with_deviations(has_effect)


def _upper_bound_rows(recourse: Recourse) -> tuple[Ints, Ints, Floats]:
    """The rows that say only "this column is at most so much", with their columns and coefficients."""
    matrix = recourse.matrix
    rows = np.flatnonzero((np.diff(matrix.indptr) == 1) & (recourse.switch < 0) & ~recourse.is_equation)
    rows = rows[matrix.data[matrix.indptr[rows]] < 0]
    return rows, matrix.indices[matrix.indptr[rows]], matrix.data[matrix.indptr[rows]]


def _equation_upper_bounds(recourse: Recourse) -> Floats:
    """The most each column can be, from the equations that share one amount among their columns."""
    matrix = recourse.matrix
    is_one_signed = np.abs(matrix.sign().sum(axis=1)) == np.diff(matrix.indptr)
    rows = np.flatnonzero(recourse.is_equation & is_one_signed & (recourse.switch < 0))
    entries = matrix[rows].tocoo()
    least, greatest = (side[rows][entries.row] / entries.data for side in recourse.right_side_range)
    upper_bounds = np.full(len(recourse.cost), np.inf)
    np.minimum.at(upper_bounds, entries.col, np.maximum(least, greatest))
    return upper_bounds


def _upper_bounds(recourse: Recourse) -> Floats:
    rows, columns, coefficients = _upper_bound_rows(recourse)
    upper_bounds = _equation_upper_bounds(recourse)
    np.minimum.at(upper_bounds, columns, recourse.right_side_range[0][rows] / coefficients)
    return upper_bounds


def _without_slack_rows(recourse: Recourse) -> Recourse:
    negative = recourse.matrix.minimum(0)
    negative.eliminate_zeros()
    least_activity = negative @ _upper_bounds(recourse)
    # An upper bound row cannot vouch for itself.
    upper_bound_rows = _upper_bound_rows(recourse)[0]
    least_activity[upper_bound_rows] = negative[upper_bound_rows] @ _equation_upper_bounds(recourse)
    least, greatest = recourse.right_side_range
    is_slack = ~recourse.is_equation & (least_activity >= greatest - _ROUNDING)
    is_empty = np.diff(recourse.matrix.indptr) == 0
    is_void = recourse.is_equation & is_empty & (np.maximum(-least, greatest) <= _ROUNDING)

    # Where a row is slack until one deviation is taken wholly, the size of that slack does not matter.
    base, effects = recourse.base.copy(), recourse.effects.copy()
    rows = np.flatnonzero((np.diff(effects.indptr) == 1) & ~recourse.is_equation & ~is_slack & (least_activity > base))
    is_whole = recourse.deviations.is_outage if recourse.deviations.is_round else recourse.deviations.is_whole
    rows = rows[is_whole[effects.indices[effects.indptr[rows]]]]
    base[rows] = least_activity[rows]
    effects.data[effects.indptr[rows]] = greatest[rows] - least_activity[rows]
    return replace(recourse, base=base, effects=effects).with_rows(~is_slack & ~is_void)


def _implied_upper_bounds(recourse: Recourse) -> Flags:
    """The upper bound rows that follow from a row that shares one amount among several columns."""
    matrix = recourse.matrix
    entries = np.diff(matrix.indptr)
    positive = np.asarray((matrix > 0).sum(axis=1))
    is_shared = (positive == 0) | ((positive == entries) & recourse.is_equation)
    sharing = np.flatnonzero((entries > 1) & is_shared & (recourse.switch < 0))
    rows, columns, coefficients = _upper_bound_rows(recourse)
    pairs = matrix[sharing][:, columns].tocoo()
    # For each pair: what the shared row allows the column, less what the upper bound row allows it.
    count = np.arange(pairs.nnz)
    difference = sparse.csr_array(
        (
            np.concatenate([1 / pairs.data, -1 / coefficients[pairs.col]]),
            (np.concatenate([count, count]), np.concatenate([sharing[pairs.row], rows[pairs.col]])),
        ),
        shape=(pairs.nnz, len(entries)),
    )
    greatest = difference @ recourse.base + (difference @ recourse.effects).maximum(0).sum(axis=1)
    implied = np.zeros(len(entries), dtype=bool)
    implied[rows[pairs.col[greatest <= _ROUNDING]]] = True
    return implied
