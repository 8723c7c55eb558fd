"""Decisions in the shape of the problem: sites by year, units by hour, lanes by period, and maps."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from planner.families.pictures import Map
from planner.presentation.decisions import Decision, decision_text
from planner.solving.results import Results
from planner.solving.variations import PlanName
from planner.study.arrays import Flags, Floats
from planner.study.wording import amount, count, listing, number, percent

Decided: TypeAlias = Mapping[PlanName, Mapping[str, float]]
# By the kind of decision: its table's title, what a row is, and what a figure is, unless the family says that.
_KINDS = {
    "Open": ("Open sites", "Site", "Which sites are open in each period."),
    "Book": ("Bookings", "Lane", ""),
    "On": ("Units on", "Generator", "How many units of each generator are on in each period."),
    "Buy": ("Day-ahead trade", "Market", "The MW bought day ahead, or sold if negative."),
}


@dataclass(frozen=True)
class Slot:
    """One plan's decision for one item and period."""

    plan: PlanName
    name: str
    # NaN where there is none.
    value: float
    text: str
    # How much of its plan's colour it takes: more for a larger share of the most that its item has.
    depth: float
    is_marked: bool
    # It waits for news, so the value is an average over the futures.
    is_later: bool

    @property
    def is_filled(self) -> bool:
        """Its colour alone says that it is on."""
        return self.depth == 1


@dataclass(frozen=True)
class Schedule:
    """With periods, each item has a row for each plan. Otherwise it has one row, and each plan has a column."""

    title: str
    noun: str
    items: Sequence[str]
    periods: Sequence[str]
    plans: Sequence[PlanName]
    # By item and period. A name is empty where there is no such decision.
    names: Sequence[Sequence[str]]
    is_later: Flags
    # By plan, and then the same.
    values: Floats
    # Whether a value differs from that of the plan that the others are set against.
    is_marked: Flags

    @property
    def is_dated(self) -> bool:
        return len(self.periods) > 1

    @property
    def headings(self) -> list[str]:
        return list(self.periods) if self.is_dated else [plan.label for plan in self.plans]

    @property
    def rows_each(self) -> int:
        return len(self.plans) if self.is_dated else 1

    def __len__(self) -> int:
        return len(self.items) * self.rows_each

    @cached_property
    def _most(self) -> Floats:
        most: Floats = np.abs(np.nan_to_num(self.values)).max(axis=(0, 2), initial=0)
        return most

    @cached_property
    def is_on_or_off(self) -> bool:
        """Then a filled cell says it all."""
        today = np.nan_to_num(self.values[:, ~self.is_later])
        is_counted = self.noun in (_KINDS["Open"][1], _KINDS["On"][1])
        return self.is_dated and is_counted and bool(np.isin(today, (0, 1)).all() and self._most.max(initial=0) <= 1)

    def slot(self, row: int, column: int) -> Slot:
        item, plan = divmod(row, self.rows_each)
        plan, period = (plan, column) if self.is_dated else (column, 0)
        name, value = self.names[item][period], float(self.values[plan, item, period])
        is_later, text = bool(self.is_later[item, period]), ""
        if not math.isnan(value) and (value or not self.is_dated):
            is_chance = is_later and (self.is_on_or_off or Decision(name, ()).is_yes_or_no)
            text = percent(value) if is_chance else number(value) if self.is_dated else decision_text(name, value)
        depth = 0.0
        if value and not math.isnan(value):
            share = abs(value) / (self._most.max() if self.noun == _KINDS["Book"][1] else self._most[item])
            depth = 0.04 + 0.14 * share if is_later else 1.0 if self.is_on_or_off else 0.12 + 0.33 * share
        return Slot(self.plans[plan], name, value, text, depth, bool(self.is_marked[plan, item, period]), is_later)

    def only(self, items: Flags) -> "Schedule":
        kept = np.flatnonzero(items).tolist()
        return replace(
            self,
            items=[self.items[at] for at in kept],
            names=[self.names[at] for at in kept],
            is_later=self.is_later[kept],
            values=self.values[:, kept],
            is_marked=self.is_marked[:, kept],
        )

    def in_use(self) -> "Schedule":
        """Without the items that no plan uses, unless that is what differs."""
        return self.only((self._most > 0) | self.is_marked.any(axis=(0, 2)))

    def differing(self) -> "Schedule":
        return self.only(np.asarray(self.is_marked.any(axis=(0, 2))))

    def of(self, *plans: PlanName) -> "Schedule":
        at = [self.plans.index(plan) for plan in plans]
        return replace(self, plans=plans, values=self.values[at], is_marked=self.is_marked[at])


