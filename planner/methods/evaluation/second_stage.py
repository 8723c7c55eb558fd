"""What is left to decide in one future once today's columns are given, solved quickly for future after future."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from scipy import sparse

from planner.program.linear import LinearProgram
from planner.program.monitor import Monitor
from planner.program.staged import StagedProgram
from planner.program.status import SolverError, Status
from planner.solvers import highs
from planner.solvers.enumeration import Enumerator
from planner.solvers.highs import Accuracy, Solution, checked
from planner.solvers.resolver import Resolver
from planner.study.arrays import Flags, Floats, Ints, Sparse

# A plan's figures come from a solver, so they meet their rows only this closely.
_TOLERANCE = 1e-6
_BATCH = 50
_ROUGH = Accuracy(0.02, is_lean=True)


def batches(count: int) -> list[Ints]:
    """Runs of futures that share a warm start. They do not depend on the workers, so results do not either."""
    return np.array_split(np.arange(count), min(count, max(4, math.ceil(count / _BATCH))))


class Effort(Enum):
    """How far to go where a future's LP does not come out whole."""

    BOUND = auto()
    # Only around the LP's solution.
    GUESS = auto()
    FULL = auto()


@dataclass(frozen=True)
class Dual:
    # The LP's cost, or where it fails, how far it is from feasible.
    value: float
    # How that changes with each of the program's rows.
    duals: Floats
    fails: bool = False


@dataclass(frozen=True)
class _Instance:
    linear: LinearProgram
    # The upper bounds as they came out, even where that is below the lower ones.
    upper: Floats
    # What each row that became a bound asks of its column.
    lower_bounds: Floats
    upper_bounds: Floats
    # The bounds of the rows that have no later column, and how far they may miss zero.
    empty_lower: Floats
    empty_upper: Floats
    margin: Floats


class SecondStage:
    """Today's columns move to the right-hand side, and a row that is left with one column becomes its bound."""

    def __init__(self, program: StagedProgram, is_first_stage: Flags) -> None:
        self.program = program
        self.columns = np.flatnonzero(~is_first_stage)
        self._is_first_stage = is_first_stage
        position = np.cumsum(~is_first_stage) - 1
        is_later = ~is_first_stage[program.entry_columns]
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
        self._entry_rows = np.repeat(np.arange(len(self._rows)), counts[self._rows])
        self._matrix = None if varies[self._entries].any() else self._matrix_of(program.entries.constant)
        self._cost = None if program.cost.slopes[self.columns].nnz else program.cost.constant[self.columns]
        self._integer = program.integer[self.columns]
        self._lower, self._upper = program.lower[self.columns], program.upper[self.columns]
        self._coupling = np.flatnonzero(~is_later)
        self._coupled_rows, self._coupled_columns = program.entry_rows[~is_later], program.entry_columns[~is_later]

    @property
    def is_certain(self) -> bool:
        """Whether only bounds differ between futures, so that one future's duals are feasible in all."""
        return self._matrix is not None and self._cost is not None

    def at(self, first_stage: Floats, values: Floats) -> LinearProgram | None:
        """None where the bounds alone rule out every operation. Only today's entries of `today` are read."""
        instance = self.instance(first_stage, values)
        return None if self.conflict(instance) else instance.linear

    def instance(self, first_stage: Floats, values: Floats) -> "_Instance":
        program, symbols = self.program, self.program.symbols(values)
        given = np.where(self._is_first_stage, first_stage, 0.0)
        entries, costs = program.entries.at(symbols), program.cost.at(symbols)
        coupled = entries[self._coupling] * given[self._coupled_columns]
        activity = np.bincount(self._coupled_rows, coupled, program.height)
        row_lower, row_upper = (side - activity for side in program.row_bounds_at(symbols))
        lower, upper = self._lower.copy(), self._upper.copy()
        ends = row_lower[self._bound_rows] / self._bound_factors, row_upper[self._bound_rows] / self._bound_factors
        lower_bounds, upper_bounds = np.where(self._bound_factors > 0, *ends), np.where(self._bound_factors < 0, *ends)
        np.maximum.at(lower, self._bound_columns, lower_bounds)
        np.minimum.at(upper, self._bound_columns, upper_bounds)
        if self._integer.any():
            lower = np.where(self._integer, np.ceil(lower - _TOLERANCE), lower)
            upper = np.where(self._integer, np.floor(upper + _TOLERANCE), upper)
        linear = LinearProgram(
            costs[self.columns] if self._cost is None else self._cost,
            lower,
            np.maximum(lower, upper),
            self._integer,
            self._matrix_of(entries) if self._matrix is None else self._matrix,
            row_lower[self._rows],
            row_upper[self._rows],
            offset=float(costs[:-1] @ given + costs[-1]),
        )
        margin = _TOLERANCE * (1 + np.abs(activity[self._empty_rows]))
        return _Instance(
            linear, upper, lower_bounds, upper_bounds, row_lower[self._empty_rows], row_upper[self._empty_rows], margin
        )

    def conflict(self, instance: "_Instance") -> "Dual | None":
        """The proof that the bounds alone clash, if they do."""
        excess = np.maximum(instance.empty_lower, -instance.empty_upper)
        if (excess > instance.margin).any():
            worst, duals = int(np.argmax(excess - instance.margin)), np.zeros(self.program.height)
            duals[self._empty_rows[worst]] = 1 if instance.empty_lower[worst] > 0 else -1
            return Dual(float(excess[worst]), duals, fails=True)
        overlap = instance.linear.lower - instance.upper
        if (crossed := overlap > _TOLERANCE).any():
            no_duals, pushing = np.zeros(len(self._rows)), crossed.astype(float)
            duals = self.duals(instance, no_duals, pushing) + self.duals(instance, no_duals, -pushing)
            return Dual(float(overlap[crossed].sum()), duals, fails=True)
        return None

    def duals(self, instance: "_Instance", of_rows: Floats, reduced_costs: Floats) -> Floats:
        """For all the program's rows. A column's reduced cost goes to one row that sets the bound that it is at."""
        duals, columns = np.zeros(self.program.height), self._bound_columns
        duals[self._rows] = of_rows
        own = reduced_costs[columns]
        is_active = np.where(
            own > 0,
            instance.lower_bounds >= instance.linear.lower[columns],
            instance.upper_bounds <= instance.upper[columns],
        )
        active = np.flatnonzero(is_active & (np.abs(own) > 1e-9))
        active = active[np.unique(columns[active], return_index=True)[1]]
        duals[self._bound_rows[active]] = own[active] / self._bound_factors[active]
        return duals

    def charged(self, linear: LinearProgram, duals: Floats) -> Floats:
        """The duals times the matrix, without the cost of transposing it."""
        amounts = linear.matrix.data * duals[self._entry_rows]
        return np.bincount(self._structure[0], amounts, len(self.columns)).astype(float)

    def _matrix_of(self, entries: Floats) -> Sparse:
        return sparse.csr_array((entries[self._entries], *self._structure), shape=(len(self._rows), len(self.columns)))


