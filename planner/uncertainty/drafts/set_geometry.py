"""The shape of an uncertainty set: what it covers, its shadow on two values, and fitting it to futures."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from planner.study.arrays import Flags, Floats, Ints
from planner.study.wording import listing, number
from planner.uncertainty.conditions import Conditions
from planner.uncertainty.drafts.ranges import SetDraft
from planner.uncertainty.generators.paths import Paths

_ROUNDING = 1e-9
_ARC = np.linspace(0, math.pi / 2, 25).tolist()


def covered(draft: SetDraft, paths: Paths, conditions: Conditions) -> Flags:
    """Which paths lie in the set. A cost or price counts only if it has a range."""
    return _judged(draft, paths, conditions)[0]


def why_outside(draft: SetDraft, paths: Paths, conditions: Conditions) -> Callable[[int], str]:
    """For a path that is not covered. A picture of two values cannot show this."""
    _, indices, deviations = _judged(draft, paths, conditions)

    def reason(path: int) -> str:
        own = deviations[path]
        if len(beyond := indices[own > 1 + _ROUNDING].tolist()):
            labels = listing([draft.space.label(index) for index in beyond], most=2)
            return f"{labels} {'is beyond its range' if len(beyond) == 1 else 'are beyond their ranges'}"
        used = float((own ** (1 + draft.is_ellipsoid)).sum())
        if used > draft.overall_budget + _ROUNDING:
            return f"its values together use {number(used)} of a budget of {number(draft.overall_budget)}"
        return "its values together pass a group’s budget or a limit"

    return reason


def _judged(draft: SetDraft, paths: Paths, conditions: Conditions) -> tuple[Flags, Ints, Floats]:
    """With the values that count, and their deviations on each path."""
    can_fail = conditions.outages.values
    indices = np.union1d(_rangeable(draft, paths), np.array(draft.ranged, dtype=int))
    deviations = _deviations(draft, indices, paths.at(indices))
    # Each outage excuses one item that is wholly down, and those that would cost the budgets most go first.
    owned = np.array([np.isin(indices, item) for item in can_fail]).reshape(len(can_fail), len(indices))
    is_down = (paths.at(can_fail.ravel()).reshape(len(paths), *can_fail.shape) == 0).all(axis=2)
    excusable = is_down * (np.minimum(deviations, 1e9) @ owned.T)
    for _ in range(min(draft.outages or 0, len(can_fail))):
        worst = np.arange(len(paths)), excusable.argmax(axis=1)
        deviations[owned[worst[1]] & (excusable[worst] > 0)[:, None]] = 0
        excusable[worst] = 0
    inside = deviations.max(axis=1, initial=0) <= 1 + _ROUNDING
    deviations = np.minimum(deviations, 2)
    if draft.is_ellipsoid:
        inside &= (deviations**2).sum(axis=1) <= draft.overall_budget + _ROUNDING
    for weights, limit in _rows(draft, conditions):
        inside &= deviations @ np.array([weights.get(index, 0.0) for index in indices.tolist()]) <= limit + _ROUNDING
    return np.asarray(inside), indices, deviations


def projection(draft: SetDraft, first: int, second: int, conditions: Conditions) -> Floats:
    """The corners of the set's shadow on two values, in order around it, but for outages.

    Every other value can stay at its base, so the shadow is the slice through the base.
    """
    rows = [(each.get(first, 0.0), each.get(second, 0.0), limit) for each, limit in _rows(draft, conditions)]
    if draft.is_ellipsoid:
        rows += [(math.cos(angle), math.sin(angle), math.sqrt(draft.overall_budget)) for angle in _ARC]
    quarter, base = _corners((1.0, 1.0), rows), draft.space.base[[first, second]]
    spans = [draft.span(index) for index in (first, second)]
    ends = product(*((span.low, span.high) for span in spans))
    points = np.vstack([base + quarter * (np.array(end) - base) for end in ends])
    least, more = np.array([conditions.shares_of(index) for index in (first, second)]).T
    if (least + more).any():
        together = math.inf if conditions.plan is None else conditions.induced.budget
        shares = least + _corners(tuple(more), [(1.0, 1.0, together)])
        points = (points[:, None] + shares * base).reshape(-1, 2)
    return _hull(points)


def _corners(sides: tuple[float, ...], rows: list[tuple[float, float, float]]) -> Floats:
    """Of a rectangle at the origin, less what each row of two weights and a limit cuts off."""
    corners: Floats = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * np.array(sides)
    for *weights, limit in rows:
        excess, kept = corners @ weights - limit, []
        for here, there in pairwise([*range(len(corners)), 0]):
            kept += [corners[here]] if excess[here] <= 0 else []
            if (excess[here] <= 0) != (excess[there] <= 0):
                kept.append(
                    corners[here] + (corners[there] - corners[here]) * excess[here] / (excess[here] - excess[there])
                )
        corners = np.array(kept or [(0.0, 0.0)])
    return corners


def _hull(points: Floats) -> Floats:
    """Andrew's monotone chain, which unlike Qhull copes with a set that is a line or a point."""
    ordered, hull = np.unique(points, axis=0).tolist(), []
    for half in (ordered, ordered[::-1]):
        chain: list[list[float]] = []
        for x, y in half:
            while len(chain) > 1 and (chain[-1][0] - chain[-2][0]) * (y - chain[-2][1]) <= (
                chain[-1][1] - chain[-2][1]
            ) * (x - chain[-2][0]):
                chain.pop()
            chain.append([x, y])
        hull += chain[:-1]
    return np.array(hull or ordered)


