"""The values of a problem that may be uncertain, numbered so that a future is a row of an array."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from planner.study.arrays import Flags, Floats, Ints
from planner.study.records import Names
from planner.study.schema import Field, loose


@dataclass(frozen=True)
class Quantity:
    """Something that may be uncertain, such as demand."""

    field: Field
    # One base value per item and period. NaN means that the item lacks this quantity altogether.
    base: Floats
    # None where the quantity belongs to the whole problem, like wind.
    items: Names | None = None
    is_cost: bool = False
    # Where each item counts in one period only.
    own_period: Ints | None = None
    # The family says how it varies, so no sheet of uncertainty can name it.
    is_internal: bool = False

    @property
    def name(self) -> str:
        return self.field.name

    @property
    def has_whole(self) -> bool:
        """Its first item has no name, and stands for the whole problem. So does a heading that names no item."""
        return self.items is not None and self.items.labels[:1] == ("",)

    @property
    def may_lack_base(self) -> bool:
        """Whether a blank base means "none" or "unlimited" rather than a number."""
        return bool(self.field.blank_means)


@dataclass(frozen=True)
class Value:
    quantity: Quantity
    item: int
    period: int

    @property
    def item_name(self) -> str:
        return self.quantity.items[self.item] if self.quantity.items else ""

    @property
    def heading(self) -> str:
        """The name of this value's column in a sheet."""
        return f"{self.quantity.name}: {self.item_name}" if self.item_name else self.quantity.name


class ValueSpace:
    """Numbers every value by quantity, then item, then period."""

    def __init__(self, quantities: Sequence[Quantity], periods: Names) -> None:
        self.quantities = tuple(quantities)
        self.periods = periods
        self.base: Floats = np.concatenate([quantity.base.ravel() for quantity in quantities])
        self.is_used: Flags = np.concatenate(
            [
                np.ones(each.base.size, dtype=bool)
                if each.own_period is None
                else (each.own_period[:, None] == np.arange(len(periods))).ravel()
                for each in quantities
            ]
        )
        self._starts = [0, *accumulate(quantity.base.size for quantity in quantities)]
        self._positions = {loose(quantity.name): index for index, quantity in enumerate(quantities)}

    def quantity(self, name: str) -> Quantity | None:
        position = self._positions.get(loose(name))
        return None if position is None or self.quantities[position].is_internal else self.quantities[position]

    def indices(self, name: str) -> Ints:
        """The numbers of a quantity's values, one row per item and one column per period."""
        position = self._positions[loose(name)]
        numbers = np.arange(self._starts[position], self._starts[position + 1])
        return numbers.reshape(self.quantities[position].base.shape)

    def value(self, index: int | np.integer) -> Value:
        position = bisect_right(self._starts, int(index)) - 1
        item, period = divmod(int(index) - self._starts[position], len(self.periods))
        return Value(self.quantities[position], item, period)

    def label(self, index: int | np.integer) -> str:
        value = self.value(index)
        return value.heading if len(self.periods) == 1 else f"{value.heading} @ {self.periods[value.period]}"


def per_period(values: Floats, periods: Names) -> Floats:
    """One base value per item, repeated for every period."""
    return np.repeat(values[:, None], len(periods), axis=1)


def single_period() -> Names:
    return Names(["1"], "period", "Periods")