def decided_by(results: Results) -> dict[PlanName, Mapping[str, float]]:
    return {name: entry.plan.decisions for name, entry in results.plans.items()}


def schedules_of(results: Results, reference: PlanName, decided: Decided | None = None) -> list[Schedule]:
    """One for each kind of decision that has periods, and one for all the rest."""
    decided = decided or decided_by(results)
    periods, today = results.problem.futures.space.periods, set(results.decision_columns.values())
    tables: dict[str, dict[str, dict[int, int]]] = {}
    for column, (name, period, is_committed) in results.layout.named.items():
        kind, _, item = name.partition(": ")
        is_dated = kind in _KINDS and item.endswith(ending := f" @ {periods[period]}")
        if is_dated and len(periods) > 1 and not results.problem.family.is_general:
            if column in today or is_committed:
                tables.setdefault(kind, {}).setdefault(item.removesuffix(ending), {})[period] = column
        elif column in today:
            label = name.removesuffix(f" @ {periods[0]}") if is_dated and len(periods) == 1 else name
            tables.setdefault("", {})[label] = {0: column}
    ordered = sorted(tables.items(), key=lambda each: not each[0])
    return [_schedule(results, decided, reference, kind, rows) for kind, rows in ordered]


def _schedule(
    results: Results, decided: Decided, reference: PlanName, kind: str, rows: Mapping[str, Mapping[int, int]]
) -> Schedule:
    periods = results.problem.futures.space.periods.labels if kind else ("",)
    columns = np.array([[row.get(period, -1) for period in range(len(periods))] for row in rows.values()])
    names = [[results.layout.named[at][0] if at >= 0 else "" for at in row] for row in columns.tolist()]
    is_later = (columns >= 0) & ~np.isin(columns, list(results.decision_columns.values()))
    values = np.array([[[own.get(name, math.nan) for name in row] for row in names] for own in decided.values()])
    for position, plan in enumerate(decided):
        outcomes = results.outcomes.get(plan)
        if is_later.any() and outcomes and not outcomes.fails.any():
            values[position, is_later] = np.round(outcomes.probabilities @ outcomes.columns[:, columns[is_later]], 6)
    # A solver's tolerance can leave a ten-thousandth of a tonne on a lane that takes thousands.
    values[np.abs(values) < 1e-7 * np.abs(np.nan_to_num(values)).max(axis=(0, 2), keepdims=True)] = 0
    own = values[list(decided).index(reference)]
    is_marked = ~np.isclose(values, own, rtol=1e-6, atol=1e-6, equal_nan=True) & ~is_later
    title, noun, _ = _KINDS.get(kind, ("List", "Decision", ""))
    items = [item if results.problem.family.is_general else item.replace(" > ", " → ") for item in rows]
    return Schedule(title, noun, items, periods, list(decided), names, is_later, values, is_marked)


def maps_of(results: Results, reference: PlanName, decided: Decided | None = None) -> dict[PlanName, Map]:
    """With the flows of the likeliest scenario. None for a family whose decisions are not places."""
    problem, path = results.problem, likeliest(results)
    if (draw := problem.family.map_of_plan) is None:
        return {}
    maps = {
        plan: draw(problem.data, decisions, results.operations(plan, path), plan.colour, problem.unit)
        for plan, decisions in (decided or decided_by(results)).items()
    }
    return {
        plan: replace(
            each,
            places=[
                replace(own, is_marked=True) if own.readout != other.readout else own
                for own, other in zip(each.places, maps[reference].places, strict=True)
            ],
        )
        for plan, each in maps.items()
    }