def fitted(draft: SetDraft, paths: Paths, coverage: float) -> SetDraft:
    """Ranges and budgets just wide enough for the least extreme paths that make up this much of the probability."""
    indices = _rangeable(draft, paths)
    indices = indices[np.isfinite(draft.space.base[indices])]
    base, values = draft.space.base[indices], paths.at(indices)
    chances = paths.probabilities / paths.probabilities.sum()
    spread = np.sqrt(chances @ (values - base) ** 2)
    order = np.argsort((((values - base) / np.where(spread > 0, spread, 1)) ** 2).sum(axis=1), kind="stable")
    kept = values[order[: np.searchsorted(np.cumsum(chances[order]), coverage - _ROUNDING) + 1]]
    lows, highs = np.minimum(kept.min(axis=0), base).tolist(), np.maximum(kept.max(axis=0), base).tolist()
    spans = {
        at: replace(draft.span(at), low=low, high=high)
        for at, low, high in zip(indices.tolist(), lows, highs, strict=True)
    }
    draft = draft.with_spans(spans)
    deviations = _deviations(draft, indices, kept)

    def enough(members: list[int], power: int = 1) -> float:
        used = (deviations[:, np.isin(indices, members)] ** power).sum(axis=1)
        return math.ceil(10 * float(used.max()) - _ROUNDING) / 10

    refitted = {
        name: enough(members)
        for name, members in draft.groups.items()
        if name in draft.group_budgets and spans.keys() & members
    }
    return replace(
        draft, budget=enough(draft.ranged, 1 + draft.is_ellipsoid), group_budgets={**draft.group_budgets, **refitted}
    )


def _rangeable(draft: SetDraft, paths: Paths) -> Ints:
    """Ranges on both costs and quantities only allow bounds, so a cost gets one only from the planner."""
    space = paths.space
    costs = [space.indices(quantity.name).ravel() for quantity in space.quantities if quantity.is_cost]
    varies = (paths.values != space.base[paths.indices]).any(axis=0)
    unranged = np.setdiff1d(np.concatenate([np.zeros(0, dtype=int), *costs]), draft.ranged)
    return np.setdiff1d(paths.indices[varies], unranged)


def _deviations(draft: SetDraft, indices: Ints, values: Floats) -> Floats:
    """Infinite for a value that moves where it has no range."""
    base, spans = draft.space.base[indices], [draft.span(index) for index in indices.tolist()]
    ends = np.where(values > base, [span.high for span in spans], [span.low for span in spans])
    with np.errstate(divide="ignore", invalid="ignore"):
        deviations = np.abs((values - base) / (ends - base))
    return np.where(values == base, 0.0, np.nan_to_num(deviations, nan=np.inf, posinf=np.inf))


def _rows(draft: SetDraft, conditions: Conditions) -> list[tuple[dict[int, float], float]]:
    budgets = [
        (members, draft.group_budgets[name]) for name, members in draft.groups.items() if name in draft.group_budgets
    ]
    budgets += [] if draft.is_ellipsoid else [(draft.ranged, draft.overall_budget)]
    return [(dict.fromkeys(members, 1.0), limit) for members, limit in budgets] + conditions.rows
