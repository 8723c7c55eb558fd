"""Columns named `Quantity: item`, as Periods, Scenarios and Tree have them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.findings import Severity, did_you_mean
from planner.study.records import Records
from planner.study.wording import listing
from planner.uncertainty.values import Quantity, ValueSpace


def unknown_quantity(name: str, space: ValueSpace) -> tuple[str, str]:
    known = [quantity.name for quantity in space.quantities if quantity.base.size and not quantity.is_internal]
    if owners := [
        each.name
        for each in space.quantities
        if each.name in known and each.items and each.items.find(name) is not None
    ]:
        return f"{name} is an item, not a quantity.", f"Give it as the item of {listing(owners, 'or', most=9)}."
    return (
        f"{name} cannot be uncertain in this kind of problem.",
        f"{did_you_mean(name, known)}Use {listing(known, 'or', most=9)}.",
    )


def find_items(records: Records, quantity: Quantity, item: str, row: int | None, column: str | int) -> list[int]:
    """The item that a label names, or all of them for a blank label. A bad label has a finding and none."""
    if quantity.items is None:
        if not item:
            return [0]
        records.report(f"{quantity.name} belongs to the whole problem.", f"Remove {item}.", row, column)
        return []
    if not len(quantity.items) and quantity.field.is_extension:
        message = f"{quantity.name} is not used, because {quantity.items.sheet} lists no {quantity.items.noun}."
        records.report(
            message, "Add one if it should count.", row, column, Severity.ERROR if item else Severity.WARNING
        )
        return []
    if not item and quantity.has_whole:
        return [0]
    if not item:
        if len(quantity.items) > 1:
            message = f"No {quantity.items.noun} is named, so the same {quantity.name} goes to every one."
            records.report(message, f"Name a {quantity.items.noun} to set just one.", row, column, Severity.WARNING)
        return list(range(len(quantity.items)))
    position = quantity.items.find(item)
    if position is None and quantity.items.can_complain:
        records.report(*quantity.items.complaint(item), row, column)
    return [] if position is None else [position]


def values_named(records: Records, space: ValueSpace, noun: str) -> list[list[int]]:
    """For each row, the numbers of the values that its Quantity, Item and Period name. A bad row names none.

    With a noun, a value can have only one such thing.
    """
    periods = records.references("Period", space.periods)
    first_rows: dict[int, int] = {}
    named: list[list[int]] = [[] for _ in range(len(records))]
    for row, (name, item, period) in enumerate(zip(*map(records.texts, ("Quantity", "Item", "Period")), strict=True)):
        if not item:
            name, _, item = (part.strip() for part in name.partition(":"))
        quantity = space.quantity(name)
        if quantity is None and name:
            records.report(*unknown_quantity(name, space), row, "Quantity")
        if quantity is None or (period and periods[row] < 0):
            continue
        indices = space.indices(quantity.name)[find_items(records, quantity, item, row, "Item")]
        indices = (indices[:, periods[row]] if period else indices).ravel()
        chosen = indices[space.is_used[indices]].tolist()
        repeated = next((index for index in chosen if noun and index in first_rows), None)
        if repeated is None:
            named[row] = chosen
            first_rows |= dict.fromkeys(chosen, row)
        else:
            message = (
                f"{space.label(repeated)} already has a {noun} in {records.table.address(first_rows[repeated], None)}."
            )
            records.report(message, "Delete one of the rows.", row, "Quantity")
    return named


class QuantityColumns:
    """A sheet's quantity columns, as one series of cells per item. NaN is a blank."""

    def __init__(
        self, records: Records, space: ValueSpace, *, sets_base: bool = False, headings: Mapping[int, str] | None = None
    ) -> None:
        """`headings` picks the columns by position, and says how to read each one's heading."""
        if headings is None:
            headings = {position: records.table.columns[position] for position in records.other_columns}
        self._records = records
        self._space = space
        self._sets_base = sets_base
        self._series: dict[int, Floats] = {}
        self._taken: set[tuple[str, tuple[int, ...]]] = set()
        # A column that names its item is read last, so that it overrides one for every item.
        for position, heading in sorted(headings.items(), key=lambda column: ":" in column[1]):
            self._read(position, heading)
        # Each series is known by the number of its value in the first period.
        self.firsts: Ints = np.array(sorted(self._series), dtype=int)
        self.cells: Floats = np.array([self._series[first] for first in self.firsts]).T.reshape(
            len(records), len(self.firsts)
        )

    @property
    def indices(self) -> Ints:
        """The numbers of the values that the columns can set: one row per series, one column per period."""
        return self.firsts[:, None] + np.arange(len(self._space.periods))

    def overlay(self, values: Floats, row: int, periods: Sequence[int]) -> None:
        """Write a row's filled cells over an array shaped like `indices`."""
        filled = np.flatnonzero(~np.isnan(self.cells[row]))
        values[filled[:, None], list(periods)] = self.cells[row, filled, None]

    def _read(self, position: int, heading: str) -> None:
        records = self._records
        name, colon, item = (part.strip() for part in heading.partition(":"))
        quantity = self._space.quantity(name)
        if quantity is None:
            if colon:
                records.report(*unknown_quantity(name, self._space), column=position)
            else:
                known = [*(field.name for field in records.sheet.fields)]
                records.ignore_column(position, known + [each.name for each in self._space.quantities])
            return
        items = find_items(records, quantity, item, None, position)
        if items and (quantity.name, tuple(items)) in self._taken:
            records.report("This column appears twice.", "Delete one.", column=position)
        self._taken.add((quantity.name, tuple(items)))
        field = replace(quantity.field, required=False, default=None, blank_means="the base value")
        cells = np.array([records.read(row, position, field) for row in range(len(records))], dtype=float)
        if np.isnan(cells).all() or not len(self._space.periods):
            return
        for index in items:
            if not self._sets_base and quantity.may_lack_base and np.isnan(quantity.base[index]).any():
                records.report(*lacks_base(quantity, index), column=position)
                continue
            first = int(self._space.indices(quantity.name)[index, 0])
            self._series[first] = np.where(np.isnan(cells), self._series.get(first, np.nan), cells)


def lacks_base(quantity: Quantity, item: int) -> tuple[str, str]:
    assert quantity.items is not None
    return (
        f"{quantity.items[item]} has no base {quantity.name} to vary from.",
        f"Give it one in {quantity.items.sheet}.",
    )


def with_period_values(space: ValueSpace, periods: Records) -> ValueSpace:
    """The space with the base values that the Periods sheet gives."""
    columns = QuantityColumns(periods, space, sets_base=True)
    base = space.base.copy()
    values = base[columns.indices]
    for row in range(len(periods)):
        columns.overlay(values, row, [row])
    base[columns.indices] = values
    quantities = [replace(each, base=base[space.indices(each.name)]) for each in space.quantities]
    return ValueSpace(quantities, space.periods)
