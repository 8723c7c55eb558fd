"""A mixed-integer linear program with known numbers, and a way to put one together."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy import sparse

from planner.study.arrays import Flags, Floats, Ints, Sparse

_Numbers: TypeAlias = Floats | float


@dataclass(frozen=True)
class LinearProgram:
    """Minimise cost @ x + offset, with row_lower <= matrix @ x <= row_upper."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    matrix: Sparse
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0

    def relaxed(self) -> "LinearProgram":
        return replace(self, integer=np.zeros(len(self.cost), dtype=bool))

    def with_rows(self, rows: Floats | Sparse, lower: _Numbers, upper: _Numbers) -> "LinearProgram":
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows], format="csr"),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, rows.shape[0])),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, rows.shape[0])),
        )

    def rows_at(self, kept: Flags) -> tuple[Sparse, Floats, Floats]:
        return self.matrix[np.flatnonzero(kept)], self.row_lower[kept], self.row_upper[kept]

    def elastic(self, below: Ints, above: Ints, penalties: _Numbers = 1.0) -> "LinearProgram":
        """The least penalty for letting these rows fall below, and those rise above, their bounds. Slacks come last."""
        rows, signs = np.append(below, above), np.repeat([1.0, -1.0], [len(below), len(above)])
        slacks = sparse.csr_array((signs, (rows, np.arange(len(rows)))), shape=(len(self.row_lower), len(rows)))
        return replace(
            self.with_slack_bounds(len(rows)),
            cost=np.append(np.zeros(len(self.cost)), np.broadcast_to(penalties, len(rows))),
            integer=np.pad(self.integer, (0, len(rows))),
            matrix=sparse.hstack([self.matrix, slacks], format="csr"),
            offset=0.0,
        )

    def with_slack_bounds(self, count: int) -> "LinearProgram":
        lower, upper = np.pad(self.lower, (0, count)), np.pad(self.upper, (0, count), constant_values=np.inf)
        return replace(self, lower=lower, upper=upper)


def boxed(lower: Floats, upper: Floats, reach: _Numbers) -> tuple[Floats, Floats]:
    """Each missing bound is put this far from zero, or from the other bound."""
    return (
        np.where(np.isinf(lower), np.minimum(upper, 0) - reach, lower),
        np.where(np.isinf(upper), np.maximum(lower, 0) + reach, upper),
    )


class Assembly:
    """Collects columns and rows in blocks."""

    def __init__(self) -> None:
        self.width = 0
        self.offset = 0.0
        self._height = 0
        self._columns: list[tuple[Floats, Floats, Flags]] = []
        self._costs: list[tuple[Ints, Floats]] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._rows: list[tuple[Floats, Floats]] = []

    def columns(
        self, count: int, lower: _Numbers = 0.0, upper: _Numbers = np.inf, integer: Flags | bool = False
    ) -> Ints:
        self._columns.append(
            (np.broadcast_to(lower, count), np.broadcast_to(upper, count), np.broadcast_to(integer, count))
        )
        self.width += count
        return np.arange(self.width - count, self.width)

    def charge(self, columns: Ints, cost: _Numbers) -> None:
        self._costs.append((columns, np.broadcast_to(cost, len(columns))))

    def rows(self, *terms: tuple[Sparse | _Numbers, Ints], lower: _Numbers = -np.inf, upper: _Numbers = np.inf) -> None:
        """Add lower <= the sum of the terms <= upper.

        A term is a matrix times its columns, or numbers times its columns, one of each for each row.
        """
        first, first_columns = terms[0]
        count = first.shape[0] if np.ndim(first) == 2 else len(first_columns)  # type: ignore[union-attr]
        for factor, columns in terms:
            if np.ndim(factor) == 2:
                block = sparse.coo_array(factor)
                self._entries.append((block.row + self._height, columns[block.col], block.data))
            else:
                self._entries.append((np.arange(count) + self._height, columns, np.broadcast_to(factor, count)))
        self._rows.append((np.broadcast_to(lower, count), np.broadcast_to(upper, count)))
        self._height += count

    def finish(self) -> LinearProgram:
        lower, upper, integer = (np.concatenate(part) for part in zip(*self._columns, strict=True))
        rows, columns, data = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        row_lower, row_upper = (np.concatenate(part) for part in zip(*self._rows, strict=True))
        cost = np.zeros(self.width)
        for charged, amounts in self._costs:
            np.add.at(cost, charged, amounts)
        matrix = sparse.csr_array((data, (rows, columns)), shape=(self._height, self.width), dtype=float)
        matrix.eliminate_zeros()
        return LinearProgram(cost, lower, upper, integer, matrix, row_lower, row_upper, self.offset)
