"""Rules that pick a future from a dependent set, whatever the commitments are, written as rows of the master.

Every rule picks a member of the set and can always be met, so none cuts off a plan. Each bound on a dual follows from
the set's own figures: in a packing LP, no row needs a dual above the most that any deviation gains per unit of it.
"""

import numpy as np
from scipy import sparse

from planner.methods.robust.copies import BoundedColumns, products
from planner.methods.robust.dependence import DependentSet
from planner.program.linear import Assembly, LinearProgram
from planner.program.monitor import Monitor, StoppedError
from planner.solvers.resolver import Resolver
from planner.study.arrays import Flags, Floats, Ints, Sparse

# Where a basis is infeasible, its future may be this many times as far from it as it has to be.
_LEEWAY = 100.0
_TIE_BREAK = 1e-3


class SelectionRule:
    """Fractions that lie in the set, as columns of the master."""

    def __init__(self, assembly: Assembly, part: DependentSet, decisions: BoundedColumns, is_binary: Flags) -> None:
        self._assembly, self._part, self._decisions, self._is_binary = assembly, part, decisions, is_binary
        count = len(part.deviations)
        self.fractions = assembly.columns(count, upper=1.0, integer=part.deviations.is_outage)
        self._span = BoundedColumns(self.fractions, np.zeros(count), np.ones(count))
        # Each row's spending less its allowance, but for the allowance's constant.
        self._used = [*self._times(part.weights, self._span), (-part.limits[:, :-1], decisions.columns)]
        assembly.rows(*self._used, upper=part.limits[:, -1])

    def scale(self, shares: Floats) -> None:
        """Each deviation goes this share of the way that its one row allows: neutralisation and normalisation."""
        part, assembly = self._part, self._assembly
        rows = (part.weights[:, :, -1] * part.limits[:, :-1].any(axis=1, keepdims=True)).argmax(axis=0)
        reach = part.limits[rows] * (shares / part.weights[rows, np.arange(len(shares)), -1])[:, None]
        assembly.rows(
            (1.0, self.fractions), (-reach[:, :-1], self._decisions.columns), lower=reach[:, -1], upper=reach[:, -1]
        )

    def maximise(self, gains: Floats) -> None:
        """The optimality conditions: by strong duality where the decisions are binary, and otherwise by KKT."""
        duals, surplus, covering = self._dual(gains, np.zeros(len(self._part.limits)))
        if self._is_binary.all():
            self._assembly.rows((gains[None, :], self.fractions), *self._dual_value(duals, surplus, -1.0), lower=0.0)
            return
        assembly, part, count = self._assembly, self._part, len(gains)
        is_tight = assembly.columns(len(part.limits), upper=1.0, integer=True)
        is_begun, is_complete = (assembly.columns(count, upper=1.0, integer=True) for _ in range(2))
        room = self._largest(part.limits)
        assembly.rows((1.0, duals.columns), (-duals.upper, is_tight), upper=0.0)
        assembly.rows(*self._used, (-room, is_tight), lower=part.limits[:, -1] - room)
        assembly.rows((1.0, surplus), (-gains, is_complete), upper=0.0)
        assembly.rows((1.0, self.fractions), (-1.0, is_complete), lower=0.0)
        assembly.rows((1.0, self.fractions), (-1.0, is_begun), upper=0.0)
        spare = duals.upper @ self._largest(part.weights)
        assembly.rows(*covering, (spare, is_begun), upper=gains + spare)

    def follow_basis(self, tight: Floats, resting: Floats) -> None:
        """The basis's own point wherever that is feasible. Elsewhere a certificate of that loosens the rule.

        `tight` marks its rows with 1, and `resting` its deviations at their end with 1 and at their start with -1.
        """
        part = self._part
        duals, surplus, _ = self._dual(resting, tight)
        # The distance of the fractions from the basis, and a dual bound on the least that it can be.
        distance = [(-(tight @ factor)[None, :], columns) for factor, columns in self._used] + [
            (-resting[None, :], self.fractions)
        ]
        constant = tight @ part.limits[:, -1] + (resting > 0).sum()
        least = [
            ((tight @ part.limits[:, :-1])[None, :], self._decisions.columns),
            *self._dual_value(duals, surplus, -1.0),
        ]
        self._assembly.rows(
            *distance, *((-_LEEWAY * factor, columns) for factor, columns in least), upper=(_LEEWAY - 1) * constant
        )

    def _dual(self, gains: Floats, tight: Floats) -> tuple[BoundedColumns, Ints, list[tuple[Sparse, Ints]]]:
        """Duals that are feasible for the objective: the gains, plus the weights of the tight rows."""
        assembly, part = self._assembly, self._part
        most = np.maximum(gains, 0) + tight @ self._largest(part.weights)
        dearest = (most / part.smallest_weights).max(axis=1, initial=0.0)
        duals = BoundedColumns(assembly.columns(len(dearest), upper=dearest), 0 * dearest, dearest)
        surplus, wanted = assembly.columns(len(gains), upper=most), np.tensordot(tight, part.weights, 1)
        covering = [*self._times(part.weights.transpose(1, 0, 2), duals), (sparse.eye_array(len(gains)), surplus)]
        assembly.rows(*covering, (-wanted[:, :-1], self._decisions.columns), lower=gains + wanted[:, -1])
        return duals, surplus, covering

    def _dual_value(self, duals: BoundedColumns, surplus: Ints, sign: float) -> list[tuple[Sparse, Ints]]:
        return [*self._times(sign * self._part.limits[None], duals), (np.full((1, len(surplus)), sign), surplus)]

    def _times(self, factors: Floats, variables: BoundedColumns) -> list[tuple[Sparse, Ints]]:
        """Terms for a matrix that is affine in the decisions, times the variables."""
        variable, decision = np.nonzero(factors[:, :, :-1].any(axis=0))
        made = products(self._assembly, variables[variable], self._decisions[decision])
        return [(factors[:, :, -1], variables.columns), (factors[:, variable, decision], made)]

    def _largest(self, affine: Floats) -> Floats:
        slopes = affine[..., :-1]
        largest: Floats = affine[..., -1] + np.maximum(
            slopes * self._decisions.lower, slopes * self._decisions.upper
        ).sum(axis=-1)
        return largest


def optimal_basis(part: DependentSet, commitments: Floats, gains: Floats, monitor: Monitor) -> tuple[Floats, Floats]:
    """For these commitments, in the form that `follow_basis` takes."""
    deviations, count, resolver = part.at(commitments), len(gains), Resolver()
    matrix, free = sparse.csr_array(deviations.weights), np.full(len(deviations.limits), -np.inf)
    found = resolver.solve(
        LinearProgram(-gains, np.zeros(count), np.ones(count), gains < -np.inf, matrix, free, deviations.limits),
        monitor,
    )
    if found.columns is None:
        raise StoppedError
    return 1.0 * ~resolver.slack_rows(), np.where(
        resolver.basic_columns(), 0.0, np.where(found.columns > 0.5, 1.0, -1.0)
    )


def with_unique_maximiser(part: DependentSet, commitments: Floats, gains: Floats, monitor: Monitor) -> Floats:
    """Tilted so that only the optimal basis's point is optimal for these commitments (appendix A.3)."""
    tight, resting = optimal_basis(part, commitments, gains, monitor)
    tilt = resting + tight @ part.at(commitments).weights
    tilted: Floats = gains + _TIE_BREAK * tilt / np.abs(tilt).max(initial=1.0)
    return tilted.clip(min=0)
