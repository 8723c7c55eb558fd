"""The plans' decisions side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from planner.solving.results import Results
from planner.study.wording import listing, number


@dataclass(frozen=True)
class Decision:
    name: str
    # One value for each plan in `Results.plans`.
    values: tuple[float, ...]

    @property
    def is_yes_or_no(self) -> bool:
        return self.name.startswith(("Open: ", "Protect: "))

    @property
    def is_worth_listing(self) -> bool:
        """Leaving a site shut is news, but the hundreds of lanes that no plan books are not."""
        return self.is_yes_or_no or any(self.values)

    @property
    def differs(self) -> bool:
        return any(self.departs(position) for position in range(len(self.values)))

    def departs(self, position: int, reference: int = 0) -> bool:
        return not math.isclose(self.values[position], self.values[reference], rel_tol=1e-6, abs_tol=1e-6)

    def text(self, position: int) -> str:
        return decision_text(self.name, self.values[position])


def decision_text(name: str, value: float) -> str:
    return ("yes" if value else "no") if Decision(name, ()).is_yes_or_no else number(value)


def decisions_side_by_side(results: Results) -> list[Decision]:
    plans = [entry.plan for entry in results.plans.values()]
    return [Decision(name, tuple(plan.decisions[name] for plan in plans)) for name in results.decision_columns if plans]


_PHRASES = {
    "Open": "opening {}",
    "Capacity": "capacity at {}",
    "Protect": "protecting {}",
    "Book": "bookings from {}",
    "On": "running {}",
    "Buy": "trades in {}",
}


_SUBJECTS = {
    "Open": "the decision to open {}",
    "Capacity": "the capacity at {}",
    "Protect": "the decision to protect {}",
    "Book": "the booking from {}",
    "On": "the number of units on at {}",
    "Buy": "the trade in {}",
}


def decision_as_subject(results: Results, name: str) -> str:
    """Such as "the booking from Lyon to Lille in period March". Empty where the name is the planner's own."""
    kind, _, item = name.partition(": ")
    if results.problem.family.is_general or kind not in _SUBJECTS:
        return ""
    periods = results.problem.futures.space.periods
    period = periods[results.layout.named[results.decision_columns[name]][1]]
    when = f" in period {period}" * (item.endswith(f" @ {period}") and len(periods) > 1)
    item = item.removesuffix(f" @ {period}")
    return _SUBJECTS[kind].format(item.replace(" > ", " to ") if kind == "Book" else item) + when


def decisions_in_words(names: Sequence[str], most: int = 3, *, with_periods: bool = False) -> str:
    """Such as "opening Lyon and Lille". A site and its capacity count as one, and so do a decision's periods."""
    items: dict[str, dict[str, list[str]]] = {}
    for name in sorted(names, key=lambda name: not name.startswith("Open: ")):
        kind, _, item = name.partition(": ")
        is_dated = kind in ("Book", "On", "Buy") or (kind == "Open" and " @ " in item)
        item, _, period = item.replace(" > ", " to ").rpartition(" @ ") if is_dated else (item, "", "")
        kind, item = (kind, item) if kind in _PHRASES else ("", name)
        if kind == "Open" or item not in items.get("Open", ()):
            items.setdefault(kind, {}).setdefault(item, []).extend([period] * bool(period and with_periods))

    def dated(item: str, periods: list[str]) -> str:
        return (
            f"{item} in {f'period {periods[0]}' if len(periods) == 1 else f'{len(periods)} periods'}"
            if periods
            else item
        )

    phrases = (
        _PHRASES.get(kind, "{}").format(listing([dated(*each) for each in own.items()], most=most))
        for kind, own in items.items()
    )
    return ", and ".join(phrases)
