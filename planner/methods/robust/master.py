"""The master problem: commitments against the futures found so far."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.methods.decomposition.l_shaped import solve_l_shaped
from planner.methods.decomposition.stages import is_worth_decomposing
from planner.methods.robust.costs import ascent_of
from planner.methods.robust.deviations import Deviations
from planner.methods.robust.hulls import with_hull_cuts
from planner.methods.trees.extensive_form import ExtensiveForm, Fixed, as_fixed, build_extensive_form
from planner.methods.trees.risk import WorstPath
from planner.methods.trees.sums import searched_by_counts
from planner.methods.trees.task import Task
from planner.methods.trees.tightened_tree import has_twins, solve_tightened_form
from planner.methods.trees.whole_tree import as_hint, in_paths, solve_form, solve_future, telling_root
from planner.program.linear import boxed
from planner.program.monitor import Executor, Monitor
from planner.program.rounding import knapsack_rows
from planner.program.staged import StagedProgram
from planner.program.status import SolverError, Status, is_closed
from planner.solvers import highs
from planner.solvers.highs import FEW_INTEGERS, Accuracy, Solution
from planner.study.arrays import Floats
from planner.uncertainty.tree import ScenarioTree, fan

_WARM_UP_GAP = 1e-4
_NEARBY_GAP = 5e-4
_WARM_UP_ROUNDS_PER_PERIOD = 3


class RobustMaster:
    """Holds a copy of the recourse for each future, so its bound is valid even with integer recourse.

    Over many periods a future may get a sketch instead: a copy without the rows that link periods.
    Sketches share every period in which their values agree, so dozens cost little more than one copy,
    and as relaxations they keep the bound valid. A future whose sketch proves too weak gets its copy.
    With an executor, a master that has grown large is decomposed, so that cuts stand in for its copies.
    """

    def __init__(
        self,
        program: StagedProgram,
        deviations: Deviations,
        base: Floats,
        weight: float,
        fixed: Fixed,
        executor: Executor | None,
    ) -> None:
        self._program = program
        self._unlinked = program.without_links()
        self._deviations = deviations
        # The first copy takes the weight that the worst case leaves. It counts for the worst only if it is in the set.
        is_apart = weight < 1 and not np.array_equal(base, deviations.base)
        self._measure = WorstPath(weight, int(is_apart))
        self._fixed, self._executor = fixed, executor
        self._copies = [base] * is_apart + [deviations.base]
        self._sketches: list[Floats] = []
        self._copy_against: dict[bytes, int] = {}
        self.futures = [deviations.base]
        self._undecided = program.integer & program.committed
        self._undecided[list(fixed)] = False
        self._is_large = self._undecided.sum() > FEW_INTEGERS

    def has_copy(self, values: Floats, commitments: Floats) -> bool:
        return _is_among(values, self._copies[self._measure.first :])

    def warm_up(self, monitor: Monitor) -> None:
        """Gather sketches on the LP relaxation, where a round costs next to nothing."""
        program = self._program
        if not self._is_large or not program.row_links_periods.any():
            return
        relaxed = self._unlinked.relaxed()
        for _ in range(_WARM_UP_ROUNDS_PER_PERIOD * program.periods):
            solution = self._solve(relaxed, self._fixed, Accuracy(0.0), monitor, None)
            if solution.columns is None:
                return
            ascend = ascent_of(relaxed, self._deviations, solution.columns, monitor)
            is_known = _is_among(ascend.point, self._copies + self._sketches)
            if is_known or is_closed(ascend.cost, solution.objective, _WARM_UP_GAP):
                break
            self.futures.append(ascend.point)
            self._sketches.append(ascend.point)
        if self._sketches and self._measure.weight == 1:
            # The base values carry no weight of their own here, so they are just another future.
            self._sketches.append(self._copies.pop())

    def solve(self, accuracy: Accuracy, monitor: Monitor, start: Floats | None, reach: float = np.inf) -> Solution:
        """A commitment with no bound of its own goes no further than the reach."""
        # From a start that has withstood the adversary, what is left is mainly proof.
        accuracy = replace(accuracy, is_lean=start is not None)
        program = self._program
        if reach < np.inf:
            lower, upper = boxed(program.lower, program.upper, np.where(program.committed, reach, np.inf))
            program = replace(program, lower=lower, upper=upper)
        return self._solve(program, self._fixed, accuracy, monitor, start)

    def solve_near(self, previous: Floats, accuracy: Accuracy, monitor: Monitor) -> Solution:
        """A quick, good solution that keeps whatever the previous one and the LP relaxation agree on."""
        # A master that is decomposed dives for its own solutions, in less time than its whole relaxation takes.
        if not self._is_large or self._decomposed(self._program, self._fixed, accuracy, None):
            return Solution(Status.NO_SOLUTION)
        relaxation = self._solve(self._program.relaxed(), self._fixed, accuracy, monitor, None)
        if relaxation.columns is None:
            return Solution(Status.NO_SOLUTION)
        agreed = self._undecided & (np.abs(relaxation.columns - previous) < 1e-6)
        fixed = {**self._fixed, **as_fixed(np.where(agreed, previous, np.nan))}
        accuracy = replace(accuracy, gap=max(accuracy.gap, _NEARBY_GAP))
        # The restricted problem's own bound says nothing about the master.
        return replace(self._solve(self._program, fixed, accuracy, monitor, None), bound=relaxation.bound)

    def add(self, values: Floats, commitments: Floats, wanted: float, accuracy: Accuracy, monitor: Monitor) -> None:
        """Add a future, as a sketch if that shows the commitments to cost at least what is wanted there."""
        self.futures.append(values)
        if self._sketches and not _is_among(values, self._sketches):
            sketched = solve_future(self._unlinked, values, as_fixed(commitments), accuracy, monitor).bound
            if sketched >= wanted:
                self._sketches.append(values)
                return
        # Every copy weighs on the proof of a large master, so a worse future for the same plan takes over its copy.
        at = len(self._copies)
        if self._is_large:
            at = self._copy_against.setdefault(commitments.tobytes(), at)
        self._copies[at : at + 1] = [values]

    @property
    def _tree(self) -> ScenarioTree:
        """All the probability is on the first path, the base values, which take the weight that the worst leaves."""
        values = np.array(self._copies + self._sketches)
        return fan([""] * len(values), np.eye(1, len(values))[0], values, self._program.periods)

    def _decomposed(
        self, program: StagedProgram, fixed: Fixed, accuracy: Accuracy, start: Floats | None
    ) -> Task | None:
        """The master as a task for the L-shaped method, where that is the quicker way."""
        if not self._executor or self._sketches:
            return None
        task = Task(program, self._tree, self._measure, fixed, accuracy, self._executor, start)
        return task if is_worth_decomposing(task, integer_recourse=False) else None

    def _solve(
        self, program: StagedProgram, fixed: Fixed, accuracy: Accuracy, monitor: Monitor, start: Floats | None
    ) -> Solution:
        if task := self._decomposed(program, fixed, accuracy, start):
            # One model can tell an unbounded master from a failure, and cuts cannot.
            with suppress(SolverError):
                return solve_l_shaped(task, monitor)
        tree, copies = self._tree, len(self._copies)
        values, paths = tree.values, len(tree)
        known_at = tree.known_at.copy()
        for period in range(program.periods if self._sketches else 0):
            in_period = values[copies:, program.value_period == period]
            known_at[copies:, period] = copies + 1 + np.unique(in_period, axis=0, return_inverse=True)[1]
        form = build_extensive_form(
            program, replace(tree, known_at=known_at), self._measure, fixed, unlinked=range(copies, paths)
        )
        if self._is_large and has_twins(form.linear):
            return solve_tightened_form(form, program, accuracy, monitor, start)
        if start is not None and self._is_large:
            return _prove(form, accuracy, monitor, start)
        return solve_form(form, accuracy, monitor, start)


def _prove(form: ExtensiveForm, accuracy: Accuracy, monitor: Monitor, start: Floats) -> Solution:
    """With the cuts that a good start allows."""
    linear, hint, quiet = form.linear, as_hint(form, start), monitor.with_listener(None)
    assert hint is not None
    lower, upper = (np.where(linear.integer & ~np.isnan(hint), hint, each) for each in (linear.lower, linear.upper))
    if not len(knapsacks := knapsack_rows(linear)):
        return solve_form(form, accuracy, monitor, start)
    known = highs.solve(replace(linear, lower=lower, upper=upper), accuracy, quiet)
    if known.columns is None:
        return solve_form(form, accuracy, monitor, start)
    linear = with_hull_cuts(linear, known.objective, accuracy, quiet)
    best = Solution(Status.FEASIBLE, known.objective, columns=known.columns)
    return in_paths(form, searched_by_counts(linear, knapsacks, best, accuracy, telling_root(form, monitor), None))


def _is_among(values: Floats, futures: list[Floats]) -> bool:
    return any(np.array_equal(values, future) for future in futures)
