"""On a tree: which sites to open now, and which should wait for news."""

from dataclasses import dataclass

import numpy as np

from planner.solving.results import Results
from planner.solving.variations import PlanName
from planner.study.arrays import Flags
from planner.study.wording import listing, percent

_OPEN = "Open: "
_SURE = 1 - 1e-9


@dataclass(frozen=True)
class LaterChange:
    site: str
    is_opening: bool
    # By plan: the chance that it happens, and the earliest period in which it does.
    chances: dict[PlanName, tuple[float, str]]

    @property
    def name(self) -> str:
        return f"{'Open' if self.is_opening else 'Close'} later: {self.site}"

    def text(self, plan: PlanName) -> str:
        return f"{percent(self.chances[plan][0])}, from {self.chances[plan][1]}" if plan in self.chances else "no"


def later_changes(results: Results) -> list[LaterChange]:
    """The openings and closings that some plan makes after today's periods."""
    periods, chances, changes = results.problem.futures.space.periods, results.scenarios.probabilities, []
    for site, (columns, decided) in _schedules(results).items():
        states = {name: each.columns[:, columns].toarray() > 0.5 for name, each in results.outcomes.items()}
        for is_opening in (True, False):
            found: dict[PlanName, tuple[float, str]] = {}
            for name, is_open in states.items():
                happens: Flags = np.diff(is_open.astype(int))[:, decided - 1 :] == (1 if is_opening else -1)
                happens &= (chances > 0)[:, None]
                if happens.any():
                    first = decided + int(np.argmax(happens.any(axis=0)))
                    found[name] = float(chances @ happens.any(axis=1)), periods[first]
            changes += [LaterChange(site, is_opening, found)] * bool(found)
    return changes


def describe_waiting(results: Results, plan: PlanName, *, with_today: bool = True) -> str:
    schedules = _schedules(results)
    if not schedules or plan not in results.outcomes or results.outcomes[plan].fails.any():
        return ""
    decisions, named = results.entries[plan].plan.decisions, results.layout.named
    now = [site for site, (columns, decided) in schedules.items() if decisions[named[columns[decided - 1]][0]]]
    own = sorted(
        (each for each in later_changes(results) if plan in each.chances), key=lambda each: -each.chances[plan][0]
    )
    columns, decided = next(iter(schedules.values()))
    last = results.problem.futures.space.periods[named[columns[decided - 1]][1]]
    sentences = [f"The {plan} plan commits now to having {listing(now) or 'no site'} open in {last}."] * with_today
    # A change of size is one step, and not a closing and an opening.
    opened, closed = (
        {each.site.rpartition(" / ")[0] for each in own if each.is_opening is side} for side in (True, False)
    )
    sure, unsure = [], []
    for each in own:
        is_resized = bool(site := each.site.rpartition(" / ")[0]) and site in opened & closed
        if is_resized and not each.is_opening:
            continue
        verbs = (
            ("move to", "moving to") if is_resized else ("open", "opening") if each.is_opening else ("close", "closing")
        )
        if (chance := each.chances[plan][0]) > _SURE:
            sure.append(f"{verbs[0]} {each.site}")
        else:
            unsure.append(f"{verbs[1]} {each.site} ({percent(chance)} of futures)")
    sentences += [f"Whatever happens, it will later {listing(sure, most=3)}."] * bool(sure)
    sentences += [f"It waits for news before {listing(unsure, most=3)}."] * bool(unsure)
    return " ".join(sentences if own else [*sentences, "No news changes that."])


def _schedules(results: Results) -> dict[str, tuple[list[int], int]]:
    """For each site or size with periods left open: its columns in time, and how many of them are decided today."""
    if results.problem.family.is_general:
        return {}
    periods, by_site = results.problem.futures.space.periods, dict[str, list[int]]()
    for column, (name, period, _) in results.layout.named.items():
        if name.startswith(_OPEN):
            by_site.setdefault(name.removeprefix(_OPEN).removesuffix(f" @ {periods[period]}"), []).append(column)
    today = set(results.decision_columns.values())
    counts = {site: sum(column in today for column in columns) for site, columns in by_site.items()}
    return {site: (columns, counts[site]) for site, columns in by_site.items() if 0 < counts[site] < len(columns)}
