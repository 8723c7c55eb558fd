"""A later stage in which every need simply goes to its cheapest source that is open and has not failed.

With no capacities to share, costs and cuts need no LP, and all outages of a plan can be tried at once.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import cast

import numpy as np

from planner.methods.decomposition.stages import TwoStages, split
from planner.methods.evaluation.second_stage import SecondStage
from planner.methods.robust.deviations import Deviations
from planner.program.staged import StagedProgram
from planner.program.status import UnsupportedError
from planner.study.arrays import Flags, Floats, Ints
from planner.uncertainty.tree import single_future

_MOST_OUTAGE_PATTERNS = 20_000


@dataclass(frozen=True)
class Assignments:
    stages: TwoStages
    # For each need, the cost of meeting all of it from each first-stage column, or at most `fallback`.
    costs: Floats
    # What each need costs with no source at all. Where it must be met, that is only its dearest source's cost,
    fallback: Floats
    # and each of these rows marks sources of which one must survive.
    required: Flags
    constant: float
    can_fail: Flags
    outages: int

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.costs, axis=1, kind="stable")

    @cached_property
    def _sorted(self) -> Floats:
        return np.column_stack([np.take_along_axis(self.costs, self._order, axis=1), self.fallback])

    def fractional_costs(self, points: Floats, support: Ints) -> Floats:
        """The later cost for each row of shares of the columns in the support."""
        order = np.argsort(self.costs[:, support], axis=1)
        levels = np.column_stack([np.take_along_axis(self.costs[:, support], order, axis=1), self.fallback])
        unmet = np.maximum(1 - points[:, order].cumsum(axis=2), 0)
        costs: Floats = self.constant + levels[:, 0].sum() + unmet.reshape(len(points), -1) @ np.diff(levels).ravel()
        return costs

    def cut(self, point: Floats, failed: Ints) -> Floats:
        """Slopes and a constant, tight at the point. Each need's price is the cost of the source that completes it."""
        surviving = point.copy()
        surviving[failed] = 0
        reached = (surviving[self._order].cumsum(axis=1) < 1 - 1e-7).sum(axis=1)
        duals = self._sorted[np.arange(len(reached)), reached]
        slopes = -np.maximum(duals[:, None] - self.costs, 0).sum(axis=0)
        slopes[failed] = 0
        return np.append(slopes, self.constant + duals.sum())

    def failures(self, candidates: Ints) -> Ints:
        """Every way for as many as possible of these columns to fail, one to a row."""
        candidates = candidates[self.can_fail[candidates]]
        return candidates[choices(len(candidates), min(self.outages, len(candidates)))]


@lru_cache(maxsize=16)
def choices(count: int, chosen: int) -> Ints:
    """Every way to choose so many of range(count), one to a row, in order of their last."""
    rows = np.zeros((1, 0), dtype=np.int16)
    for size in range(chosen):
        # The ways that end before a number are the first so many of the shorter ways.
        lasts = np.arange(size, count - chosen + size + 1, dtype=np.int16)
        shorter = [rows[: math.comb(last, size)] for last in lasts.tolist()]
        rows = np.column_stack([np.concatenate(shorter), np.repeat(lasts, [len(each) for each in shorter])])
    return cast(Ints, rows)


