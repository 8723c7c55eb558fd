"""A program on a tree that branches once, split into what is decided before the branching and after."""

from dataclasses import dataclass, replace

import numpy as np

from planner.methods.trees.extensive_form import Fixed, decided_at_root, with_fixed
from planner.methods.trees.task import Task
from planner.program.linear import LinearProgram
from planner.program.staged import StagedProgram
from planner.program.status import UnsupportedError
from planner.study.arrays import Flags, Floats, Ints
from planner.uncertainty.tree import ScenarioTree, branches_once

# From benchmarks/stochastic.py. Sizes are nonzeros of the extensive form.
_SIZE_TO_DECOMPOSE, _SIZE_TO_DECOMPOSE_AN_LP, _PATHS_TO_DECOMPOSE_AN_LP = 15_000, 100_000, 100
_INTEGER_RECOURSE_TO_DECOMPOSE = 500
# A search tree without the solver's cuts copes with only so many.
_MOST_BINARIES_IN_A_MASTER = 100
_COLUMNS_OF_A_HEAVY_SCENARIO = 5_000


@dataclass(frozen=True)
class TwoStages:
    # Without the first stage's own rows and costs.
    later: StagedProgram
    tree: ScenarioTree
    is_first: Flags
    first: LinearProgram
    # The whole program, with no whole numbers.
    relaxed: StagedProgram

    @property
    def columns(self) -> Ints:
        return np.flatnonzero(self.is_first)

    @property
    def has_integer_recourse(self) -> bool:
        return bool((self.later.integer & ~self.is_first & (self.later.lower < self.later.upper)).any())

    @property
    def is_binary_where_integer(self) -> bool:
        return bool((self.first.upper - self.first.lower <= 1)[self.first.integer].all())

    @property
    def is_binary(self) -> bool:
        """Whether every first-stage column that is not fixed is a yes or a no."""
        first = self.first
        return bool(((first.lower >= first.upper) | (first.integer & (first.upper - first.lower == 1))).all())

    @property
    def is_heavy(self) -> bool:
        """Whether one scenario's LP takes far longer than the master's, so that each cut must count."""
        return int((~self.is_first).sum()) >= _COLUMNS_OF_A_HEAVY_SCENARIO

    def require_binary(self) -> None:
        if not self.is_binary:
            raise UnsupportedError(
                "It needs every decision of today to be a yes or a no, and some of these are amounts."
            )

    def distance_from(self, point: Floats) -> Floats:
        """The number of yes-or-no columns that differ from this point, as slopes and a constant."""
        slopes = np.where(self.first.lower < self.first.upper, np.where(point > self.first.lower, -1.0, 1.0), 0.0)
        return np.append(slopes, -slopes @ point)

    def widened(self, point: Floats) -> Floats:
        """A first-stage point among all the program's columns, with NaN for the others."""
        columns = np.full(self.later.width, np.nan)
        columns[self.is_first] = point
        return columns


def split(program: StagedProgram, tree: ScenarioTree, fixed: Fixed) -> TwoStages:
    if not branches_once(tree):
        raise UnsupportedError("It needs two stages, and this tree branches more than once.")
    is_first, bounded = decided_at_root(program, tree), with_fixed(program, fixed)
    symbols = program.symbols(tree.values[0])
    varies = (tree.values != tree.values[0]).any(axis=0)
    varies = np.append(varies, varies[program.products].any(axis=1))
    is_own = ~program.rows_with(varies)
    is_own[program.entry_rows[~is_first[program.entry_columns]]] = False
    rows, columns = np.flatnonzero(is_own), np.flatnonzero(is_first)
    row_lower, row_upper = program.row_bounds_at(symbols)
    # As in the whole tree, only what every scenario pays alike escapes the probabilities.
    is_shared = np.append(is_first, False) & (abs(program.cost.slopes) @ varies == 0)
    shared = np.where(is_shared, program.cost.at(symbols), 0.0)
    first = LinearProgram(
        shared[columns],
        bounded.lower[columns],
        bounded.upper[columns],
        program.integer[columns],
        program.matrix_at(symbols)[rows][:, columns],
        row_lower[rows],
        row_upper[rows],
    )
    rest = replace(program.cost, constant=program.cost.constant - shared)
    return TwoStages(replace(program.without_rows(is_own), costs={"": rest}), tree, is_first, first, bounded.relaxed())


def with_count(task: Task) -> Task:
    """With a further first-stage integer: how many of the free binaries are 1.

    Where capacity comes in large steps, the relaxation opens a fractional number of sites. One branch on that number
    does what hundreds on single sites do not.
    """
    program = with_fixed(task.program, task.fixed)
    members = np.flatnonzero(program.is_binary & (program.lower < program.upper) & decided_at_root(program, task.tree))
    wider = task.program.with_commitments(np.zeros(1), np.full(1, float(len(members))), np.ones(1, dtype=bool))
    columns, factors = np.append(members, program.width), np.append(np.ones(len(members)), -1.0)
    start = None if task.start is None else np.append(task.start, task.start[members].sum())
    return replace(task, program=wider.with_rows([(columns, factors), (columns, -factors)]), start=start)


def is_worth_decomposing(task: Task, *, integer_recourse: bool) -> bool:
    if (
        not branches_once(task.tree)
        or (stages := split(task.program, task.tree, task.fixed)).has_integer_recourse != integer_recourse
    ):
        return False
    is_first, integers = decided_at_root(task.program, task.tree), task.free_integers
    is_small = stages.is_binary_where_integer and bool((integers & is_first).sum() <= _MOST_BINARIES_IN_A_MASTER)
    if integer_recourse:
        later = len(task.tree) * int((integers & ~is_first).sum())
        return is_small and stages.is_binary and later >= _INTEGER_RECOURSE_TO_DECOMPOSE
    if integers.any():
        return is_small and task.size >= _SIZE_TO_DECOMPOSE
    return len(task.tree) >= _PATHS_TO_DECOMPOSE_AN_LP and task.size >= _SIZE_TO_DECOMPOSE_AN_LP
