"""The scenario LPs in Ntaimo's form: minimise q(ω) y with W y >= r(ω) − T(ω) x and 0 <= y <= upper."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.decomposition.stages import TwoStages
from planner.program.linear import LinearProgram
from planner.program.monitor import Monitor, StoppedError
from planner.program.status import Status, UnsupportedError
from planner.solvers.highs import checked
from planner.solvers.resolver import Resolver
from planner.study.arrays import Flags, Floats, Sparse

_WHOLE = 1e-6
_MOST_NUMBERS = 60_000_000


@dataclass(frozen=True)
class SubproblemSolution:
    # A function of the first stage that is below the LP's cost, or if it fails, at most zero wherever it does not.
    cut: Floats
    # None if it fails.
    columns: Floats | None


@dataclass(frozen=True)
class Subproblems:
    """Functions of the first stage are rows of slopes and a constant."""

    matrix: Sparse
    # By scenario: a function for each row, the costs of y, and a function for the cost that y does not change.
    sides: Floats
    costs: Floats
    offsets: Floats
    upper: Floats
    is_binary: Flags

    @property
    def box(self) -> Floats:
        return np.array([np.zeros(len(self.upper)), self.upper])

    def with_row(self, row: Floats, sides: Floats) -> "Subproblems":
        matrix = sparse.vstack([self.matrix, row[None, :]], format="csr")
        return replace(self, matrix=matrix, sides=np.concatenate([self.sides, sides[:, None]], axis=1))

    def with_side(self, path: int, row: int, side: Floats) -> "Subproblems":
        sides = self.sides.copy()
        sides[path, row] = side
        return replace(self, sides=sides)

    def fractions(self, columns: Floats) -> Floats:
        """How far each binary is from whole, and 0 within the tolerance."""
        distances = np.where(self.is_binary, np.abs(columns - np.round(columns)), 0.0)
        return np.where(distances > _WHOLE, distances, 0.0)

    def program(self, path: int, point: Floats, box: Floats | None = None) -> LinearProgram:
        extended, (lower, upper) = np.append(point, 1.0), self.box if box is None else box
        sides, offset = self.sides[path] @ extended, float(self.offsets[path] @ extended)
        return LinearProgram(self.costs[path], lower, upper, self.is_binary, self.matrix, sides, sides + np.inf, offset)

    def solve(
        self, path: int, point: Floats, resolver: Resolver, monitor: Monitor, box: Floats | None = None
    ) -> SubproblemSolution:
        """The `box` is a lower and an upper bound for each column."""
        extended, height = np.append(point, 1.0), self.matrix.shape[0]
        linear = replace(self.program(path, point, box), offset=0.0)
        found = resolver.solve(linear, monitor)
        if fails := found.status is Status.INFEASIBLE:
            found = Resolver().solve(linear.elastic(np.arange(height), np.arange(0)), monitor)
        checked(found)
        if found.duals is None:
            raise StoppedError
        cut = found.duals @ self.sides[path]
        cut[-1] += found.objective - cut @ extended
        return SubproblemSolution(cut, None) if fails else SubproblemSolution(cut + self.offsets[path], found.columns)


def subproblems_of(stages: TwoStages) -> Subproblems:
    program, is_later, paths = stages.later, ~stages.is_first, len(stages.tree)
    origin = program.lower[is_later]
    upper, is_whole = program.upper[is_later] - origin, program.integer[is_later]
    if not is_later.any() or np.isinf(origin).any():
        raise UnsupportedError("It needs later decisions, each with a lower bound.")
    if (upper[is_whole] > 1).any():
        raise UnsupportedError("It needs every later whole number to be a yes or a no, and some of these are counts.")
    if 2 * paths * program.height * (len(stages.columns) + 1) > _MOST_NUMBERS:
        raise UnsupportedError("It keeps every scenario’s rows in memory, and these are too many.")
    sides, costs, offsets = [], [], []
    for path, values in enumerate(stages.tree.values):
        symbols = program.symbols(values)
        (low, high), cost, both = program.row_bounds_at(symbols), program.cost.at(symbols), program.matrix_at(symbols)
        limits, both = np.append(low, -high), sparse.vstack([both, -both], format="csr")
        if not path:
            applies = np.isfinite(limits)
            matrix = both[applies][:, is_later]
        elif (np.isfinite(limits) != applies).any() or (both[applies][:, is_later] != matrix).nnz:
            raise UnsupportedError("It needs fixed recourse, and here the later rows differ between scenarios.")
        sides.append(np.column_stack([-both[applies][:, stages.is_first].toarray(), limits[applies] - matrix @ origin]))
        costs.append(cost[:-1][is_later])
        offsets.append(np.append(cost[:-1][stages.is_first], cost[-1] + costs[-1] @ origin))
    return Subproblems(matrix, np.array(sides), np.array(costs), np.array(offsets), upper, is_whole)
