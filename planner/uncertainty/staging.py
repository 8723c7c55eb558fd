"""Trees of futures whose values become known period by period. No stage may see the next."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.uncertainty.tree import ROOT, ScenarioTree, fan
from planner.uncertainty.values import ValueSpace


def has_stages(space: ValueSpace) -> bool:
    """More than two. In the other families every value is known before any later decision."""
    return len(space.periods) > 1 and any(each.own_period is not None for each in space.quantities)


def bundled(scenarios: ScenarioTree, space: ValueSpace, indices: Ints) -> ScenarioTree:
    """Scenarios share a node for as long as all that is known of them is the same."""
    periods, nodes, known_at = len(space.periods), ROOT + 1, np.zeros_like(scenarios.known_at)
    for period in range(periods):
        known = scenarios.values[:, indices % periods <= period]
        known_at[:, period] = nodes + np.unique(known, axis=0, return_inverse=True)[1].ravel()
        nodes = int(known_at[:, period].max()) + 1
    committed_at = np.pad(known_at[:, :-1], ((0, 0), (1, 0)), constant_values=ROOT)
    return replace(scenarios, known_at=known_at, committed_at=committed_at)


def sampled_tree(
    draw: Callable[[int], Floats], count: int, space: ValueSpace, indices: Ints, *, branches_by_period: bool
) -> ScenarioTree:
    """Of about that many paths. Where it branches by period, every node draws its own branches."""
    periods = len(space.periods)
    revealing = np.unique(indices % periods)
    if branches_by_period and len(revealing) > 1:
        branches = max(2, round(count ** (1 / len(revealing))))
        values = np.empty((branches ** len(revealing), len(indices)))
        for depth, period in enumerate(revealing):
            own, siblings = indices % periods == period, np.vstack([draw(branches) for _ in range(branches**depth)])
            values[:, own] = siblings[:, own].repeat(len(values) // len(siblings), axis=0)
    else:
        values = draw(count)
    names = [f"Sample {number + 1}" for number in range(len(values))]
    paths = fan(names, np.full(len(values), 1 / len(values)), values, periods)
    return bundled(paths, space, indices) if branches_by_period else paths
