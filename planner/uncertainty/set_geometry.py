"""The shape of an uncertainty set: what it covers, its shadow on two values, and fitting it to futures."""

import math
from dataclasses import replace

import numpy as np

from planner.study.arrays import Flags, Floats, Ints
from planner.uncertainty.paths import Paths
from planner.uncertainty.set_draft import SetDraft

_ROUNDING = 1e-9


def covered(draft: SetDraft, paths: Paths, can_fail: Ints) -> Flags:
    """Which paths lie in the set. Costs and prices cannot be ranged, so they do not count."""
    indices = np.union1d(_rangeable(paths), np.array(draft.ranged, dtype=int))
    values = paths.at(indices)
    deviations = _deviations(draft, indices, values)
    # Each outage excuses one site at zero, and those that would cost the budgets most go first.
    excusable = np.where(np.isin(indices, can_fail) & (values == 0), deviations, 0)
    for _ in range(min(draft.outages or 0, len(indices))):
        worst = np.arange(len(paths)), excusable.argmax(axis=1)
        deviations[worst] = np.where(excusable[worst] > 0, 0, deviations[worst])
        excusable[worst] = 0
    inside = deviations.max(axis=1, initial=0) <= 1 + _ROUNDING
    for members, limit in _budgets(draft):
        inside &= deviations[:, np.isin(indices, members)].sum(axis=1) <= limit + _ROUNDING
    return np.asarray(inside)


def projection(draft: SetDraft, first: int, second: int) -> Floats:
    """The corners of the ranges' shadow on two values, in order around it.

    Every other value can stay at its base, so the shadow is the slice through the base.
    """
    budgets = _budgets(draft)
    reach = [min([1.0, *(limit for members, limit in budgets if index in members)]) for index in (first, second)]
    together = min([sum(reach), *(limit for members, limit in budgets if first in members and second in members)])
    quarter = [(reach[0], 0.0), (reach[0], together - reach[0]), (together - reach[1], reach[1]), (0.0, reach[1])]
    base, across, up = draft.space.base[[first, second]], draft.span(first), draft.span(second)
    corners = []
    for turn, ends in enumerate(
        ((across.high, up.high), (across.low, up.high), (across.low, up.low), (across.high, up.low))
    ):
        corners += [
            base + np.array(depths) * (np.array(ends) - base) for depths in (quarter[::-1] if turn % 2 else quarter)
        ]
    return np.array(corners)


def fitted(draft: SetDraft, paths: Paths, coverage: float) -> SetDraft:
    """Ranges and budgets just wide enough for the least extreme paths that make up this much of the probability."""
    indices = _rangeable(paths)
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

    def enough(members: list[int]) -> float:
        return math.ceil(10 * float(deviations[:, np.isin(indices, members)].sum(axis=1).max()) - _ROUNDING) / 10

    refitted = {
        name: enough(members)
        for name, members in draft.groups.items()
        if name in draft.group_budgets and spans.keys() & members
    }
    return replace(draft, budget=enough(draft.ranged), group_budgets={**draft.group_budgets, **refitted})


def _rangeable(paths: Paths) -> Ints:
    space = paths.space
    costs = [space.indices(quantity.name).ravel() for quantity in space.quantities if quantity.is_cost]
    varies = (paths.values != space.base[paths.indices]).any(axis=0)
    return np.setdiff1d(paths.indices[varies], np.concatenate([np.zeros(0, dtype=int), *costs]))


def _deviations(draft: SetDraft, indices: Ints, values: Floats) -> Floats:
    """Infinite for a value that moves where it has no range."""
    base, spans = draft.space.base[indices], [draft.span(index) for index in indices.tolist()]
    ends = np.where(values > base, [span.high for span in spans], [span.low for span in spans])
    with np.errstate(divide="ignore", invalid="ignore"):
        deviations = np.abs((values - base) / (ends - base))
    return np.where(values == base, 0.0, np.nan_to_num(deviations, nan=np.inf, posinf=np.inf))


def _budgets(draft: SetDraft) -> list[tuple[list[int], float]]:
    groups = [
        (members, draft.group_budgets[name]) for name, members in draft.groups.items() if name in draft.group_budgets
    ]
    return [(draft.ranged, draft.overall_budget), *groups]
