"""The sheets Outcomes and Transitions: events with a few outcomes each, which may depend on the event before."""

from dataclasses import replace

import numpy as np

from planner.study.findings import did_you_mean
from planner.study.records import Records
from planner.study.schema import fold
from planner.study.wording import percent
from planner.uncertainty.law import Event
from planner.uncertainty.sheets.columns import values_named
from planner.uncertainty.sheets.scenarios import ROUNDING
from planner.uncertainty.values import ValueSpace


def read_events(records: Records, space: ValueSpace, taken: set[int]) -> tuple[Event, ...]:
    """`taken` are the values that have a distribution."""
    named, values, chances = values_named(records, space, ""), records.numbers("Value"), records.numbers("Probability")
    rows: dict[str, dict[str, list[int]]] = {}
    names, labels = records.texts("Event"), records.texts("Outcome")
    for row, (event, outcome) in enumerate(zip(names, labels, strict=True)):
        rows.setdefault(fold(event), {}).setdefault(fold(outcome) or f"\0{row}", []).append(row)
    events, taken = [], set(taken)
    for outcomes in rows.values():
        firsts = [each[0] for each in outcomes.values()]
        indices = sorted({index for each in outcomes.values() for row in each for index in named[row]})
        table = np.tile(space.base[indices], (len(outcomes), 1))
        for line, own in zip(table, outcomes.values(), strict=True):
            for row in own:
                line[np.searchsorted(indices, named[row])] = values[row]
                if abs(chances[row] - chances[own[0]]) > 1e-9:
                    message = f"An earlier row gives this outcome the probability {chances[own[0]]:g}."
                    records.report(message, "Give the same on all its rows.", row, "Probability")
                if named[row] and not np.isnan(values[row]):
                    records.read(row, records.position("Value"), space.value(named[row][0]).quantity.field)
        if abs((total := float(chances[firsts].sum())) - 1) > ROUNDING + 1e-9:
            message = f"The probabilities of this event add up to {percent(total)}."
            records.report(message, "Make them add up to 100%.", firsts[0], "Probability")
        elif repeated := taken.intersection(indices):
            message = f"{space.label(min(repeated))} is already set by another event, or by a distribution."
            records.report(message, "Keep one of them.", firsts[0], "Event")
        elif indices:
            own_labels = tuple(labels[row] for row in firsts)
            events.append(Event(np.array(indices), table, chances[firsts] / total, names[firsts[0]], own_labels))
        taken.update(indices)
    return tuple(events)


def with_transitions(events: tuple[Event, ...], records: Records, space: ValueSpace) -> tuple[Event, ...]:
    """An event follows the latest one of an earlier period that sets any of the same figures."""
    before = _predecessors(events, len(space.periods))
    tables = {at: np.full((len(events[each].values), len(events[at].values)), np.nan) for at, each in before.items()}
    first_rows: dict[tuple[int, int], int] = {}
    rows = list(zip(*(records.texts(each) for each in ("Event", "After", "Outcome")), strict=True))
    chances = records.numbers("Probability")
    # Rows for one event come last, and so override those for every event.
    for row in sorted(range(len(rows)), key=lambda row: bool(rows[row][0])):
        name, after, outcome = rows[row]
        cells = [
            (at, old, new)
            for at, earlier in before.items()
            if fold(name) in ("", fold(events[at].name))
            and (old := events[earlier].outcome(after)) is not None
            and (new := events[at].outcome(outcome)) is not None
        ]
        if not cells and after and outcome:
            _report_unmatched(records, row, events, before)
        for at, old, new in cells:
            tables[at][old, new] = chances[row]
            if name or (at, old) not in first_rows:
                first_rows[at, old] = row
    linked = list(events)
    for at in sorted({at for at, _ in first_rows}, key=lambda at: events[at].indices[0] % len(space.periods)):
        table, earlier = tables[at], linked[before[at]]
        table = np.where(np.isnan(table).all(axis=1, keepdims=True), events[at].probabilities, np.nan_to_num(table))
        totals = table.sum(axis=1)
        if len(wrong := np.flatnonzero(np.abs(totals - 1) > ROUNDING + 1e-9)):
            message = f"After {earlier.outcomes[wrong[0]]}, the probabilities add up to {percent(totals[wrong[0]])}."
            records.report(message, "Make them add up to 100%.", first_rows[at, wrong[0]], "Probability")
        elif alike := next((each for each in (earlier, events[at]) if each.has_twins), None):
            message = f"Two outcomes of {alike.name} have the same values, so nobody could tell which has happened."
            records.report(message, "Merge them, or make them differ.", min(first_rows.values()), "After")
        else:
            table /= totals[:, None]
            linked[at] = replace(
                events[at], probabilities=earlier.probabilities @ table, follows=before[at], transitions=table
            )
    return tuple(linked)


def _predecessors(events: tuple[Event, ...], periods: int) -> dict[int, int]:
    """Among the events that lie within one period. Each has at most one successor, so they form chains."""
    within = [at for at, each in enumerate(events) if len(each.periods(periods)) == 1]
    before, waiting = dict[int, int](), list[int]()
    for at in sorted(within, key=lambda at: events[at].periods(periods)[0]):
        series, period = events[at].indices // periods, events[at].periods(periods)[0]
        for earlier in reversed(waiting):
            if (
                events[earlier].periods(periods)[0] < period
                and np.isin(events[earlier].indices // periods, series).any()
            ):
                before[at] = earlier
                waiting.remove(earlier)
                break
        waiting.append(at)
    return before


def _report_unmatched(records: Records, row: int, events: tuple[Event, ...], before: dict[int, int]) -> None:
    name = records.texts("Event")[row]
    chosen = [at for at, each in enumerate(events) if fold(name) in ("", fold(each.name))]
    if name and not chosen:
        remedy = f"{did_you_mean(name, [each.name for each in events])}Name one from Outcomes, or leave it blank."
        records.report(f"There is no event called {name}.", remedy, row, "Event")
    elif not (chosen := [at for at in chosen if at in before]):
        remedy = "In Outcomes, give each period an event of its own for the same quantity."
        records.report(f"{name or 'No event'} follows {'no' if name else 'an'} earlier event.", remedy, row, "Event")
    else:
        is_new_known = any(events[at].outcome(records.texts("Outcome")[row]) is not None for at in chosen)
        field = "After" if is_new_known else "Outcome"
        known = events[before[chosen[0]] if is_new_known else chosen[0]].outcomes
        remedy = f"{did_you_mean(text := records.texts(field)[row], known)}Use the names in Outcomes."
        records.report(f"There is no outcome called {text} here.", remedy, row, field)