def assignments_of(program: StagedProgram, deviations: Deviations) -> Assignments:
    """The structure is read off the LP itself: with everything open, with each column shut, and under each outage."""
    unsuited = UnsupportedError("It needs outages alone, a yes or a no for each source, and no capacities.")
    stages = split(program, single_future("", deviations.base, program.periods), {})
    first, budgets = stages.first, deviations.weights.any(axis=1)
    if (
        not len(deviations)
        or not deviations.is_outage.all()
        or budgets.sum() != 1
        or not stages.is_binary
        or stages.has_integer_recourse
    ):
        raise unsuited
    # The split has taken the one future to be certain, so the rows come from the program itself.
    later, is_first = SecondStage(program.without_rows(program.row_committed), program.committed), program.committed
    if (first.upper > 1).any() or (first.lower < 0).any() or not later.is_certain:
        raise unsuited
    everything = np.where(is_first, 1.0, np.nan)
    linear = later.instance(everything, deviations.base).linear
    needs = np.flatnonzero(np.isfinite(linear.row_lower) | np.isfinite(linear.row_upper))
    matrix, sizes = linear.matrix[needs].tocsc(), linear.row_lower[needs]
    is_plain = (np.diff(matrix.indptr) == 1).all() and (matrix.data == 1).all() and (linear.lower == 0).all()
    if not is_plain or (sizes != linear.row_upper[needs]).any() or (linear.upper < sizes[matrix.indices]).any():
        raise unsuited
    need = matrix.indices

    def shut_by(first_stage: Floats, values: Floats) -> Flags:
        """The later columns that this takes away. It must leave all else as it is."""
        other = later.instance(first_stage, values).linear
        rows = np.setdiff1d(np.flatnonzero(np.isfinite(other.row_lower) | np.isfinite(other.row_upper)), needs)
        is_shut: Flags = (other.upper <= 0) | (other.matrix[rows].sum(axis=0) > 0)
        is_simple = (
            (other.row_upper[rows] == 0).all()
            and (other.row_lower[rows] <= 0).all()
            and (other.matrix[rows].data > 0).all()
        )
        is_same = np.array_equal(other.row_lower[needs], sizes) and np.array_equal(
            other.upper[~is_shut], linear.upper[~is_shut]
        )
        if not (is_simple and is_same and (other.lower == 0).all()):
            raise unsuited
        return np.asarray(is_shut & (sizes[need] > 0))

    served = np.array(
        [shut_by(np.where(np.arange(program.width) == at, 0, everything), deviations.base) for at in stages.columns]
    )
    nothing = np.where(is_first, 0.0, np.nan)
    if (served.sum(axis=0) > 1).any() or (shut_by(nothing, deviations.base) != served.any(axis=0)).any():
        raise unsuited
    can_fail = np.zeros(len(served), dtype=bool)
    for fractions in np.eye(len(deviations)):
        values = deviations.point(fractions)
        lost = shut_by(everything, values)
        owners = np.flatnonzero((served == lost).all(axis=1))
        # A row that the outage adds must not give way to any column, as it would to a protection.
        for at in stages.columns[~served.any(axis=1)]:
            if (shut_by(np.where(np.arange(program.width) == at, 0, everything), values) != lost).any():
                raise unsuited
        if lost.any() and (len(owners) != 1 or can_fail[owners[0]]):
            raise unsuited
        can_fail[owners[: int(lost.any())]] = True
    outages = int(deviations.limits[budgets][0])
    if math.comb(_most_open(stages), min(outages, _most_open(stages) // 2)) > _MOST_OUTAGE_PATTERNS:
        raise UnsupportedError("A plan could fail in too many ways to try them all.")
    amounts, costs, spare = (
        linear.cost * sizes[need],
        np.full((len(needs), len(served)), np.inf),
        np.where(sizes > 0, np.inf, 0.0),
    )
    source, column = np.nonzero(served)
    np.minimum.at(costs, (need[column], source), amounts[column])
    np.minimum.at(spare, need[~served.any(axis=0)], amounts[~served.any(axis=0)])
    dearest = np.where(np.isfinite(costs), costs, -np.inf).max(axis=1)
    fallback = np.where(np.isfinite(spare), spare, np.where(np.isfinite(dearest), dearest, 0.0))
    required = np.unique(np.isfinite(costs)[np.isinf(spare)], axis=0)
    constant = float(linear.offset - first.cost.sum())
    return Assignments(stages, np.minimum(costs, fallback[:, None]), fallback, required, constant, can_fail, outages)


def _most_open(stages: TwoStages) -> int:
    first = stages.first
    counts = (first.matrix.toarray() == 1).all(axis=1)
    return int(min(len(first.cost), first.row_upper[counts].min(initial=math.inf)))
