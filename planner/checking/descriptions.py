"""Futures, sets and budgets in words."""

import numpy as np

from planner.checking.problem import Problem
from planner.study.arrays import Floats, Ints
from planner.study.wording import count, counted, listing, number, percent
from planner.uncertainty.sets import Limit
from planner.uncertainty.values import ValueSpace


def describe_future(problem: Problem, values: Floats, most: int = 4) -> str:
    """The values that differ from the base, outages first and then the largest changes."""
    futures = problem.futures
    changed = _changed(problem, values)
    changes, is_down = [], futures.everything(values)[problem.data.outages.values] == 0
    wholly_down = problem.data.outages.values[is_down.all(axis=1)]
    for position in changed:
        value, level, base = (futures.space.value(futures.indices[position]), values[position], futures.base[position])
        when = f" in period {futures.space.periods[value.period]}" if problem.periods > 1 else ""
        if futures.indices[position] in wholly_down:
            changes.append((-np.inf, f"{value.item_name} is down"))
        elif value.quantity.name == "Available" and level == 0:
            changes.append((-np.inf, f"{value.item_name} is down{when}"))
        elif value.quantity.is_internal:
            changes.append((0.0, f"{value.item_name} draws {percent(level)} more"))
        else:
            whose = f" at {value.item_name}" if value.item_name else ""
            what = value.item_name if problem.family.is_general else f"{_subject(value.quantity.name)}{whose}{when}"
            direction = "rises" if level > base else "falls"
            text = f"{what} {direction} to {number(level)}"
            changes.append((-abs(level - base), text))
    ordered = list(dict.fromkeys(text for _, text in sorted(changes, key=lambda change: change[0])))
    if len(ordered) > most:
        ordered = [*ordered[: most - 1], f"{counted(len(ordered) - most + 1)} more values change"]
    return listing(ordered, most=most) or "every value is at its base"


def _changed(problem: Problem, values: Floats) -> Ints:
    """An induced share rests at its low end wherever it does not matter, which is not worth telling."""
    futures, induced = problem.futures, problem.data.induced
    is_changed, shares = values != futures.base, np.searchsorted(futures.indices, induced.values)
    is_changed[shares] &= values[shares] > induced.low
    return np.flatnonzero(is_changed)


def tell_future(problem: Problem, values: Floats) -> str:
    """Like `describe_future`, but with many changes gathered by quantity and direction."""
    futures = problem.futures
    changed = _changed(problem, values)
    if len(changed) <= 3:
        return describe_future(problem, values)
    groups: dict[tuple[str, str], list[int]] = {}
    for position in sorted(changed.tolist(), key=lambda at: -abs(values[at] - futures.base[at])):
        name, level = futures.space.value(futures.indices[position]).quantity.name, values[position]
        level = np.inf if futures.space.value(futures.indices[position]).quantity.is_internal else level
        event = "down" if name == "Available" and level == 0 else "rises" if level > futures.base[position] else "falls"
        groups.setdefault((name, event), []).append(position)
    clauses = []
    for (name, event), positions in groups.items():
        moved = [futures.space.value(futures.indices[position]) for position in positions]
        items = list(dict.fromkeys(value.item_name for value in moved if value.item_name))
        periods = [futures.space.periods[period] for period in sorted({value.period for value in moved})]
        when = "" if len(periods) == problem.periods else f" in period{'s' * (len(periods) > 1)} {listing(periods)}"
        if event == "down":
            clauses.append(f"{listing(items, most=4)} {'are' if len(items) > 1 else 'is'} down{when}")
            continue
        if moved[0].quantity.is_internal:
            clauses.append(f"induced demand is high at {listing(items, most=4)}")
            continue
        before, after = futures.base[positions].sum(), values[positions].sum()
        size = f" by {percent(abs(after / before - 1))}" if 0 < before < np.inf else ""
        where = f" at {listing(items, most=4)}" * bool(items) + " together" * (bool(size) and len(items) > 1)
        clauses.append(f"{_subject(name)} {event}{size}{where}{when}")
    return ", while ".join(clauses[:2]) + "".join(f"; {clause}" for clause in clauses[2:])


def describe_uncertainty(problem: Problem) -> list[str]:
    """Short phrases, such as "20 scenarios"."""
    tree, uncertainty = problem.futures.tree, problem.futures.uncertainty_set
    phrases = []
    if tree is not None:
        phrases.append(("a tree of " if tree.is_multistage else "") + count(len(tree), "scenario"))
    elif law := problem.futures.law:
        phrases.append(
            f"{count(len(law.indices), 'value')} drawn from distributions"
            + ", period by period" * problem.futures.unfolds
        )
    if uncertainty and uncertainty.ranged.any():
        ranges = int(uncertainty.ranged.sum())
        phrases.append(f"{count(ranges, 'range')}, up to {number(min(ranges, uncertainty.budgets[0].limit))} at once")
    if uncertainty and uncertainty.outages.most:
        phrases.append(f"up to {count(uncertainty.outages.most, f'{uncertainty.outages.noun} outage')}")
    if uncertainty and len(uncertainty.induced.values):
        phrases.append("demand that open sites draw")
    if uncertainty and uncertainty.limits:
        phrases.append(count(len(uncertainty.limits), "limit"))
    return phrases


def describe_limit(limit: Limit, space: ValueSpace) -> str:
    def signed(amount: float, factors: list[str]) -> str:
        shown = factors if abs(amount) == 1 and factors else [number(abs(amount)), *factors]
        return f"{'−' if amount < 0 else '+'} {' × '.join(shown)}"

    def total(terms: list[tuple[float, list[str]]]) -> str:
        parts = [signed(*term) for term in sorted(terms, key=lambda term: term[0] < 0)]
        return (
            " ".join([*parts[:8], *[f"and {counted(len(parts) - 8)} more"] * (len(parts) > 8)]).removeprefix("+ ")
            or "0"
        )

    used = [(weight, [space.label(index), *[name] * bool(name)]) for (index, name), weight in limit.weights.items()]
    allowed = [(amount, [name] * bool(name)) for name, amount in limit.allowance.items()]
    return f"{limit.name}: in deviations, {total(used)} is at most {total(allowed)}."


def describe_budget(problem: Problem, budget: float) -> str:
    uncertainty = problem.futures.uncertainty_set
    dial = uncertainty.dial if uncertainty else "budget"
    return (
        count(budget, "outage")
        if dial == "outages"
        else f"{'a' if dial == 'budget' else 'an'} {dial} of {number(budget)}"
    )


def _subject(quantity: str) -> str:
    return {"Available": "availability", "Input": "the value"}.get(quantity, quantity.lower())