def likeliest(results: Results) -> int:
    return int(results.scenarios.probabilities.argmax())


def describe_maps(results: Results, reference: PlanName, mark: str = "ring") -> str:
    future = results.scenarios.names[likeliest(results)] if results.has_scenarios else "the base values"
    rings = f" A {mark} marks a site that differs from the {reference} plan." * (len(results.plans) > 1)
    return f"Lines are the flows in {future}.{rings}"


def describe_schedule(results: Results, schedule: Schedule, reference: PlanName | None) -> str:
    own = next((meaning for _, noun, meaning in _KINDS.values() if noun == schedule.noun), "")
    remarks = [own or results.problem.data.decision_units(results.problem.unit)]
    if reference and schedule.is_marked.any():
        remarks.append(f"Marked cells differ from the {reference} plan.")
    if schedule.is_later.any():
        remarks.append("Grey figures wait for news, and are averages over the futures.")
    return " ".join(remarks)


def describe_commitments(results: Results, plan: PlanName) -> str:
    """Today's decisions in a sentence or two."""
    decisions, problem = results.plans[plan].plan.decisions, results.problem
    taken = {name: value for name, value in decisions.items() if value}
    if not taken:
        return "Nothing."
    if problem.family.is_general:
        return listing([f"{name} = {decision_text(name, value)}" for name, value in taken.items()]) + "."
    by_kind: dict[str, dict[str, list[str]]] = {}
    for name in taken:
        kind, _, item = name.partition(": ")
        period = problem.futures.space.periods[results.layout.named[results.decision_columns[name]][1]]
        by_kind.setdefault(kind, {}).setdefault(item.removesuffix(f" @ {period}"), []).append(period)
    periods = len({results.layout.named[column][1] for column in results.decision_columns.values()})
    return " ".join(
        _describe_kind(results, plan, kind, items, periods) for kind, items in by_kind.items() if kind != "Capacity"
    )


def _describe_kind(results: Results, plan: PlanName, kind: str, items: Mapping[str, list[str]], periods: int) -> str:
    """Each item comes with the periods that it is taken in."""
    decisions, problem = results.plans[plan].plan.decisions, results.problem
    if kind == "Book":
        totals = problem.data.commitment_totals(results.decided(plan), problem.unit)
        sources = totals.amounts[: len(totals.names) - totals.onward]
        lanes, largest = count(len(items), "lane"), totals.names[int(sources.argmax())]
        if not sources.any():
            return f"Book on {lanes}, and nothing from the suppliers."
        whence = largest if np.count_nonzero(sources) == 1 else f"the suppliers, the largest part from {largest}"
        return f"Book on {lanes}: {amount(sources.sum(), totals.unit or 'units')} from {whence}."
    if kind == "Buy":
        sizes = [value for name, value in decisions.items() if name.startswith("Buy: ")]
        sides = (("buy", max(sizes)), ("sell", -min(sizes)))
        trades = listing([f"{verb} up to {amount(most, 'MW')}" for verb, most in sides if most > 0])
        return f"Day ahead, {trades} in {listing(list(items), 'or')}."

    def told(item: str, own: list[str]) -> str:
        noun = f"period{'s' * (len(own) > 1)} " * own[0].isdigit()
        when = noun + listing(own) if len(own) <= 2 else f"{len(own)} of {periods} periods"
        size = decisions.get(f"Capacity: {item}") if kind == "Open" else None
        details = [when] * (kind in _KINDS and len(own) < periods) + (
            [] if size is None else [amount(size, problem.unit)]
        )
        return item + f" ({', '.join(details)})" * bool(details)

    verb = "Run" if kind == "On" else kind
    return f"{verb} {listing([told(*each) for each in items.items()], most=6)}."
