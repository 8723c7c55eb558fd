"""What the editors point at: one item's quantity through time, or all items' together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.schema import loose
from planner.uncertainty.values import Quantity, ValueSpace


@dataclass(frozen=True)
class Series:
    quantity: Quantity
    # The numbers of its values, one row per item and one column per period.
    indices: Ints
    # Empty for all items together.
    item: str = ""

    @property
    def key(self) -> tuple[str, str]:
        return self.quantity.name, self.item

    @property
    def is_averaged(self) -> bool:
        """Prices and shares do not add up."""
        return self.quantity.is_cost or self.quantity.field.highest <= 1

    @property
    def label(self) -> str:
        items = self.quantity.items
        if self.item or items is None or self.quantity.has_whole:
            return f"{self.quantity.name}: {self.item}" if self.item else self.quantity.name
        return f"{self.quantity.name}, all {items.noun}s"

    @property
    def title(self) -> str:
        if len(self.indices) == 1:
            return self.label
        return f"{self.label} ({'average' if self.is_averaged else 'total'})"

    def combine(self, values: Floats) -> Floats:
        """Values whose last two axes are shaped like `indices`, as one per period."""
        combined: Floats = values.mean(axis=-2) if self.is_averaged else values.sum(axis=-2)
        return combined


def all_series(space: ValueSpace, varied: Sequence[int] | Ints = ()) -> list[Series]:
    """For each quantity, all its items together and then each alone.

    Items with no base to vary are left out, and so is an extension that is zero throughout and not varied.
    """
    found = []
    for quantity in space.quantities:
        items = np.flatnonzero(np.isfinite(quantity.base).all(axis=1))
        indices = space.indices(quantity.name)
        is_idle = quantity.field.is_extension and not (quantity.base.any() or np.isin(indices, varied).any())
        if quantity.is_internal or is_idle:
            continue
        if (len(items) > 1 and not quantity.has_whole) or (len(items) and quantity.items is None):
            found.append(Series(quantity, indices[items]))
        if quantity.items is not None:
            found += [Series(quantity, indices[[item]], quantity.items[item]) for item in items]
    return found


def firsts_named(space: ValueSpace, heading: str) -> tuple[list[int], bool]:
    """The first-period values that a column's heading names, and whether it names its item."""
    name, _, item = (part.strip() for part in heading.partition(":"))
    quantity = space.quantity(name) if loose(name) else None
    if quantity is None:
        return [], False
    firsts: list[int] = space.indices(quantity.name)[:, 0].tolist()
    if not item and not quantity.has_whole:
        return firsts, len(firsts) == 1
    position = quantity.items.find(item) if quantity.items else None
    return [] if position is None else [firsts[position]], True


def clipped(space: ValueSpace, indices: Ints, values: Floats) -> Floats:
    """Values held within what their quantities allow, such as no negative demand."""
    lowest, highest = np.empty(len(space.base)), np.empty(len(space.base))
    for quantity in space.quantities:
        own = space.indices(quantity.name)
        lowest[own], highest[own] = quantity.field.lowest, quantity.field.highest
    return np.clip(values, lowest[indices], highest[indices])


def tidied(values: Floats, digits: int = 6) -> Floats:
    """Rounded to significant digits, so that a sheet of generated values can be read."""
    with np.errstate(divide="ignore", invalid="ignore"):
        power = np.where(np.isfinite(values) & (values != 0), digits - 1 - np.floor(np.log10(np.abs(values))), 0)
    # Dividing by a power of ten rounds correctly, and multiplying by its inverse does not.
    up, down = 10.0 ** np.clip(power, 0, 15), 10.0 ** np.maximum(-power, 0)
    result: Floats = np.round(values * up / down) * down / up
    return result
