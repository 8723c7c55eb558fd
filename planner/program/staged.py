"""One future's model as sparse arrays that are affine in the uncertain values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from planner.program.timing import Rule
from planner.study.arrays import Flags, Floats, Ints, Sparse

# Among the blocks of a solution, those marginal costs.
PRICES = "prices"


@dataclass(frozen=True)
class Affine:
    """A vector that depends on the symbols: constant + slopes @ symbols."""

    constant: Floats
    slopes: Sparse

    def at(self, symbols: Floats) -> Floats:
        vector: Floats = self.constant + self.slopes @ symbols
        return vector


@dataclass(frozen=True)
class Layout:
    """Where each of the model's variables lies among the columns."""

    # A run of columns, or their numbers in any shape, with -1 for a variable that is left out and so is zero.
    blocks: Mapping[str, slice | Ints]
    # The columns that can be part of a plan: the name that the planner sees, the period, and whether committed.
    named: Mapping[int, tuple[str, int, bool]]
    # Fixing those leaves commitments to be made, which all scenarios must then share.
    has_unnamed_choices: bool = False
    # By the name of each stock or store, the column of what it holds at the end of each period.
    stores: Mapping[str, Ints] = field(default_factory=dict)

    def split(self, columns: Floats, prices: Floats | None = None) -> dict[str, Floats]:
        extended = np.append(columns, 0.0)
        known = {} if prices is None or np.isnan(prices).any() else {PRICES: prices}
        return {name: extended[block] for name, block in self.blocks.items()} | known


