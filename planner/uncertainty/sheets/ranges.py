"""The Ranges and Budgets sheets."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from planner.study.arrays import Ints
from planner.study.cells import CellError, parse
from planner.study.findings import Severity, did_you_mean
from planner.study.records import Records, Settings
from planner.study.schema import fold
from planner.study.wording import number
from planner.uncertainty.sets import Budget, Induced, Outages, UncertaintySet
from planner.uncertainty.sheets.columns import lacks_base, values_named
from planner.uncertainty.values import Quantity, ValueSpace


@dataclass
class Ranges:
    """The ranges and budgets as read, by the number of each value."""

    ends: dict[int, tuple[float, float]] = field(default_factory=dict)
    members: dict[str, set[int]] = field(default_factory=dict)
    limits: dict[str, float] = field(default_factory=dict)

    def over(
        self, indices: Ints, space: ValueSpace, settings: Settings, outages: Outages, induced: Induced
    ) -> UncertaintySet:
        base = space.base[indices]
        low, high = base.copy(), base.copy()
        for index, ends in self.ends.items():
            position = np.searchsorted(indices, index)
            low[position], high[position] = ends
        overall = settings.number("Budget")
        if math.isnan(overall):
            overall = math.ceil(math.sqrt(len(self.ends)))
        groups = (
            Budget(name, np.isin(indices, list(self.members[fold(name)])), limit) for name, limit in self.limits.items()
        )
        return UncertaintySet(
            indices,
            base,
            low,
            high,
            budgets=(Budget("All ranges", low < high, overall), *groups),
            outages=outages,
            induced=induced,
            is_ellipsoid=settings.text("Set shape") == "ellipsoid",
            worst_case_weight=settings.number("Worst-case weight"),
        )


def read_ranges(records: Records, budgets: Records, space: ValueSpace) -> Ranges:
    ranges = Ranges()
    group_rows: dict[str, int] = {}
    lows, highs = records.numbers("Low"), records.numbers("High")
    for row, (indices, groups) in enumerate(
        zip(values_named(records, space, "range"), records.texts("Group"), strict=True)
    ):
        members = set()
        for index in indices:
            ends = _ends(records, row, float(lows[row]), float(highs[row]), index, space)
            if ends is None:
                break
            if ends[0] < ends[1]:
                ranges.ends[index] = ends
                members.add(index)
        for group in split_groups(groups):
            ranges.members.setdefault(fold(group), set()).update(members)
            group_rows.setdefault(fold(group), row)
    _read_budgets(budgets, ranges)
    for group in sorted(group_rows.keys() - set(map(fold, ranges.limits))):
        message = "A group named here has no budget of its own, so only the overall one applies."
        records.report(message, "Add the group to Budgets.", group_rows[group], "Group", Severity.WARNING)
    return ranges


def split_groups(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(str.strip, text.split(";")))))


def _ends(
    records: Records, row: int, low: float, high: float, index: int, space: ValueSpace
) -> tuple[float, float] | None:
    base = float(space.base[index])
    value = space.value(index)
    if not math.isfinite(base):
        if value.quantity.may_lack_base:  # Otherwise the base is unreadable, and has its own finding.
            records.report(*lacks_base(value.quantity, value.item), row, "Item")
        return None
    if math.isnan(low) and math.isnan(high):
        message = "This range has neither Low nor High, so it changes nothing."
        records.report(message, "Fill in one or both.", row, "Quantity", Severity.WARNING)
        return None
    low, high = (base if math.isnan(end) or math.isclose(end, base) else end for end in (low, high))
    for column, end, is_inverted, side in (("Low", low, low > base, "above"), ("High", high, high < base, "below")):
        if is_inverted:
            message = f"{column} is {side} the base value of {space.label(index)}, {number(base)}."
            records.report(message, "A range must hold its base: give the ends as amounts.", row, column)
            return None
        if not _is_allowed(records, row, column, end, value.quantity):
            return None
    return low, high


def _is_allowed(records: Records, row: int, column: str, end: float, quantity: Quantity) -> bool:
    try:
        parse(end, replace(quantity.field, blank_means=""))
    except CellError as error:
        records.report(error.message, error.remedy, row, column)
        return False
    return True


def _read_budgets(records: Records, ranges: Ranges) -> None:
    limits = records.numbers("Budget")
    for row, group in enumerate(records.names("Group", "group").labels):
        if fold(group) in ranges.members:
            ranges.limits[group] = float(limits[row])
        elif group:
            remedy = f"{did_you_mean(group, ranges.members)}Name it in the Group column of Ranges."
            message = f"No range belongs to {group}, so this budget is not used."
            records.report(message, remedy, row, "Group", Severity.WARNING)
