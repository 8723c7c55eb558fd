"""The parts of a master in which the future is itself made of variables."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planner.methods.robust.costs import deviates_in_cost
from planner.methods.robust.deviations import Deviations
from planner.methods.robust.recourse import symbol_steps
from planner.program.linear import Assembly
from planner.program.staged import StagedProgram
from planner.study.arrays import Flags, Floats, Ints, Sparse

_PASSES = 3


@dataclass(frozen=True)
class BoundedColumns:
    """Columns of an assembly, with bounds that they cannot pass."""

    columns: Ints
    lower: Floats
    upper: Floats

    def __getitem__(self, which: Ints) -> "BoundedColumns":
        return BoundedColumns(self.columns[which], self.lower[which], self.upper[which])


def products(assembly: Assembly, left: BoundedColumns, right: BoundedColumns) -> Ints:
    """McCormick's envelope of each pair, which is exact where either of the two is binary."""
    made = assembly.columns(len(left.columns), lower=-np.inf)
    for one, other, side in (
        (left.lower, right.lower, 1),
        (left.upper, right.upper, 1),
        (left.lower, right.upper, -1),
        (left.upper, right.lower, -1),
    ):
        assembly.rows(
            (side, made), (-side * one, right.columns), (-side * other, left.columns), lower=-side * one * other
        )
    return made


class Copier:
    def __init__(self, program: StagedProgram, deviations: Deviations) -> None:
        self.program = program
        steps = symbol_steps(program, deviations)
        symbols = np.nan_to_num(program.symbols(deviations.base), posinf=0.0)
        self._entry_ends = _ends(program.entries.at(symbols), program.entries.slopes @ steps)
        self._shift_ends = _ends(program.shift @ symbols, program.shift @ steps)
        self._is_unlimited = program.rows_with(np.isinf(program.symbols(deviations.base)))
        self.upper = program.upper.copy()
        for _ in range(_PASSES):
            self._tighten()
        effects = (program.entries.slopes @ steps).tocoo()
        columns = program.entry_columns[effects.row]
        is_binary = program.is_binary | (program.lower == program.upper)
        is_exact = is_binary[columns] | (
            deviations.is_outage[effects.col] & np.isfinite(self.upper - program.lower)[columns]
        )
        switched = np.flatnonzero(program.row_switch >= 0)
        is_unbounded = np.isinf(self._most_excess()[switched])
        # A deviation can be a variable of the master only if all its effects can be made linear.
        self.can_vary: Flags = (
            (np.bincount(effects.col, ~is_exact, len(deviations)) == 0)
            & ~deviates_in_cost(program, deviations)
            & (deviations.touches[program.row_switch[switched[is_unbounded]]].sum(axis=0) == 0)
        )
        # A range that just reaches zero would switch rows on at one end only.
        self.can_vary &= deviations.is_outage | (deviations.end != 0) | ~np.isin(deviations.value, program.row_switch)

    def add_copy(
        self, assembly: Assembly, first_stage: Ints, deviations: Deviations, fractions: Ints
    ) -> tuple[Ints, Floats, float]:
        """A copy of the recourse for these fractions. Returns its cost, as columns, unit costs and a constant."""
        program, later = self.program, ~self.program.committed
        columns = first_stage.copy()
        columns[later] = assembly.columns(
            later.sum(), program.lower[later], program.upper[later], program.integer[later]
        )
        symbols = program.symbols(deviations.base)
        matrix, everything = self.linearised(assembly, columns, deviations, fractions, ~program.row_committed)
        lower, upper = program.row_bounds_at(symbols)
        rows = np.flatnonzero(~program.row_committed & (np.isfinite(lower) | np.isfinite(upper)))
        assembly.rows((matrix[rows], everything), lower=lower[rows], upper=upper[rows])
        excess, shift = self._most_excess(), program.shift @ symbols
        for deviation in np.flatnonzero(deviations.is_outage):
            rows = np.flatnonzero(np.isin(program.row_switch, deviations.values_of(deviation)))
            assembly.rows(
                (matrix[rows], everything),
                (excess[rows], fractions[[deviation]].repeat(len(rows))),
                upper=program.row_upper[rows] - shift[rows] + excess[rows],
            )
        cost = program.cost.at(symbols)
        return columns, cost[:-1], float(cost[-1])

    def linearised(
        self, assembly: Assembly, columns: Ints, deviations: Deviations, fractions: Ints, wanted: Flags
    ) -> tuple[Sparse, Ints]:
        """Each row's activity less its shift at the base, as a matrix and its columns. A column of -1 is left out."""
        program, steps = self.program, symbol_steps(self.program, deviations)
        effects = (program.entries.slopes @ steps).tocoo()
        kept = wanted[program.entry_rows[effects.row]] & (effects.data != 0)
        rows, factors = program.entry_rows[effects.row[kept]], effects.data[kept]
        pairs, pair = np.unique(
            program.entry_columns[effects.row[kept]] * len(deviations) + effects.col[kept], return_inverse=True
        )
        column, deviation = np.divmod(pairs, max(len(deviations), 1))
        made = products(
            assembly,
            BoundedColumns(columns, program.lower, self.upper)[column],
            BoundedColumns(fractions, np.zeros(len(fractions)), np.ones(len(fractions)))[deviation],
        )
        present = np.flatnonzero(columns >= 0)
        parts = [
            program.matrix_at(program.symbols(deviations.base))[:, present],
            program.shift @ steps,
            sparse.csr_array((factors, (rows, pair)), shape=(program.height, len(pairs))),
        ]
        return sparse.hstack(parts, format="csr"), np.concatenate([columns[present], fractions, made])

    def _activities(self, side: int) -> Floats:
        """For each entry, the least of its term times the side, anywhere in the set."""
        ends = self.program.lower[self.program.entry_columns], self.upper[self.program.entry_columns]
        with np.errstate(invalid="ignore"):
            corners = [np.where(factor == 0, 0.0, side * factor * end) for factor in self._entry_ends for end in ends]
        least: Floats = np.min(corners, axis=0)
        return least

    def _most_excess(self) -> Floats:
        """How far each row can pass its upper bound. Infinite if it has a lower one, which no model's switch has."""
        program = self.program
        most = self._shift_ends[1] - np.bincount(program.entry_rows, self._activities(-1), program.height)
        is_one_sided = np.isinf(program.row_lower) & np.isfinite(program.row_upper)
        return np.where(is_one_sided, np.maximum(most - np.where(is_one_sided, program.row_upper, 0), 0), np.inf)

    def _tighten(self) -> None:
        """Bound each column by the rows that always hold it from above."""
        program = self.program
        applies = (program.row_switch < 0) & np.isfinite(program.row_upper) & ~self._is_unlimited
        terms = self._activities(1)
        least = np.bincount(program.entry_rows, terms, program.height) + self._shift_ends[0]
        entries = np.flatnonzero((applies & np.isfinite(least))[program.entry_rows] & (self._entry_ends[0] > 0))
        rows = program.entry_rows[entries]
        room = np.maximum(program.row_upper[rows] - least[rows] + terms[entries], 0)
        np.minimum.at(self.upper, program.entry_columns[entries], room / self._entry_ends[0][entries])


def _ends(start: Floats, effects: Sparse) -> tuple[Floats, Floats]:
    return start + effects.minimum(0).sum(axis=1), start + effects.maximum(0).sum(axis=1)
