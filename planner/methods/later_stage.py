"""What is left to decide in one future once today's columns are given, solved quickly for future after future."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from planner.program import highs
from planner.program.highs import Accuracy, Resolver, Solution
from planner.program.linear import LinearProgram
from planner.program.monitor import Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.program.status import SolverError, Status
from planner.study.arrays import Flags, Floats, Ints, Sparse

# A plan's figures come from a solver, so they meet their rows only this closely.
_TOLERANCE = 1e-6
_BATCH = 50


def batches(count: int) -> list[Ints]:
    """Runs of futures that share a warm start. They do not depend on the workers, so results do not either."""
    return np.array_split(np.arange(count), min(count, max(4, math.ceil(count / _BATCH))))


class LaterStage:
    """Today's columns move to the right-hand side, and a row that is left with one column becomes its bound."""

    def __init__(self, program: StagedProgram, is_today: Flags) -> None:
        self.program = program
        self.columns = np.flatnonzero(~is_today)
        self._is_today = is_today
        position = np.cumsum(~is_today) - 1
        is_later = ~is_today[program.entry_columns]
        varies = np.diff(program.entries.slopes.indptr) > 0
        counts = np.bincount(program.entry_rows[is_later], minlength=program.height)
        is_bound = is_later & (counts[program.entry_rows] == 1) & ~varies & (program.entries.constant != 0)
        self._bound_rows = program.entry_rows[is_bound]
        self._bound_columns = position[program.entry_columns[is_bound]]
        self._bound_factors = program.entries.constant[is_bound]
        self._empty_rows = np.flatnonzero(counts == 0)
        counts[self._bound_rows] = 0
        self._rows = np.flatnonzero(counts)
        self._entries = np.flatnonzero(is_later & ~is_bound)
        self._structure = position[program.entry_columns[self._entries]], np.append(0, np.cumsum(counts[self._rows]))
        self._matrix = None if varies[self._entries].any() else self._matrix_of(program.entries.constant)
        self._cost = None if program.cost.slopes[self.columns].nnz else program.cost.constant[self.columns]
        self._integer = program.integer[self.columns]

    def at(self, today: Floats, values: Floats) -> LinearProgram | None:
        """None where the bounds alone rule out every operation. Only today's entries of `today` are read."""
        program, symbols = self.program, self.program.symbols(values)
        given = np.where(self._is_today, today, 0.0)
        entries, costs = program.entries.at(symbols), program.cost.at(symbols)
        activity = np.bincount(program.entry_rows, entries * given[program.entry_columns], program.height)
        row_lower, row_upper = (side - activity for side in program.row_bounds_at(symbols))
        excess = np.maximum(row_lower, -row_upper)[self._empty_rows]
        if (excess > _TOLERANCE * (1 + np.abs(activity[self._empty_rows]))).any():
            return None
        lower, upper = program.lower[self.columns], program.upper[self.columns]
        ends = row_lower[self._bound_rows] / self._bound_factors, row_upper[self._bound_rows] / self._bound_factors
        np.maximum.at(lower, self._bound_columns, np.where(self._bound_factors > 0, *ends))
        np.minimum.at(upper, self._bound_columns, np.where(self._bound_factors < 0, *ends))
        if self._integer.any():
            lower = np.where(self._integer, np.ceil(lower - _TOLERANCE), lower)
            upper = np.where(self._integer, np.floor(upper + _TOLERANCE), upper)
        if (lower - upper > _TOLERANCE).any():
            return None
        return LinearProgram(
            costs[self.columns] if self._cost is None else self._cost,
            lower,
            np.maximum(lower, upper),
            self._integer,
            self._matrix_of(entries) if self._matrix is None else self._matrix,
            row_lower[self._rows],
            row_upper[self._rows],
            offset=float(costs[:-1] @ given + costs[-1]),
        )

    def _matrix_of(self, entries: Floats) -> Sparse:
        return sparse.csr_array((entries[self._entries], *self._structure), shape=(len(self._rows), len(self.columns)))


class Operator:
    """Finds the best operation in one future after another. For one thread at a time."""

    def __init__(self, later: LaterStage, accuracy: Accuracy, monitor: Monitor) -> None:
        self._later, self._accuracy, self._monitor = later, accuracy, monitor.telling(None)
        self._resolver = Resolver()

    def operate(self, today: Floats, values: Floats) -> Solution:
        """With every column of the program and the whole cost, or with no columns where the plan fails."""
        linear = self._later.at(today, values)
        if linear is None:
            return Solution(Status.INFEASIBLE, bound=math.inf)
        if not len(linear.cost):
            return Solution(Status.OPTIMAL, linear.offset, linear.offset, today)
        solution = self._resolver.solve(linear, self._monitor)
        if solution.columns is not None:
            whole = solution.columns[linear.integer]
            if (np.abs(whole - np.round(whole)) > 1e-9).any():
                solution = highs.solve(linear, self._accuracy, self._monitor)
        if solution.status is Status.NO_SOLUTION:
            raise StoppedError
        if solution.status is Status.UNBOUNDED:
            raise SolverError("The cost can fall without limit in one of the futures. Look for a negative cost.")
        if solution.columns is None:
            return solution
        columns = today.copy()
        columns[self._later.columns] = highs.cleaned(solution.columns, linear)
        return replace(solution, columns=columns)
