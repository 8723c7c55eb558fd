"""Fewer scenarios that stand for many, after Heitsch and Römisch (2003, 2009)."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.study.arrays import Floats, Ints
from planner.study.findings import refusal
from planner.study.wording import counted
from planner.uncertainty.drafts.series import tidied
from planner.uncertainty.drafts.tree import Cells, DraftNode, NameBook, TreeDraft, empty_draft
from planner.uncertainty.drafts.tree_sheets import by_series
from planner.uncertainty.generators.paths import Paths

# The table of distances takes 4 bytes a pair: 1.6 GB here.
_MOST_PATHS = 20_000
_ROWS_AT_ONCE = 512


@dataclass(frozen=True)
class Selection:
    kept: Ints
    # For each path, the position in `kept` of the path that takes its probability.
    nearest: Ints
    # The probability-weighted distance moved, as a share of that with one path kept.
    distance_left: float


def forward_selection(points: Floats, probabilities: Floats, count: int) -> Selection:
    """Fast forward selection: each step keeps the point that most lowers the expected distance to the kept ones.

    A point's gain only falls as others are kept, so an old gain bounds it and few need computing again.
    """
    if len(points) > _MOST_PATHS:
        raise refusal(
            f"{counted(len(points))} scenarios are too many to reduce.", f"Start from {counted(_MOST_PATHS)} or fewer."
        )
    distances, weights = _distances(points), probabilities.astype(np.float32)
    kept = [int(np.argmin(distances @ weights))]
    left = distances[kept[0]].copy()
    at_first = float(left @ weights)
    gains = [(-np.inf, point, 0) for point in range(len(points)) if point != kept[0]]
    while gains and len(kept) < count:
        loss, point, computed_at = heapq.heappop(gains)
        if computed_at < len(kept):
            heapq.heappush(gains, (-float(np.maximum(left - distances[point], 0) @ weights), point, len(kept)))
        elif loss < 0:
            kept.append(point)
            left = np.minimum(left, distances[point])
        else:
            break
    nearest = np.argmin(distances[kept], axis=0)
    nearest[kept] = np.arange(len(kept))
    return Selection(np.array(kept), nearest, float(left @ weights) / at_first if at_first else 0.0)


def reduced(draft: TreeDraft, count: int) -> tuple[TreeDraft, float]:
    """The tree pruned to some of its paths, each with the probability of those nearest to it."""
    paths = draft.paths()
    selection = forward_selection(_standardised(paths), paths.probabilities, count)
    shares = np.bincount(selection.nearest, paths.probabilities / paths.probabilities.sum())
    chances: dict[str, float] = {}
    for path, share in zip(selection.kept, shares.tolist(), strict=True):
        for node in draft.path(paths.names[path]):
            chances[node.name] = chances.get(node.name, 0.0) + share
    nodes = {
        name: replace(node, probability=round(chances[name] / (chances[node.parent or name] or 1), 15))
        for name, node in draft.nodes.items()
        if name in chances
    }
    return replace(draft, nodes=nodes), selection.distance_left


def clustered(paths: Paths, stages: Sequence[tuple[int, int]]) -> TreeDraft:
    """A tree grown forward from the paths. A stage is its last period and the most branches at each node.

    A node groups paths that are alike in its own periods, and holds their mean, so the overall mean is kept.
    """
    columns, values = by_series(paths)
    points, draft = _standardised(paths), replace(empty_draft(paths.space), columns=columns)
    names, nodes = NameBook(draft.nodes), []
    frontier, first = [(draft.root.name, np.flatnonzero(paths.probabilities > 0))], 0
    for last, branches in stages:
        in_stage, reached = points[:, (paths.periods >= first) & (paths.periods <= last)], []
        for parent, members in frontier:
            weights = paths.probabilities[members]
            nearest = forward_selection(in_stage[members], weights, branches).nearest
            groups = sorted(
                (members[nearest == at] for at in range(nearest.max() + 1)),
                key=lambda each: -in_stage[each].mean(axis=0).sum(),
            )
            for group in groups:
                mean = tidied(np.average(values[group], axis=0, weights=paths.probabilities[group]), 9)
                name = names.claim("Branch" if parent == draft.root.name else f"{parent} /", numbered=True)
                cells = Cells({period: tuple(mean[period].tolist()) for period in range(first, last + 1)})
                nodes.append(
                    DraftNode(name, parent, round(float(paths.probabilities[group].sum() / weights.sum()), 15), cells)
                )
                reached.append((name, group))
        frontier, first = reached, last + 1
    return draft.with_nodes(*nodes)


def _standardised(paths: Paths) -> Floats:
    """Each quantity in units of its own spread, so that megawatts and prices weigh alike but large items weigh more."""
    if not np.isfinite(paths.values).all():
        label = paths.space.label(paths.indices[~np.isfinite(paths.values).all(axis=0)][0])
        raise refusal(f"{label} has no number in some scenarios, so they cannot be compared.", "Give it one in each.")
    chances = paths.probabilities / paths.probabilities.sum()
    points: Floats = paths.values - chances @ paths.values
    for quantity in paths.space.quantities:
        own = np.isin(paths.indices, paths.space.indices(quantity.name))
        spread = np.sqrt((chances @ points[:, own] ** 2).sum())
        if spread > 1e-12 * np.abs(paths.values[:, own]).max(initial=0):
            points[:, own] /= spread
    return points


def _distances(points: Floats) -> Floats:
    squares = (points**2).sum(axis=1)
    distances = np.empty((len(points), len(points)), dtype=np.float32)
    for start in range(0, len(points), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        both = squares[rows, None] + squares
        squared = both - 2 * points[rows] @ points.T
        # Equal points must be at exactly no distance, whatever the rounding.
        distances[rows] = np.sqrt(np.where(squared > 1e-13 * both, squared, 0))
    return distances
