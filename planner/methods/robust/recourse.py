"""What is left to decide once the commitments are fixed, as an LP whose right-hand side alone is uncertain."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.robust.deviations import Deviations
from planner.program.linear import Assembly
from planner.program.monitor import Monitor
from planner.program.staged import StagedProgram
from planner.program.status import Status, UnsupportedError
from planner.solvers import highs, scip
from planner.solvers.highs import Accuracy
from planner.study.arrays import Flags, Floats, Ints, Sparse


@dataclass(frozen=True)
class Recourse:
    """Minimise offset + cost @ y over y >= 0, with matrix @ y >= base + effects @ d, or = for an equation."""

    deviations: Deviations
    offset: float
    cost: Floats
    matrix: Sparse
    base: Floats
    effects: Sparse
    is_equation: Flags
    # The deviation that must be taken wholly for a row to apply, or -1.
    switch: Ints
    # The program's columns are origin + spread @ y.
    origin: Floats
    spread: Sparse

    @property
    def right_side_range(self) -> tuple[Floats, Floats]:
        """The least and greatest right-hand side of each row, ignoring budgets."""
        return self.base + self.effects.minimum(0).sum(axis=1), self.base + self.effects.maximum(0).sum(axis=1)

    def cost_at(self, fractions: Floats, monitor: Monitor) -> tuple[float, Floats]:
        """The cost, and how it grows with each deviation."""
        cost, duals = self.duals_at(fractions, monitor)
        return cost, duals @ self.effects

    def duals_at(self, fractions: Floats, monitor: Monitor) -> tuple[float, Floats]:
        """The cost, and each row's price.

        The cost is infinite where there is no feasible recourse, and NaN where the monitor stopped the solve.
        """
        applies = np.append(fractions == 1, True)[self.switch]
        right_side = (self.base + self.effects @ fractions)[applies]
        assembly = Assembly()
        assembly.offset = self.offset
        columns = assembly.columns(len(self.cost))
        # HiGHS does not look at the rows of a program that has no column.
        assembly.columns(1, upper=0.0)
        assembly.charge(columns, self.cost)
        upper = np.where(self.is_equation[applies], right_side, np.inf)
        assembly.rows((self.matrix[applies], columns), lower=right_side, upper=upper)
        solution = highs.solve(assembly.finish(), Accuracy(0.0), monitor)
        duals = np.zeros(len(applies))
        if solution.duals is None:
            return np.inf if solution.status is Status.INFEASIBLE else np.nan, duals
        duals[applies] = solution.duals
        return solution.objective, duals

    def with_rows(self, kept: Flags) -> "Recourse":
        return replace(
            self,
            matrix=self.matrix[kept],
            base=self.base[kept],
            effects=self.effects[kept],
            is_equation=self.is_equation[kept],
            switch=self.switch[kept],
        )

    def with_deviations(self, kept: Flags) -> "Recourse":
        numbers = np.append(np.cumsum(kept) - 1, -1)
        return replace(
            self, deviations=self.deviations.only(kept), effects=self.effects[:, kept], switch=numbers[self.switch]
        )


def check_supported(program: StagedProgram, deviations: Deviations) -> None:
    """Refuse the sets whose worst case need not lie at a vertex, where this search would not be exact."""
    labels = program.value_labels
    moving = np.isin(np.arange(len(labels)), deviations.moved)
    for left, right in program.products[moving[program.products].all(axis=1)]:
        raise UnsupportedError(
            f"{labels[left]} and {labels[right]} multiply each other, and the robust search cannot vary both. "
            "Keep one of the two ranges."
        )
    steps = symbol_steps(program, deviations)
    is_cost = abs(program.cost.slopes).sum(axis=0) > 0
    in_rows = (abs(program.shift).sum(axis=0) > 0) | (abs(program.entries.slopes).sum(axis=0) > 0)
    for deviation in np.flatnonzero(
        (is_cost @ abs(steps) > 0) & ((in_rows @ abs(steps) > 0) | deviations.is_curved & deviations.is_round)
    ):
        reason = "a cost in an ellipsoid" if deviations.is_round else "both a cost and a quantity"
        raise UnsupportedError(
            f"{labels[deviations.value[deviation]]} is {reason}, so the robust search cannot vary it."
        )
    if deviations.is_round and (program.integer & ~program.committed).any():
        raise UnsupportedError("An ellipsoid needs continuous later decisions. Choose the other Set shape.")
    if deviations.is_round:
        scip.require("An ellipsoid")
    continuous = ~(program.committed | program.integer)[program.entry_columns]
    for deviation in (program.entries.slopes[continuous] @ steps).tocoo().col:
        raise UnsupportedError(
            f"{labels[deviations.value[deviation]]} multiplies a later decision, so the robust search cannot vary it."
        )
    for value in deviations.value[
        np.isin(deviations.value, program.row_switch) & (deviations.base[deviations.value] == 0) & ~deviations.is_outage
    ]:
        raise UnsupportedError(
            f"{labels[value]} has a base of 0, from which the robust search cannot vary it. "
            "Raise the base, and put 0 in Low."
        )


def recourse_of(program: StagedProgram, deviations: Deviations, fixed: Floats) -> Recourse:
    """The LP in the columns that are NaN in `fixed`.

    Integer columns among them are relaxed. So are the rows in which a deviation multiplies one, by leaving them out.
    """
    free = np.isnan(fixed)
    symbols, steps = program.symbols(deviations.base), symbol_steps(program, deviations)
    matrix, costs = program.matrix_at(symbols), program.cost.at(symbols)
    # A free column is measured up from its lower bound, or is the difference of two if it has none.
    origin = np.where(free, np.where(np.isfinite(program.lower), program.lower, 0.0), fixed)
    identity = sparse.eye_array(program.width, format="csc")
    spread = sparse.hstack([identity[:, free], -identity[:, free & np.isinf(program.lower)]], format="csr")

    entry_effects = program.entries.slopes @ steps
    entries = np.arange(len(program.entry_columns))
    times_origin = sparse.csr_array(
        (origin[program.entry_columns], (program.entry_rows, entries)), shape=(program.height, len(entries))
    )
    drift = times_origin @ entry_effects + program.shift @ steps
    level = matrix @ origin + program.shift @ symbols
    usable = np.isfinite(level) & ~program.row_committed
    usable[program.entry_rows[(np.diff(entry_effects.indptr) > 0) & free[program.entry_columns]]] = False

    rows, switch = _applying_rows(program, deviations, usable)
    from_below = np.isfinite(program.row_lower[rows])
    is_equation = program.row_lower[rows] == program.row_upper[rows]
    from_above = np.isfinite(program.row_upper[rows]) & ~is_equation
    sides = np.concatenate([rows[from_below], rows[from_above]])
    sign = np.concatenate([np.ones(from_below.sum()), -np.ones(from_above.sum())])
    limit = np.concatenate([program.row_lower[rows[from_below]], program.row_upper[rows[from_above]]])
    signed = sparse.diags_array(sign, format="csr")
    capped = np.flatnonzero(free & np.isfinite(program.upper))
    recourse = Recourse(
        deviations,
        offset=float(costs[:-1] @ origin + costs[-1]),
        cost=costs[:-1] @ spread,
        matrix=sparse.vstack([signed @ matrix[sides] @ spread, -spread[capped]], format="csr"),
        base=np.concatenate([sign * (limit - level[sides]), (origin - program.upper)[capped]]),
        effects=sparse.vstack([-signed @ drift[sides], sparse.csr_array((len(capped), len(deviations)))], format="csr"),
        is_equation=np.pad(is_equation[from_below], (0, from_above.sum() + len(capped))),
        switch=np.concatenate([switch[from_below], switch[from_above], np.full(len(capped), -1)]),
        origin=origin,
        spread=spread,
    )
    recourse.matrix.eliminate_zeros()
    recourse.effects.eliminate_zeros()
    return recourse


def symbol_steps(program: StagedProgram, deviations: Deviations) -> Sparse:
    """How each deviation, taken wholly, changes each symbol."""
    steps = deviations.steps
    left, right = program.products.T
    # An unlimited factor keeps its product unlimited, and that row out of the LP.
    factor = np.where(np.isfinite(deviations.base), deviations.base, 0.0)[:, None]
    products = steps[left].multiply(factor[right]) + steps[right].multiply(factor[left])
    return sparse.vstack([steps, products], format="csr")


def _applying_rows(program: StagedProgram, deviations: Deviations, usable: Flags) -> tuple[Ints, Ints]:
    """The rows that apply somewhere in the set, once for each deviation that switches them on."""
    always = program.row_switch < 0
    always[~always] = deviations.base[program.row_switch[~always]] == 0
    rows = [np.flatnonzero(usable & always)]
    switch = [np.full(len(rows[0]), -1)]
    for deviation in np.flatnonzero(deviations.end == 0):
        rows.append(np.flatnonzero(usable & ~always & np.isin(program.row_switch, deviations.values_of(deviation))))
        switch.append(np.full(len(rows[-1]), deviation))
    return np.concatenate(rows), np.concatenate(switch)