@dataclass(frozen=True)
class StagedProgram:
    """Minimise cost @ x + fixed cost, with row_lower <= matrix @ x + shift <= row_upper.

    The symbols are the uncertain values, followed by the products of those pairs that the model
    multiplies. A future is a row of values, so no method ever copies or rebuilds a model.
    """

    periods: int
    value_labels: tuple[str, ...]
    products: Ints
    symbol_period: Ints

    lower: Floats
    upper: Floats
    integer: Flags
    period: Ints
    # A committed column is chosen before its period's values are known.
    committed: Flags
    layout: Layout

    # The matrix in compressed rows.
    row_starts: Ints
    entry_columns: Ints
    entries: Affine
    row_lower: Floats
    row_upper: Floats
    shift: Sparse
    # The value that must be zero for a row to apply, or -1. This says "nothing when wholly
    # unavailable, otherwise no limit" without a big number standing in for no limit.
    row_switch: Ints
    rules: Mapping[int, Rule]

    # Each kind of cost, with one entry per column and a last one for what no decision changes.
    costs: Mapping[str, Affine]
    # The shortage that one unit of each column stands for.
    shortage: Floats
    # For each column that stands for some, in their order: the most shortage that could be of use.
    shortage_limits: Affine | None = None
    # The marginal costs that results show, as a matrix times the rows' duals.
    prices: Sparse | None = None

    @property
    def width(self) -> int:
        return len(self.lower)

    @property
    def height(self) -> int:
        return len(self.row_lower)

    @cached_property
    def cost(self) -> Affine:
        first, *others = self.costs.values()
        return Affine(
            sum((cost.constant for cost in others), first.constant), sum((cost.slopes for cost in others), first.slopes)
        )

    @property
    def value_period(self) -> Ints:
        return self.symbol_period[: len(self.value_labels)]

    @cached_property
    def entry_rows(self) -> Ints:
        return np.repeat(np.arange(self.height), np.diff(self.row_starts))

    @cached_property
    def row_sums(self) -> Sparse:
        """Adds up, row by row, something that is given for each entry."""
        count = len(self.entry_columns)
        return sparse.csr_array((np.ones(count), np.arange(count), self.row_starts), shape=(self.height, count))

    @cached_property
    def symbols_in_rows(self) -> tuple[Ints, Ints]:
        shift, slopes = self.shift.tocoo(), self.entries.slopes.tocoo()
        switched = np.flatnonzero(self.row_switch >= 0)
        rows = np.concatenate([shift.row, self.entry_rows[slopes.row], switched])
        symbols = np.concatenate([shift.col, slopes.col, self.row_switch[switched]])
        return rows, symbols

    @cached_property
    def row_period(self) -> Ints:
        latest = np.zeros(self.height, dtype=int)
        rows, symbols = self.symbols_in_rows
        np.maximum.at(latest, rows, self.symbol_period[symbols])
        np.maximum.at(latest, self.entry_rows, self.period[self.entry_columns])
        return latest

    @cached_property
    def row_committed(self) -> Flags:
        """The rows that hold among commitments alone, whatever the future."""
        committed = np.ones(self.height, dtype=bool)
        committed[self.symbols_in_rows[0]] = False
        committed[self.entry_rows[~self.committed[self.entry_columns]]] = False
        return committed

    @cached_property
    def row_links_periods(self) -> Flags:
        """The rows that tie one period's later decisions or values to another's."""
        earliest = self.row_period.copy()
        adapts = ~self.committed[self.entry_columns]
        np.minimum.at(earliest, self.entry_rows[adapts], self.period[self.entry_columns[adapts]])
        rows, symbols = self.symbols_in_rows
        np.minimum.at(earliest, rows, self.symbol_period[symbols])
        links: Flags = earliest < self.row_period
        return links

    @property
    def is_binary(self) -> Flags:
        return self.integer & (self.lower >= 0) & (self.upper <= 1)

    def rows_with(self, symbols: Flags) -> Flags:
        rows, found = self.symbols_in_rows
        return np.bincount(rows, symbols[found], self.height) > 0

    def with_rows(self, rows: Sequence[tuple[Ints, Floats]]) -> "StagedProgram":
        """Each says that its coefficients times its columns come to at most zero, in every future."""
        columns, factors = (np.concatenate(part) for part in zip(*rows, strict=True))
        numbers = np.repeat(np.arange(len(rows)), [len(each) for each, _ in rows])
        entries = Affine(factors, sparse.csr_array((len(factors), self.shift.shape[1])))
        return self.with_entries(numbers, columns, entries, np.full(len(rows), -np.inf), np.zeros(len(rows)))

    def with_entries(self, rows: Ints, columns: Ints, entries: Affine, lower: Floats, upper: Floats) -> "StagedProgram":
        """Further rows, numbered from 0, with their entries in any order."""
        order, count = np.argsort(rows, kind="stable"), len(lower)
        return replace(
            self,
            row_starts=np.append(self.row_starts, self.row_starts[-1] + np.cumsum(np.bincount(rows, minlength=count))),
            entry_columns=np.append(self.entry_columns, columns[order]),
            entries=Affine(
                np.append(self.entries.constant, entries.constant[order]),
                sparse.vstack([self.entries.slopes, entries.slopes[order]], format="csr"),
            ),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
            shift=sparse.vstack([self.shift, sparse.csr_array((count, self.shift.shape[1]))], format="csr"),
            row_switch=np.append(self.row_switch, np.full(count, -1)),
        )

    def with_commitments(self, lower: Floats, upper: Floats, integer: Flags) -> "StagedProgram":
        """Further columns, decided today and free of cost."""
        more = (0, len(lower))

        def widened(cost: Affine) -> Affine:
            blocks = [cost.slopes[:-1], sparse.csr_array((len(lower), cost.slopes.shape[1])), cost.slopes[-1:]]
            return Affine(np.insert(cost.constant, [-1] * len(lower), 0.0), sparse.vstack(blocks, format="csr"))

        return replace(
            self,
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, integer),
            period=np.pad(self.period, more),
            committed=np.pad(self.committed, more, constant_values=True),
            costs={name: widened(cost) for name, cost in self.costs.items()},
            shortage=np.pad(self.shortage, more),
        )

    def relaxed(self) -> "StagedProgram":
        return replace(self, integer=np.zeros(self.width, dtype=bool))

    def without_links(self) -> "StagedProgram":
        """The relaxation in which, given the commitments, every period is a problem of its own."""
        return self.without_rows(self.row_links_periods)

    @property
    def free_integers(self) -> Flags:
        return self.integer & (self.lower < self.upper)

    def within(self, lower: Floats, upper: Floats) -> "StagedProgram":
        """With tighter bounds on its columns. NaN leaves a bound as it is."""
        return replace(self, lower=np.fmax(self.lower, lower), upper=np.fmin(self.upper, upper))

    def without_rows(self, rows: Flags) -> "StagedProgram":
        return replace(
            self, row_lower=np.where(rows, -np.inf, self.row_lower), row_upper=np.where(rows, np.inf, self.row_upper)
        )

    def commitments_alone(self, kept: Flags) -> "StagedProgram":
        """Only the kept columns, under the rules among commitments. The others rest at a bound."""
        resting = np.where(kept, np.nan, np.clip(0.0, self.lower, self.upper))
        return self.without_rows(~self.row_committed).within(resting, resting)

    def breakdown(self, values: Floats, columns: Floats) -> dict[str, float]:
        """Each kind of cost, in one future."""
        symbols, amounts = self.symbols(values), np.append(columns, 1.0)
        return {name: float(cost.at(symbols) @ amounts) for name, cost in self.costs.items()}

    def splits_a_whole(self, values: Floats) -> bool:
        """Whether some equation among whole numbers would have to come to a fraction, as with half a client."""
        symbols = self.symbols(values)
        lower, upper = self.row_bounds_at(symbols)
        is_inexact = ~self.integer[self.entry_columns] | (self.entries.at(symbols) % 1 != 0)
        sides = lower[(lower == upper) & (np.bincount(self.entry_rows, is_inexact, self.height) == 0)]
        return bool((np.abs(sides - np.round(sides)) > 1e-6).any())

    def symbols(self, values: Floats) -> Floats:
        left, right = values[self.products[:, 0]], values[self.products[:, 1]]
        # None of an unlimited capacity is none.
        products = np.multiply(left, right, out=np.zeros(len(left)), where=(left != 0) & (right != 0))
        return np.concatenate([values, products])

    def matrix_at(self, symbols: Floats) -> Sparse:
        return sparse.csr_array(
            (self.entries.at(symbols), self.entry_columns, self.row_starts), shape=(self.height, self.width)
        )

    def row_bounds_at(self, symbols: Floats) -> tuple[Floats, Floats]:
        shift = self.shift @ symbols
        applies = self.row_switch < 0
        applies[~applies] = symbols[self.row_switch[~applies]] == 0
        lower, upper = np.full(self.height, -np.inf), np.full(self.height, np.inf)
        np.subtract(self.row_lower, shift, out=lower, where=applies & np.isfinite(self.row_lower))
        np.subtract(self.row_upper, shift, out=upper, where=applies & np.isfinite(self.row_upper))
        return lower, upper
