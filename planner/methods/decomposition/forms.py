"""A dual solution as a function that is linear in the first stage, and linear in the uncertain values."""

import numpy as np
from scipy import sparse

from planner.methods.decomposition.stages import TwoStages
from planner.methods.evaluation.second_stage import Dual
from planner.study.arrays import Floats, Ints, Sparse

# So many numbers stay in the processor's cache.
_BLOCK = 190_000


class Forms:
    """Each dual as the coefficients of the products of a first-stage column, or 1, and a symbol, or 1."""

    def __init__(self, stages: TwoStages) -> None:
        program, tree = stages.later, stages.tree
        symbols = np.array([np.append(program.symbols(values), 1.0) for values in tree.values])
        # An unlimited value leaves its row without a price.
        self.is_finite = bool(np.isfinite(symbols).all())
        self.symbols: Floats = np.where(np.isfinite(symbols), symbols, 0.0)
        width, depth = len(stages.columns), symbols.shape[1]
        position = np.append(np.cumsum(stages.is_first) - 1, width)
        entries = np.flatnonzero(stages.is_first[program.entry_columns])
        coupling = sparse.hstack([program.entries.slopes[entries], program.entries.constant[entries, None]]).tocoo()
        charged = np.append(stages.columns, program.width)
        cost = sparse.hstack([program.cost.slopes[charged], program.cost.constant[charged, None]]).tocoo()
        shift = program.shift.tocoo()
        # Row -1 is the objective, which has a price of 1. The last product is the constant.
        rows = np.concatenate([program.entry_rows[entries][coupling.row], shift.row, np.full(cost.nnz + 1, -1)])
        columns = np.concatenate(
            [position[program.entry_columns[entries][coupling.row]], np.full(shift.nnz, width), cost.row, [width]]
        )
        products, product = np.unique(
            columns * depth + np.concatenate([coupling.col, shift.col, cost.col, [depth - 1]]), return_inverse=True
        )
        factors = np.concatenate([-coupling.data, -shift.data, cost.data, [0.0]])
        self._of_duals = sparse.csr_array(
            (factors, (product, rows % (program.height + 1))), shape=(len(products), program.height + 1)
        )
        self.size, self.column, self.symbol = len(products), products // depth, products % depth
        self._columns, self._starts = np.unique(self.column, return_index=True)
        self._by_column, self._by_symbol = _gathering(self.column, width + 1), _gathering(self.symbol, depth)

    def form(self, dual: Dual, point: Floats, symbols: Floats) -> Floats:
        form: Floats = self._of_duals @ np.append(dual.duals, not dual.fails)
        form[-1] += dual.value - form @ (point[self.column] * symbols[self.symbol])
        return form

    def values(self, forms: Floats, point: Floats) -> Floats:
        """A row for each path and a column for each form, which are columns here."""
        gathering = self._by_symbol
        gathering.data = point[self.column[gathering.indices]]
        values: Floats = self.symbols @ (gathering @ forms)
        return values

    def cut(self, form: Floats, path: int) -> Floats:
        cut: Floats = self._by_column @ (form * self.symbols[path, self.symbol])
        return cut

    def by_column(self, terms: Floats) -> Floats:
        """Cuts, from rows of forms that are already multiplied by their symbols."""
        cuts = np.zeros((len(terms), self._by_column.shape[0]))
        cuts[:, self._columns] = np.add.reduceat(terms, self._starts, axis=1)
        return cuts

    def cuts(self, forms: Floats, chosen: Ints) -> Floats:
        """Each path's cut from the form chosen for it."""
        cuts = np.zeros((len(chosen), self._by_column.shape[0]))
        step = max(1, _BLOCK // self.size)
        for paths in (slice(start, start + step) for start in range(0, len(chosen), step)):
            terms = forms[chosen[paths]] * self.symbols[paths].take(self.symbol, axis=1)
            cuts[paths] = self.by_column(terms)
        return cuts


def _gathering(positions: Ints, size: int) -> Sparse:
    return sparse.csr_array((np.ones(len(positions)), (positions, np.arange(len(positions)))), (size, len(positions)))
