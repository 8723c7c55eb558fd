"""D² cuts: the same coefficients in every scenario, with right-hand sides that are linear in the first stage."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.disjunctive.envelopes import Polyhedron
from planner.methods.disjunctive.subproblems import Subproblems
from planner.program.linear import Assembly
from planner.program.monitor import Monitor, StoppedError
from planner.program.status import Status
from planner.solvers import highs
from planner.solvers.highs import Accuracy
from planner.study.arrays import Floats, Ints

_VIOLATED = 1e-6
_MOST_TRIES = 5


@dataclass(frozen=True)
class Cut:
    # The disjunction variable.
    column: int
    coefficients: Floats
    # By scenario, two functions. The true right-hand side is the lesser.
    pieces: Floats
    # For each, its multipliers on the rows before this one, and what the bounds add.
    multipliers: Floats
    constants: Floats


@dataclass(frozen=True)
class Convexified:
    """The subproblems, whose last rows are these cuts. They hold for every first stage in the region."""

    problems: Subproblems
    region: Polyhedron
    cuts: tuple[Cut, ...] = ()

    def row_of(self, cut: int) -> int:
        return int(self.problems.matrix.shape[0]) - len(self.cuts) + cut

    def tightened(
        self, point: Floats, solutions: Floats, probabilities: Floats, monitor: Monitor, *, insists: bool = False
    ) -> "Convexified | None":
        """With one more cut, if these LP solutions violate one.

        By section 4.5.1, it is on the most fractional column of the first scenario that has one, and uses only the cuts
        on earlier columns. Where that gives none and it `insists`, it is for that scenario alone and uses them all.
        """
        fractions = self.problems.fractions(solutions)
        paths, columns = np.nonzero(fractions)
        ranked = list(dict.fromkeys(columns[np.lexsort((-fractions[paths, columns], paths))].tolist()))[:_MOST_TRIES]
        tries = [(column, np.flatnonzero(fractions[:, column]), column) for column in ranked]
        tries += [(column, among[:1], fractions.shape[1]) for column, among, _ in tries] * insists
        for column, among, before in tries:
            chances = (probabilities[among] + 1e-9) / (probabilities[among] + 1e-9).sum()
            if cut := self._common_cut(column, before, point, among, chances, solutions[among], monitor):
                sides = self.region.envelopes_of_pairs(cut.pieces, point, monitor)
                return replace(self, problems=self.problems.with_row(cut.coefficients, sides), cuts=(*self.cuts, cut))
        return None

    def with_cuts(self, others: Subproblems, point: Floats) -> Subproblems:
        """Of other scenarios, for this first stage alone. The coefficients and multipliers are common to all."""
        extended = np.append(point, 1.0)
        for cut in self.cuts:
            levels = (others.sides @ extended @ cut.multipliers.T + cut.constants).min(axis=1)
            others = others.with_row(cut.coefficients, np.pad(levels[:, None], ((0, 0), (len(point), 0))))
        return others

    def _common_cut(
        self, column: int, before: int, point: Floats, among: Ints, chances: Floats, solutions: Floats, monitor: Monitor
    ) -> Cut | None:
        """The C³ program (3.10) over some scenarios, with the earlier cuts that are on columns `before` this number."""
        problems, width = self.problems, len(self.problems.upper)
        rows = np.array([True] * self.row_of(0) + [each.column < before for each in self.cuts], dtype=bool)
        capped, identity = np.flatnonzero(np.isfinite(problems.upper)), sparse.eye_array(width, format="csr")
        # Each side of the disjunction has the rows, the upper bounds, and last its own row.
        matrices = [
            sparse.vstack([problems.matrix[rows], -identity[capped], sign * identity[[column]]]) for sign in (-1, 1)
        ]
        constants = [np.append(-problems.upper[capped], side) for side in (0.0, 1.0)]
        sides, assembly = problems.sides[:, rows], Assembly()
        coefficients, heights = assembly.columns(width, -1.0, 1.0), assembly.columns(len(among), -1.0, 1.0)
        assembly.charge(coefficients, chances @ solutions)
        assembly.charge(heights, -chances)
        multipliers = [assembly.columns(matrix.shape[0]) for matrix in matrices]
        for matrix, constant, own in zip(matrices, constants, multipliers, strict=True):
            levels = np.hstack([sides[among] @ np.append(point, 1.0), np.tile(constant, (len(among), 1))])
            assembly.rows((-matrix.T, own), (1.0, coefficients), lower=0.0)
            assembly.rows((levels, own), (-1.0, heights), lower=0.0)
            # Otherwise both halves of an equation could grow together.
            assembly.charge(own, 1e-9)
        found = highs.solve(assembly.finish(), Accuracy(0.0), monitor)
        if found.status is Status.NO_SOLUTION:
            raise StoppedError
        if found.columns is None or found.objective > -_VIOLATED:
            return None
        # From the multipliers alone, so that the cut is valid whatever the solver's tolerances.
        weights, height = [found.columns[own] for own in multipliers], sides.shape[1]
        on_rows = np.zeros((2, len(rows)))
        on_rows[:, rows] = [each[:height] for each in weights]
        rest = np.array([each[height:] @ constant for each, constant in zip(weights, constants, strict=True)])
        pieces = on_rows @ problems.sides
        pieces[:, :, -1] += rest
        row = np.maximum(*(each @ matrix for each, matrix in zip(weights, matrices, strict=True)))
        return Cut(
            column,
            np.where(np.abs(row) < 1e-11, 0.0, row),
            np.where(np.abs(pieces) < 1e-11, 0.0, pieces),
            on_rows,
            rest,
        )
