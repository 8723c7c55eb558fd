"""A staged program cut into stages, each tied to those before it only through a state that is found here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from planner.program.staged import Affine, StagedProgram
from planner.study.arrays import Flags, Floats, Ints, Sparse


@dataclass(frozen=True)
class Stage:
    """The decisions of some periods. Its columns are the incoming state, its commitments, and then the rest."""

    program: StagedProgram
    columns: Ints
    # How many of them are the state, and how many are settled before its values are known.
    incoming: int
    shared: int
    # Where the outgoing state lies among its columns.
    outgoing: Ints
    rows: Ints
    entries: Affine
    entry_columns: Ints
    row_starts: Ints
    shift: Sparse
    # With a last entry for what no decision changes.
    cost: Affine
    # The values that it depends on.
    reads: Flags

    @property
    def own(self) -> Ints:
        return self.columns[self.incoming :]

    @cached_property
    def has_integers(self) -> bool:
        return bool(self.program.free_integers[self.own].any())

    @cached_property
    def is_binary_state(self) -> Flags:
        program, state = self.program, self.columns[: self.incoming]
        return program.free_integers[state] & (program.lower[state] >= 0) & (program.upper[state] <= 1)

    @cached_property
    def matrix_symbols(self) -> Ints:
        return np.unique(self.entries.slopes.indices)

    def matrix_at(self, symbols: Floats) -> Sparse:
        shape = len(self.rows), len(self.columns)
        return sparse.csr_array((self.entries.at(symbols), self.entry_columns, self.row_starts), shape=shape)

    def row_bounds_at(self, symbols: Floats) -> tuple[Floats, Floats]:
        program, shift = self.program, self.shift @ symbols
        switch = program.row_switch[self.rows]
        applies = (switch < 0) | (np.append(symbols, 0.0)[switch] == 0)
        lower, upper = np.full(len(shift), -np.inf), np.full(len(shift), np.inf)
        for ends, found in ((program.row_lower[self.rows], lower), (program.row_upper[self.rows], upper)):
            np.subtract(ends, shift, out=found, where=applies & np.isfinite(ends))
        return lower, upper


class Stages:
    def __init__(self, program: StagedProgram) -> None:
        self.program, self._made = program, dict[tuple[int, int], Stage]()
        self._is_live = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
        # The last period in which a row, or a price that is not yet known, needs each column.
        self._needed_until, is_live = np.full(program.width, -1), self._is_live[program.entry_rows]
        np.maximum.at(
            self._needed_until, program.entry_columns[is_live], program.row_period[program.entry_rows[is_live]]
        )
        priced = program.cost.slopes[:-1].tocoo()
        np.maximum.at(self._needed_until, priced.row, program.symbol_period[priced.col])

        # The last period that depends on each symbol.
        self._read_until = np.full(len(program.symbol_period), -1)
        rows, symbols = program.symbols_in_rows
        np.maximum.at(self._read_until, symbols, np.where(self._is_live[rows], program.row_period[rows], -1))
        np.maximum.at(self._read_until, priced.col, program.period[priced.row])
        count = len(program.value_labels)
        for factor in program.products.T:
            np.maximum.at(self._read_until, factor, np.maximum(self._read_until, program.symbol_period)[count:])

    def remembered(self, known: int) -> Flags:
        """The values of the known periods that later stages still read."""
        period = self.program.value_period
        return (period < known) & (self._read_until[: len(period)] >= known)

    def state(self, known: int) -> Ints:
        return np.flatnonzero((self.program.period < known) & (self._needed_until >= known))

    def between(self, first: int, end: int) -> Stage:
        if (first, end) not in self._made:
            self._made[first, end] = self._stage(first, end)
        return self._made[first, end]

    def _stage(self, first: int, end: int) -> Stage:
        program, incoming = self.program, self.state(first)
        is_past, period = program.period < first, program.value_period
        own = np.flatnonzero(~is_past & (program.period < end))
        own = own[np.argsort(program.period[own], kind="stable")]
        columns = np.concatenate([incoming, own[program.committed[own]], own[~program.committed[own]]])
        position = np.full(program.width + 1, -1)
        position[columns], position[-1] = np.arange(len(columns)), len(columns)
        is_own = self._is_live & (first <= program.row_period) & (program.row_period < end)
        rows, entries = np.flatnonzero(is_own), np.flatnonzero(is_own[program.entry_rows])

        # A cost is charged as soon as both its amount and its price are known.
        prices, is_last = program.cost.slopes.tocoo(), first < end == program.periods
        was_due = np.append(is_past, True)[prices.row] & (program.symbol_period[prices.col] < first)
        is_due = (position[prices.row] >= 0) & (program.symbol_period[prices.col] < end) & ~was_due
        charged = (prices.data[is_due], (position[prices.row[is_due]], prices.col[is_due]))
        constant = np.append(program.cost.constant[columns] * ~is_past[columns], program.cost.constant[-1] * is_last)
        return Stage(
            program,
            columns,
            len(incoming),
            len(incoming) + int(program.committed[own].sum()),
            position[self.state(end)],
            rows,
            Affine(program.entries.constant[entries], program.entries.slopes[entries]),
            position[program.entry_columns[entries]],
            np.append(0, np.diff(program.row_starts)[rows].cumsum()),
            program.shift[rows],
            Affine(constant, sparse.csr_array(charged, shape=(len(columns) + 1, prices.shape[1]))),
            self.remembered(first) | ((first <= period) & (period < end)),
        )
