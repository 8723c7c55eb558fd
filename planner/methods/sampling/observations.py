"""The futures seen so far and the duals found so far, with every dual's value in every future at hand."""

import numpy as np

from planner.methods.decomposition.forms import Forms
from planner.study.arrays import Floats, Ints

# So that a block of the table stays in the processor's cache.
_BLOCK = 100_000


class Observations:
    """Points here end in a 1. The table has single precision, which only affects which dual is chosen."""

    def __init__(self, forms: Forms, centre: Floats, most: int) -> None:
        self._forms, self._centre = forms, centre[forms.symbol]
        is_random = forms.symbol < len(centre) - 1
        self._alone = np.flatnonzero(is_random & (forms.column == forms.column[-1]))
        self._mixed = np.flatnonzero(is_random & (forms.column != forms.column[-1]))
        self._symbols, self._duals = np.empty((most, forms.size)), np.empty((2 * most, forms.size))
        self._offsets = np.empty((most, len(self._alone)))
        self._table = np.empty((most, 2 * most), dtype=np.float32)
        self._known: dict[bytes, int] = {}
        self.count = 0

    def add_future(self, symbols: Floats) -> None:
        at, duals = self.count, len(self._known)
        self._symbols[at] = symbols[self._forms.symbol]
        self._offsets[at] = (self._symbols[at] - self._centre)[self._alone]
        spread = np.zeros(self._forms.size)
        spread[self._alone] = self._offsets[at]
        self._table[at, :duals] = self._duals[:duals] @ spread
        self.count += 1

    def add_dual(self, form: Floats) -> int:
        """Its number, which is an old one if it is not new."""
        new = len(self._known)
        if (at := self._known.setdefault(form.astype(np.float32).tobytes(), new)) == new:
            self._duals[at] = form
            self._table[: self.count, at] = self._offsets[: self.count] @ form[self._alone]
        return at

    def best_duals(self, point: Floats) -> Ints:
        """For each future, the dual that bounds its cost best at the point."""
        duals, best = len(self._known), np.empty(self.count, dtype=int)
        levels = self._levels(point)
        levels, step = (levels - levels.max()).astype(np.float32), max(1, _BLOCK // duals)
        coupling = self._duals[:duals, self._mixed].T * point[self._forms.column[self._mixed], None]
        for start in range(0, self.count, step):
            block = slice(start, min(start + step, self.count))
            values = self._table[block, :duals] + levels
            if len(self._mixed):
                values += (self._symbols[block] - self._centre)[:, self._mixed] @ coupling
            best[block] = values.argmax(axis=1)
        return best

    def values(self, point: Floats, choices: Ints) -> Floats:
        """For rows that each choose a dual for every future."""
        futures, mixed = np.arange(self.count), self._mixed
        values: Floats = self._table[futures, choices] + self._levels(point)[choices]
        for at in mixed.tolist():
            offsets = self._symbols[: self.count, at] - self._centre[at]
            values += self._duals[choices, at] * offsets * point[self._forms.column[at]]
        return values

    def cuts(self, duals: Ints, futures: Ints, weights: Floats) -> Floats:
        """A cut for each row of weights on these pairs of a dual and a future."""
        terms, step = np.zeros((len(weights), self._forms.size)), max(1, _BLOCK // (8 * self._forms.size))
        for block in (slice(start, start + step) for start in range(0, len(duals), step)):
            terms += weights[:, block] @ (self._duals[duals[block]] * self._symbols[futures[block]])
        return self._forms.by_column(terms)

    def _levels(self, point: Floats) -> Floats:
        levels: Floats = self._duals[: len(self._known)] @ (point[self._forms.column] * self._centre)
        return levels
