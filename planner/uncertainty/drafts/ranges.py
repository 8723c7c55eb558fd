"""An uncertainty set as the editor holds it: the Ranges and Budgets sheets and their settings, mistakes included."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from planner.study.cells import number_in
from planner.study.records import Records, Settings
from planner.study.schema import fold
from planner.study.tables import Cell, Study, Table, cell_text
from planner.study.wording import number
from planner.uncertainty.sets import Induced, Outages
from planner.uncertainty.sheets.columns import values_named
from planner.uncertainty.sheets.ranges import split_groups
from planner.uncertainty.sheets.schema import BUDGETS, RANGES
from planner.uncertainty.values import ValueSpace


@dataclass(frozen=True)
class Span:
    low: float
    high: float
    groups: tuple[str, ...] = ()
    # The planner's own further columns.
    notes: tuple[Cell, ...] = ()


@dataclass(frozen=True)
class SetDraft:
    space: ValueSpace
    # By the number of each value.
    spans: Mapping[int, Span]
    # None where the default applies.
    budget: float | None
    group_budgets: Mapping[str, float]
    # None for a family without outages.
    outages: int | None
    outage_setting: str
    is_ellipsoid: bool
    worst_case_weight: float
    # None where nothing is induced.
    induced_budget: float | None
    note_headings: tuple[str, ...] = ()
    # Rows that name no value, kept as typed for the planner to mend.
    unread_rows: tuple[tuple[Cell, ...], ...] = ()

    def span(self, index: int) -> Span:
        base = float(self.space.base[index])
        return self.spans.get(index, Span(base, base))

    @property
    def ranged(self) -> list[int]:
        return sorted(index for index, span in self.spans.items() if span.low != span.high)

    @property
    def is_empty(self) -> bool:
        return not (self.ranged or self.outages or self.induced_budget is not None)

    @property
    def overall_budget(self) -> float:
        return math.ceil(math.sqrt(len(self.ranged))) if self.budget is None else self.budget

    @property
    def groups(self) -> dict[str, list[int]]:
        members: dict[str, list[int]] = {}
        spellings = {fold(name): name for name in self.group_budgets}
        for index in self.ranged:
            for group in self.spans[index].groups:
                members.setdefault(spellings.setdefault(fold(group), group), []).append(index)
        return members

    def with_spans(self, spans: Mapping[int, Span]) -> "SetDraft":
        merged = {**self.spans, **spans}
        base = self.space.base
        return replace(self, spans={at: span for at, span in merged.items() if span != Span(base[at], base[at])})

    def without(self, indices: Iterable[int]) -> "SetDraft":
        gone = set(indices)
        return replace(self, spans={index: span for index, span in self.spans.items() if index not in gone})

    def widened(self, indices: Iterable[int], down: float, up: float) -> "SetDraft":
        """Ranges from `down` below to `up` above the base, as shares of it, within what each quantity allows."""
        spans = {}
        for index in indices:
            base, field = float(self.space.base[index]), self.space.value(index).quantity.field
            low, high = (float(f"{base + abs(base) * share:.12g}") for share in (-down, up))
            spans[index] = replace(self.span(index), low=max(low, field.lowest), high=min(high, field.highest))
        return self.with_spans(spans)

    def fault(self, index: int) -> str:
        span, base, field = self.span(index), float(self.space.base[index]), self.space.value(index).quantity.field
        if span.low > span.high:
            return "Low is above High. Lower the one, or raise the other."
        if span.low > base or span.high < base:
            return f"A range must hold its base, {number(base)}. Move the {'low' if span.low > base else 'high'} end."
        if span.low < field.lowest:
            return f"{field.name} cannot be below {number(field.lowest)}. Raise Low."
        return f"{field.name} cannot be above {number(field.highest)}. Lower High." if span.high > field.highest else ""


def set_draft_of(study: Study, space: ValueSpace, settings: Settings, outages: Outages, induced: Induced) -> SetDraft:
    records, budgets = Records(study, RANGES, []), Records(study, BUDGETS, [])
    table = records.table
    notes = [at for at, heading in enumerate(table.columns) if RANGES.field(heading) is None]
    own = {field.name: at for at, heading in enumerate(table.columns) if (field := RANGES.field(heading))}
    spans, unread = {}, []
    for row, indices in zip(table.rows, values_named(records, space, "range"), strict=True):
        cells = {field.name: row[own[field.name]] if field.name in own else None for field in RANGES.fields}
        extra = tuple(row[at] for at in notes)
        ends = [(cell, number_in(cell)) for cell in (cells["Low"], cells["High"])]
        is_editable = all(math.isfinite(space.base[index]) for index in indices)
        if not indices or not is_editable or any(cell_text(cell) and math.isnan(end) for cell, end in ends):
            unread.append((*cells.values(), *extra))
            continue
        groups = split_groups(cell_text(cells["Group"]))
        for index in indices:
            base = float(space.base[index])
            low, high = (base if math.isnan(end) or math.isclose(end, base) else end for _, end in ends)
            spans[index] = Span(low, high, groups, extra if any(cell is not None for cell in extra) else ())
    limits = zip(budgets.texts("Group"), budgets.numbers("Budget").tolist(), strict=True)
    budget = settings.number("Budget")
    return SetDraft(
        space,
        spans,
        budget=None if math.isnan(budget) else budget,
        group_budgets={name: limit for name, limit in limits if name and not math.isnan(limit)},
        outages=int(settings.number(outages.setting)) if len(outages.values) else None,
        outage_setting=outages.setting,
        is_ellipsoid=settings.text("Set shape") == "ellipsoid",
        worst_case_weight=settings.number("Worst-case weight"),
        induced_budget=settings.number("Induced budget") if len(induced.values) else None,
        note_headings=tuple(table.columns[at] for at in notes),
        unread_rows=tuple(unread),
    )


def with_set_draft(study: Study, old: SetDraft, new: SetDraft) -> Study:
    """Only what the edit changed is written, so the rest stays as the planner typed it."""
    if new.spans != old.spans:
        study = study.with_table(_ranges_table(new)) if new.spans or new.unread_rows else study.without(RANGES.name)
    in_use = {name: limit for name, limit in new.group_budgets.items() if name in new.groups or name not in old.groups}
    if in_use != old.group_budgets:
        budgets = Table(BUDGETS.name, ("Group", "Budget"), tuple(in_use.items()))
        study = study.with_table(budgets) if in_use else study.without(BUDGETS.name)
    budget = new.budget if new.spans or not old.spans else None
    if budget != old.budget:
        study = study.with_setting("Budget", budget)
    if new.outages != old.outages:
        study = study.with_setting(new.outage_setting, float(new.outages) if new.outages else None)
    if new.is_ellipsoid != old.is_ellipsoid:
        study = study.with_setting("Set shape", "ellipsoid" if new.is_ellipsoid else None)
    for name, was, now in (
        ("Worst-case weight", old.worst_case_weight, new.worst_case_weight),
        ("Induced budget", old.induced_budget, new.induced_budget),
    ):
        study = study if now == was else study.with_setting(name, now)
    return study


def _ranges_table(draft: SetDraft) -> Table:
    space, rows = draft.space, list[tuple[Cell, ...]]()
    for index, span in sorted(draft.spans.items()):
        value = space.value(index)
        period = space.periods[value.period] if len(space.periods) > 1 else None
        # A blank end follows the base if that changes later.
        low, high = (None if end == space.base[index] else end for end in (span.low, span.high))
        notes = span.notes or (None,) * len(draft.note_headings)
        rows.append(
            (value.quantity.name, value.item_name or None, period, low, high, "; ".join(span.groups) or None, *notes)
        )
    return Table(
        RANGES.name, (*(field.name for field in RANGES.fields), *draft.note_headings), (*rows, *draft.unread_rows)
    )