class Operator:
    """Finds the best operation in one future after another. For one thread at a time."""

    def __init__(self, later: SecondStage, accuracy: Accuracy, monitor: Monitor) -> None:
        self._later, self._accuracy, self._monitor = later, accuracy, monitor.with_listener(None)
        self._resolver = Resolver()
        self._enumerator: Enumerator | None = None

    def operate(self, first_stage: Floats, values: Floats, effort: Effort = Effort.FULL) -> Solution:
        """With every column of the program and the whole cost, or with no columns where the plan fails.

        With less than full effort, there may be only a bound.
        """
        linear = self._later.at(first_stage, values)
        if linear is None:
            return Solution(Status.INFEASIBLE, bound=math.inf)
        if not len(linear.cost):
            return Solution(Status.OPTIMAL, linear.offset, linear.offset, first_stage)
        solution = checked(self._resolver.solve(linear, self._monitor))
        if solution.columns is not None and not _is_whole(solution.columns)[linear.integer].all():
            solution = self._search(linear, solution, effort)
        if solution.columns is None:
            return solution
        columns = first_stage.copy()
        columns[self._later.columns] = highs.cleaned(solution.columns, linear)
        return replace(solution, columns=columns)

    def _search(self, linear: LinearProgram, relaxed: Solution, effort: Effort) -> Solution:
        assert relaxed.columns is not None
        found = Solution(Status.NO_SOLUTION, bound=relaxed.objective)
        if effort is Effort.BOUND:
            return found
        self._enumerator = self._enumerator or Enumerator(linear)
        if self._enumerator.applies and (found := self._enumerator.solve(linear, relaxed)).columns is not None:
            return found
        if effort is Effort.FULL:
            return checked(highs.solve(linear, self._accuracy, self._monitor))
        lower = np.where(linear.integer & _is_whole(relaxed.columns), np.round(relaxed.columns), linear.lower)
        guess = highs.solve(replace(linear, lower=lower), _ROUGH, self._monitor)
        return found if guess.columns is None else replace(guess, status=Status.FEASIBLE, bound=found.bound)


class DualOracle:
    """Finds the duals of one future's LP after another. For one thread at a time."""

    def __init__(self, later: SecondStage, monitor: Monitor) -> None:
        self._later, self._monitor = later, monitor.with_listener(None)
        self._resolver, self._easing = Resolver(), Resolver()
        self._eased: tuple[Sparse, LinearProgram] | None = None

    @property
    def basis(self) -> object:
        return self._resolver.basis

    def solve(self, first_stage: Floats, values: Floats, basis: object = None) -> Dual:
        later = self._later
        instance = later.instance(first_stage, values)
        if conflict := later.conflict(instance):
            return conflict
        linear, cost = instance.linear, instance.linear.cost
        if not len(cost):
            return Dual(linear.offset, np.zeros(later.program.height))
        solution = checked(self._resolver.solve(linear, self._monitor, duals_only=True, basis=basis))
        if fails := solution.duals is None:
            solution, cost = (
                checked(self._easing.solve(self._elastic(linear), self._monitor, duals_only=True)),
                0 * cost,
            )
        if solution.duals is None or (fails and solution.objective <= 0):
            raise SolverError("The solver cannot tell whether a future can be met.")
        duals = later.duals(instance, solution.duals, cost - later.charged(linear, solution.duals))
        return Dual(solution.objective, duals, fails)

    def _elastic(self, linear: LinearProgram) -> LinearProgram:
        """Its optimum is the least total by which the rows must be missed."""
        rows = np.arange(len(linear.row_lower))
        # The same matrix keeps the resolver's basis.
        if self._eased is None or self._eased[0] is not linear.matrix:
            self._eased = linear.matrix, linear.relaxed().elastic(rows, rows)
        held = self._eased[1]
        bounded = linear.with_slack_bounds(2 * len(rows))
        return replace(bounded, cost=held.cost, integer=held.integer, matrix=held.matrix, offset=0.0)


def _is_whole(columns: Floats) -> Flags:
    is_whole: Flags = np.abs(columns - np.round(columns)) <= 1e-9
    return is_whole
