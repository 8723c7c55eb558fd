"""Arrays of linear expressions that index and broadcast as NumPy's do, so that a million terms need no loop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from planner.study.arrays import Flags, Floats, Ints

NO_COLUMN = -1
# A term's symbols are one number: 0 for none, 1 + the symbol for one, and two of those side by side for a product.
SECOND_FACTOR = 2**32

Operand: TypeAlias = "Expressions | Floats | Flags | Ints | float"


@dataclass(frozen=True)
class Relation:
    """lower <= each expression <= upper."""

    body: "Expressions"
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Expressions:
    """Each is a sum of terms: a factor, times at most one column, times at most two symbols. No factor is zero."""

    shape: tuple[int, ...]
    # By term. The first says whose it is, counting through the flattened array.
    owner: Ints
    column: Ints
    symbols: Ints
    factor: Floats

    # So that an array on the left leaves the operation to this class.
    __array_ufunc__ = None

    @staticmethod
    def of(numbers: Operand) -> "Expressions":
        if isinstance(numbers, Expressions):
            return numbers
        values = np.asarray(numbers, dtype=float)
        owner = np.flatnonzero(values)
        return Expressions(values.shape, owner, np.full(len(owner), NO_COLUMN), 0 * owner, values.ravel()[owner])

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_given(self) -> Flags:
        """Those that are not plain zero."""
        return np.bincount(self.owner, minlength=self.size).reshape(self.shape) > 0

    def __getitem__(self, key: Any) -> "Expressions":
        return self._gathered(self._numbering[key])

    def reshape(self, *shape: int) -> "Expressions":
        return replace(self, shape=self._numbering.reshape(shape).shape)

    def spread(self, shape: tuple[int, ...]) -> "Expressions":
        return self if shape == self.shape else self._gathered(np.broadcast_to(self._numbering, shape))

    def sum_by(self, groups: Ints, count: int) -> "Expressions":
        """Along the last axis, into that many groups. A group of -1 leaves the expression out."""
        before, within = np.divmod(self.owner, max(1, self.shape[-1]))
        group = groups[within]
        return replace(self, shape=(*self.shape[:-1], count), owner=before * count + group)._only(group >= 0)

    def sum(self) -> "Expressions":
        """Along the last axis."""
        return replace(self, shape=self.shape[:-1], owner=self.owner // max(1, self.shape[-1]))

    def over_periods(self) -> "Expressions":
        """Added up along the first axis, which is kept."""
        return replace(self, shape=(1, *self.shape[1:]), owner=self.owner % max(1, self.size // self.shape[0]))

    def total(self) -> "Expressions":
        return replace(self, shape=(), owner=0 * self.owner)

    def delayed(self, periods: Ints | int = 1) -> "Expressions":
        """Each moved later along the first axis, all alike or by its place on the second. Some fall off."""
        stride = self.size // self.shape[0]
        steps = periods if isinstance(periods, int) else periods[self.owner % stride // math.prod(self.shape[2:])]
        owner = self.owner + steps * stride
        return replace(self, owner=owner)._only((owner >= 0) & (owner < self.size))

    def merged(self) -> "Expressions":
        """With like terms added up, in the order of their owners and then their columns."""
        order = np.lexsort((self.symbols, self.owner * (self.column.max(initial=0) + 2) + self.column))
        terms = self._only(order)
        keys = np.stack([terms.owner, terms.column, terms.symbols])
        firsts = np.flatnonzero(np.diff(keys, prepend=-2).any(axis=0))
        with np.errstate(invalid="ignore"):
            sums = np.add.reduceat(terms.factor, firsts) if len(firsts) else terms.factor
        return replace(terms._only(firsts), factor=sums)._only(sums != 0)

    def __add__(self, other: Operand) -> "Expressions":
        added = Expressions.of(other)
        shape = np.broadcast_shapes(self.shape, added.shape)
        return _joined(shape, [self.spread(shape), added.spread(shape)])

    __radd__ = __add__

    def __neg__(self) -> "Expressions":
        return replace(self, factor=-self.factor)

    def __sub__(self, other: Operand) -> "Expressions":
        return self + -Expressions.of(other)

    def __rsub__(self, other: Operand) -> "Expressions":
        return -self + other

    def __mul__(self, other: Operand) -> "Expressions":
        """Zero times an unlimited figure is zero."""
        shape = np.broadcast_shapes(self.shape, other.shape if isinstance(other, Expressions) else np.shape(other))
        left = self.spread(shape)
        if not isinstance(other, Expressions):
            factors = np.broadcast_to(np.asarray(other, dtype=float), shape).ravel()[left.owner]
            left = left._only(factors != 0)
            return replace(left, factor=left.factor * factors[factors != 0])
        right = other.spread(shape)._gathered(left.owner)
        left = left._only(right.owner)
        is_product = (left.symbols > 0) & (right.symbols > 0)
        low, high = np.minimum(left.symbols, right.symbols), np.maximum(left.symbols, right.symbols)
        if ((left.column >= 0) & (right.column >= 0)).any() or (is_product & (high >= SECOND_FACTOR)).any():
            raise ValueError("The product is not linear.")
        symbols = np.where(is_product, low * SECOND_FACTOR + high, high)
        column = np.maximum(left.column, right.column)
        return Expressions(shape, left.owner, column, symbols, left.factor * right.factor)

    __rmul__ = __mul__

    def __truediv__(self, numbers: Floats | float) -> "Expressions":
        return self * (1 / numbers)

    def __le__(self, other: Operand) -> Relation:
        return Relation(self - other, -math.inf, 0.0)

    def __ge__(self, other: Operand) -> Relation:
        return Relation(self - other, 0.0, math.inf)

    def equals(self, other: Operand) -> Relation:
        return Relation(self - other, 0.0, 0.0)

    @property
    def _numbering(self) -> Ints:
        return np.arange(self.size).reshape(self.shape)

    @cached_property
    def _by_owner(self) -> tuple[Ints, Ints]:
        return np.argsort(self.owner, kind="stable"), np.bincount(self.owner, minlength=self.size)

    def _gathered(self, sources: Ints) -> "Expressions":
        """An array shaped like `sources`, of the expressions with those numbers."""
        (order, counts), flat = self._by_owner, np.ravel(sources)
        taken = counts[flat]
        owner = np.repeat(np.arange(len(flat)), taken)
        shifts = (counts.cumsum() - counts)[flat] - (taken.cumsum() - taken)
        return replace(self._only(order[np.arange(len(owner)) + shifts[owner]]), shape=np.shape(sources), owner=owner)

    def _only(self, terms: Flags | Ints) -> "Expressions":
        return Expressions(self.shape, self.owner[terms], self.column[terms], self.symbols[terms], self.factor[terms])


def stacked(parts: Sequence[Expressions]) -> Expressions:
    """All of them, flattened, one after another."""
    ends = np.cumsum([0, *(part.size for part in parts)])
    moved = [replace(part, owner=part.owner + start) for part, start in zip(parts, ends, strict=False)]
    return _joined((int(ends[-1]),), moved or [Expressions.of(0.0)])


def _joined(shape: tuple[int, ...], parts: Sequence[Expressions]) -> Expressions:
    arrays = ((part.owner, part.column, part.symbols, part.factor) for part in parts)
    return Expressions(shape, *(np.concatenate(each) for each in zip(*arrays, strict=True)))
