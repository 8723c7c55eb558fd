"""Relaxations that keep only the sums of like integers whole, so that a search need not try them in every order.

Columns that a program cannot tell apart, such as those of identical units, are merged. Colour refinement finds the
coarsest equitable partition (Grohe, Kersting, Mladenov and Selman, 2014), and adding up the rows of each class gives a
program with the same LP optimum. Columns that are alike only in knapsack rows, such as units of one size, are counted.
"""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from planner.program.linear import LinearProgram
from planner.study.arrays import Flags, Floats, Ints, Sparse

_Colours: TypeAlias = NDArray[np.uint64]
_ROUNDS_BETWEEN_COUNTS = 3


@dataclass(frozen=True)
class Sums:
    linear: LinearProgram
    # For each original column, the sum that it is in.
    classes: Ints

    def of(self, columns: Floats) -> Floats:
        """The sums of a solution of the original, with NaN for the columns that are no sum."""
        sums = np.bincount(self.classes, columns, len(self.linear.cost))
        return np.where(np.bincount(self.classes, minlength=len(sums)) > 0, sums, np.nan)

    def splitting(self, original: LinearProgram, sums: Floats) -> LinearProgram:
        """The original, in which the integers must add up to these sums."""
        total, members = np.round(sums), np.flatnonzero(original.integer)
        lower, upper, own = original.lower.copy(), original.upper.copy(), self.classes[members]
        # What the others of its class cannot supply, or cannot leave.
        with np.errstate(invalid="ignore"):
            lower[members] = np.fmax(lower[members], total[own] - (self.linear.upper[own] - upper[members]))
            upper[members] = np.fmin(upper[members], total[own] - (self.linear.lower[own] - original.lower[members]))
        free = members[lower[members] < upper[members]]
        rows, row = np.unique(self.classes[free], return_inverse=True)
        matrix = sparse.csr_array((np.ones(len(free)), (row, free)), (len(rows), len(lower)))
        return replace(original, lower=lower, upper=upper).with_rows(matrix, total[rows], total[rows])


def merged(linear: LinearProgram) -> Sums | None:
    """None where no two integers are alike."""
    columns = _colour(linear.cost, linear.lower, linear.upper, linear.integer)
    rows, by_row, by_column = (
        _colour(linear.row_lower, linear.row_upper),
        linear.matrix.tocsr(),
        linear.matrix.T.tocsr(),
    )
    weights, counts = (_colour(by_row.data), _colour(by_column.data)), (0, 0)
    while counts != (counts := (len(np.unique(columns)), len(np.unique(rows)))):
        if len(np.unique(columns[linear.integer])) == linear.integer.sum():
            return None
        for _ in range(_ROUNDS_BETWEEN_COUNTS):
            rows = _refined(rows, by_row, weights[0], columns)
            columns = _refined(columns, by_column, weights[1], rows)
    (first_column, classes), (first_row, row_classes) = (
        np.unique(each, return_index=True, return_inverse=True)[1:] for each in (columns, rows)
    )
    # In the order of the originals, which solvers like better than a shuffle.
    classes, row_classes = np.argsort(np.argsort(first_column))[classes], np.argsort(np.argsort(first_row))[row_classes]
    first_column, sizes = np.sort(first_column), np.bincount(classes)
    adding = sparse.csr_array((np.ones(len(rows)), (row_classes, np.arange(len(rows)))))
    added = (adding @ by_row).tocsc()
    matrix = added[:, first_column]
    # The colours are hashes, so the one thing that the relaxation rests on is checked.
    is_alike = np.array_equal(linear.cost, linear.cost[first_column][classes]) and np.array_equal(
        linear.integer, linear.integer[first_column][classes]
    )
    if not is_alike or (abs(added - matrix[:, classes]) > 1e-12 * abs(added)).nnz:
        return None
    lower, upper = (np.bincount(classes, each, len(sizes)) for each in (linear.lower, linear.upper))
    sums = LinearProgram(
        linear.cost[first_column],
        lower.astype(float),
        upper.astype(float),
        linear.integer[first_column],
        matrix.tocsr(),
        adding @ linear.row_lower,
        adding @ linear.row_upper,
        linear.offset,
    )
    return Sums(sums, classes)


def counted(linear: LinearProgram, rows: Ints) -> Sums | None:
    """With a further column for each count of the integers that are alike in these rows. None where there are none."""
    matrix, width = linear.matrix[rows].T.tocsr(), len(linear.cost)
    members = np.flatnonzero(linear.integer & (linear.lower < linear.upper) & (np.diff(matrix.indptr) > 0))
    colours = _refined(_colour(linear.integer), matrix, _colour(matrix.data), _colour(rows))
    _, groups, sizes = np.unique(colours[members], return_inverse=True, return_counts=True)
    members, groups = members[sizes[groups] > 1], np.unique(groups[sizes[groups] > 1], return_inverse=True)[1]
    if not len(members):
        return None
    adding = sparse.csr_array((np.ones(len(members)), (groups, members)), (count := groups.max() + 1, width))
    classes, zeros = np.arange(width), np.zeros(count)
    classes[members] = width + groups
    sums = LinearProgram(
        np.append(linear.cost, zeros),
        np.append(linear.lower, adding @ linear.lower),
        np.append(linear.upper, adding @ linear.upper),
        np.append(linear.integer & (classes < width), zeros == 0),
        sparse.block_array([[linear.matrix, None], [adding, -sparse.eye_array(count)]], format="csr"),
        np.append(linear.row_lower, zeros),
        np.append(linear.row_upper, zeros),
        linear.offset,
    )
    return Sums(sums, classes)


def _colour(*figures: Floats | Flags | Ints) -> _Colours:
    colours = np.zeros(len(figures[0]), dtype=np.uint64)
    for each in figures:
        colours = _mixed(colours ^ (each + 0.0).view(np.uint64))
    return colours


def _refined(colours: _Colours, matrix: Sparse, weights: _Colours, others: _Colours) -> _Colours:
    """Each colour, together with the multiset of its row's entries and their colours."""
    sums = np.append(np.uint64(0), np.cumsum(_mixed(weights ^ others[matrix.indices])))
    return _mixed(colours + np.diff(sums[matrix.indptr]))


def _mixed(numbers: _Colours) -> _Colours:
    numbers = (numbers ^ (numbers >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    numbers = (numbers ^ (numbers >> np.uint64(29))) * np.uint64(0xD6E8FEB86659FD93)
    return numbers ^ (numbers >> np.uint64(32))
