"""One series of a study that is revealed period by period: its levels in each period, and the moves between them."""

from dataclasses import dataclass

import numpy as np

from planner.study.arrays import Floats
from planner.uncertainty.drafts.series import Series
from planner.uncertainty.futures import Futures
from planner.uncertainty.generators.paths import Paths, equally_likely
from planner.uncertainty.unfolding import MOST_STATES, Unfolding

_MOST_LEVELS, _DRAWS = 9, 200


@dataclass(frozen=True)
class LatticeStage:
    levels: Floats
    chances: Floats
    # The chance of each level of the period before together with each of these.
    moves: Floats
    # Whether each level stands for a class of values.
    is_grouped: bool


def stages_of(futures: Futures, series: Series) -> list[LatticeStage]:
    """None at all where too much carries over to be drawn."""
    if (unfolding := Unfolding(futures)).states > MOST_STATES:
        return []
    lattice, stages = unfolding.lattice(np.random.default_rng(0), _DRAWS // unfolding.states), []
    # By level of the period before, the chance of being at each fork.
    reach = {int(lattice.fork_after[0]): np.ones(1)}
    for period in range(len(futures.space.periods)):
        nodes = np.unique(np.concatenate([lattice.forks[fork].children for fork in reach]))
        moves = np.zeros((len(next(iter(reach.values()))), len(nodes)))
        for fork, chances in reach.items():
            own = lattice.forks[fork]
            moves[:, np.searchsorted(nodes, own.children)] += np.outer(chances, own.probabilities)
        indices = series.indices[:, period]
        values, varies = np.tile(futures.space.base[indices], (len(nodes), 1)), np.isin(indices, futures.indices)
        values[:, varies] = lattice.values[nodes][:, np.searchsorted(futures.indices, indices[varies])]
        totals, chances = series.combine(values[:, :, None])[:, 0], moves.sum(axis=0)
        members, is_grouped = _classes(totals, chances)
        weights = members * chances
        stages.append(
            LatticeStage(weights @ totals / weights.sum(axis=1), weights.sum(axis=1), moves @ members.T, is_grouped)
        )
        afters = lattice.fork_after[nodes]
        reach = {int(fork): weights[:, afters == fork].sum(axis=1) for fork in np.unique(afters)}
    return stages


def some_paths(futures: Futures, count: int) -> Paths:
    assert futures.law is not None
    draws = futures.law.draw(np.random.default_rng(0), count, is_stratified=True)
    return equally_likely(futures.space, futures.law.indices, [f"Path {at + 1}" for at in range(count)], draws)


def _classes(totals: Floats, chances: Floats) -> tuple[Floats, bool]:
    """A row of ones and zeros for each level. Too many are grouped into classes of about equal chance."""
    levels, which = np.unique(totals, return_inverse=True)
    if is_grouped := len(levels) > _MOST_LEVELS:
        shares = np.bincount(which, chances)
        which = ((shares.cumsum() - shares / 2) * _MOST_LEVELS).astype(int)[which]
    return (which == np.unique(which)[:, None]) * 1.0, is_grouped
