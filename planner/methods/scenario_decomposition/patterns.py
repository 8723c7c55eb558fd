"""Later decisions that fall into blocks so small that every way of making them can be listed.

Today enters a block only through tenders: sums of its columns, each of which limits one row from above.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.methods.decomposition.stages import TwoStages
from planner.methods.graphs import components
from planner.program.status import UnsupportedError
from planner.study.arrays import Floats, Ints

_MOST_PATTERNS, _MOST_NUMBERS, _MOST_COLUMNS = 5_000, 20_000_000, 200
_TOLERANCE = 1e-9
_TOO_MANY = "It lists every way to make the later decisions, and these are too many."


@dataclass(frozen=True)
class Block:
    columns: Ints
    patterns: Floats
    # A row of factors on the first stage for each tender.
    tenders: Floats
    # By scenario, from the cheapest pattern: its number, its cost, and for each tender what it needs.
    order: Ints
    costs: Floats
    needs: Floats

    @cached_property
    def steps(self) -> list[Floats]:
        """For each tender, the only levels at which the cost can fall."""
        return [np.unique(each[np.isfinite(self.costs)]) for each in self.needs]

    def chosen(self, levels: Floats) -> tuple[Floats, Ints]:
        """Each scenario's least cost with the tenders at these levels, and the pattern that has it."""
        fits = (self.needs <= (levels + _TOLERANCE * (1 + np.abs(levels)))[:, None, None]).all(axis=0)
        first = np.arange(len(fits)), fits.argmax(axis=1)
        return np.where(fits[first], self.costs[first], np.inf), self.order[first]


def blocks_of(stages: TwoStages) -> list[Block]:
    program, is_first, paths = stages.later, stages.is_first, len(stages.tree)
    if not (program.integer & np.isfinite(program.upper - program.lower) | is_first).all() or is_first.all():
        raise UnsupportedError("It needs every later decision to be a whole number between limits.")
    if (~is_first).sum() > _MOST_COLUMNS or paths * program.height * program.width > _MOST_NUMBERS:
        raise UnsupportedError(_TOO_MANY)
    symbols = [program.symbols(values) for values in stages.tree.values]
    matrices = np.array([program.matrix_at(each).toarray() for each in symbols])
    lower, upper = np.array([program.row_bounds_at(each) for each in symbols]).transpose(1, 0, 2)
    # Every row as one or two that are at most a side.
    matrices, sides = np.concatenate([matrices, -matrices], axis=1), np.concatenate([upper, -lower], axis=1)
    matrices, sides = matrices[:, is_live := np.isfinite(sides).any(axis=0)], sides[:, is_live]
    if (matrices[:, :, is_first] != matrices[0][:, is_first]).any():
        raise UnsupportedError("It needs today’s decisions to count alike in every scenario.")
    rows, columns = np.nonzero(matrices.any(axis=0) & ~is_first)
    labels = components(columns, program.width + rows, program.width + sides.shape[1])
    costs, blocks = np.array([program.cost.at(each)[:-1] for each in symbols]), list[Block]()
    for label in np.unique(labels[np.append(~is_first, np.ones(sides.shape[1], dtype=bool))]):
        own, rows = (np.flatnonzero(each == label) for each in np.split(labels, [program.width]))
        matrix, side, tenders = matrices[:, rows][:, :, own], sides[:, rows], matrices[0, rows][:, is_first]
        is_linked = tenders.any(axis=1)
        is_certain = ~is_linked & (matrix == matrix[0]).all(axis=(0, 2)) & (side == side[0]).all(axis=0)
        patterns = _patterns(matrix[0, is_certain], side[0, is_certain], program.lower[own], program.upper[own])
        if paths * (len(patterns) * len(rows) + sum(each.needs.size for each in blocks) / paths) > _MOST_NUMBERS:
            raise UnsupportedError(_TOO_MANY)
        needs = matrix @ patterns.T - side[:, :, None]
        cost = np.where((needs[:, ~is_linked] <= _TOLERANCE).all(axis=1), costs[:, own] @ patterns.T, np.inf)
        order = cost.argsort(axis=1, kind="stable")
        needs = np.take_along_axis(needs[:, is_linked], order[:, None], axis=2).transpose(1, 0, 2).copy()
        blocks.append(Block(own, patterns, -tenders[is_linked], order, np.sort(cost, axis=1), needs))
    return blocks


def _patterns(matrix: Floats, sides: Floats, lower: Floats, upper: Floats) -> Floats:
    """Column by column, dropping what no later column can mend. At least one, which may break a row."""
    least, found = np.minimum(matrix * lower, matrix * upper), lower[None]
    # Columns that share a row come together, so that the list stays short on the way.
    order = np.argsort(
        np.append(matrix != 0, np.ones((1, len(lower)), dtype=bool), axis=0).argmax(axis=0), kind="stable"
    )
    for done, column in enumerate(order.tolist(), start=1):
        if len(found) * (upper[column] - lower[column] + 1) > 4 * _MOST_PATTERNS:
            raise UnsupportedError(_TOO_MANY)
        values = np.arange(math.ceil(lower[column]), math.floor(upper[column]) + 1)
        found = found.repeat(len(values), axis=0)
        found[:, column] = np.resize(values, len(found))
        activity = found[:, order[:done]] @ matrix[:, order[:done]].T + least[:, order[done:]].sum(axis=1)
        if not len(found := found[(activity <= sides + _TOLERANCE).all(axis=1)]):
            return lower[None]
    return found
