"""A set that depends on the commitments: F(x) d <= g(x), where F and g are affine and never negative."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from planner.methods.robust.deviations import Deviations, deviations_of
from planner.program.staged import StagedProgram
from planner.study.arrays import Flags, Floats, Ints
from planner.uncertainty.sets import Limit, UncertaintySet


@dataclass(frozen=True)
class DependentSet:
    # With every row that does not depend on anything.
    deviations: Deviations
    # The commitments that matter. The arrays below have a last axis for these, and then for 1.
    columns: Ints
    # By row and deviation, and by row.
    weights: Floats
    limits: Floats

    @property
    def is_fixed(self) -> bool:
        return not len(self.limits)

    @property
    def is_limited(self) -> Flags:
        """The deviations that count in a dependent row."""
        return np.asarray(self.weights.any(axis=(0, 2)))

    def nonlinear_columns(self, program: StagedProgram) -> Ints:
        """The commitments that no linear master can follow: amounts in weights, and any that limit an ellipsoid."""
        deviations, in_weights = self.deviations, self.weights[:, :, :-1].any(axis=(0, 1))
        is_round = deviations.is_round and self.is_limited[deviations.is_curved].any()
        return self.columns[is_round | (in_weights & ~program.is_binary[self.columns])]

    def at(self, commitments: Floats) -> Deviations:
        """With all its deviations, even those for which these commitments leave no room."""
        point = np.append(commitments[self.columns], 1.0)
        weights, limits = (np.round(each @ point, 12).clip(min=0) for each in (self.weights, self.limits))
        return replace(
            self.deviations,
            weights=np.vstack([self.deviations.weights, weights]),
            limits=np.append(self.deviations.limits, limits),
        )

    def open_to(self, commitments: Floats) -> Deviations:
        deviations = self.at(commitments)
        return deviations.only(deviations.reach > 0)

    def part(self, varying: Flags, fractions: Floats) -> "DependentSet":
        """For those deviations alone, with the others at these fractions, and every row counted as dependent."""
        fixed, width = self.deviations, len(self.columns)
        left = np.maximum(fixed.limits - fixed.weights @ np.where(varying, 0, fractions), 0)
        weights = np.vstack([np.pad(fixed.weights[:, :, None], ((0, 0), (0, 0), (width, 0))), self.weights])[:, varying]
        limits = np.vstack([np.pad(left[:, None], ((0, 0), (width, 0))), self.limits])
        matters = weights.any(axis=(1, 2))
        start = replace(fixed.only(varying), base=fixed.point(np.where(varying, 0, fractions)))
        start = replace(start, weights=start.weights[:0], limits=start.limits[:0])
        return DependentSet(start, self.columns, weights[matters], limits[matters])

    @property
    def smallest_weights(self) -> Floats:
        """By row and deviation, the least weight above zero that any commitments give. Infinite where there is none."""
        smallest = np.full(self.weights.shape[:2], np.inf)
        for row, deviation in zip(*np.nonzero(self.weights.any(axis=2)), strict=True):
            *slopes, constant = self.weights[row, deviation]
            sums = (constant + sum(each) for each in product(*((0, slope) for slope in slopes if slope)))
            smallest[row, deviation] = min((each for each in sums if each > 1e-9), default=np.inf)
        return smallest


def dependent_set(program: StagedProgram, uncertainty: UncertaintySet, *, narrowed: bool = False) -> DependentSet:
    """Commitments that the program's bounds fix count as numbers.

    The families' models already make an outage or an induced share harmless where the plan rules it out, which is the
    neutralisation of Zeng and Wang's section 2.3.1. Only a set that is `narrowed`, as in section 4.1, says so too.
    """
    deviations = deviations_of(uncertainty)
    column_of = {name: column for column, (name, _, _) in program.layout.named.items()}
    numbers, limits = uncertainty.indices[deviations.value], list(uncertainty.limits)
    counts = [~deviations.is_outage] * len(limits)
    if narrowed:
        outages, induced = uncertainty.outages, uncertainty.induced
        needs = outages.needs if outages.is_local else ()
        for index, need, guard in zip(outages.values[:, 0].tolist(), needs, outages.guards, strict=False):
            limits.append(Limit("", {(index, ""): 1.0}, {need: 1.0} | ({guard: -1.0} if guard else {})))
        counts += [deviations.is_outage] * (len(limits) - len(counts))
        limits += [
            Limit("", {(index, ""): 1.0}, {need: 1.0})
            for index, need in zip(induced.values.tolist(), induced.needs, strict=True)
        ]
        counts += [~deviations.is_outage] * (len(limits) - len(counts))
    named = sorted({column_of[name] for limit in limits for name in limit.decisions})
    columns = np.array([at for at in named if program.lower[at] < program.upper[at]], dtype=int)

    def term(name: str) -> Floats:
        if name and column_of[name] in columns:
            return np.append(columns == column_of[name], 0.0)
        return np.append(0.0 * columns, program.lower[column_of[name]] if name else 1.0)

    weights, sides = (
        np.zeros((len(limits), len(deviations), len(columns) + 1)),
        np.zeros((len(limits), len(columns) + 1)),
    )
    for row, limit in enumerate(limits):
        for (index, name), weight in limit.weights.items():
            weights[row, (numbers == index) & counts[row]] += weight * term(name)
        sides[row] = sum(amount * term(name) for name, amount in limit.allowance.items())
    matters = weights.any(axis=(1, 2))
    depends = matters & (weights[:, :, :-1].any(axis=(1, 2)) | sides[:, :-1].any(axis=1))
    settled = DependentSet(
        deviations, columns[:0], weights[matters & ~depends, :, -1:], sides[matters & ~depends, -1:]
    ).at(program.lower)
    is_open = settled.reach > 0
    return DependentSet(settled.only(is_open), columns, weights[depends][:, is_open], sides[depends])
