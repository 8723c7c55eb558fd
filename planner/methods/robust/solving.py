"""Two-stage robust programs: min over x of c x + max over u in U(x) of min over y in Y(x, u) of d y."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

from planner.methods.robust.adversary import Adversary
from planner.methods.robust.assignments import assignments_of
from planner.methods.robust.branch_and_cut import solve_by_branch_and_cut
from planner.methods.robust.ccg import Generation, RobustSolution
from planner.methods.robust.costs import deviates_in_cost, solve_with_switched_order
from planner.methods.robust.dependence import dependent_set
from planner.methods.robust.dependent_master import DependentMaster, Refinements, Variant, can_be_scaled
from planner.methods.robust.deviations import Deviations
from planner.methods.robust.master import RobustMaster
from planner.methods.robust.recourse import check_supported
from planner.methods.trees.extensive_form import Fixed, with_fixed
from planner.program.monitor import Executor, Monitor
from planner.program.staged import StagedProgram
from planner.program.status import Status, UnsupportedError
from planner.program.worst_case import WorstCase
from planner.solvers.highs import Accuracy, Solution
from planner.uncertainty.sets import UncertaintySet

_NEEDS_A_FIXED_SET = "It needs a set that is fixed or can be made so, and this one depends on decisions."
_SITES_TO_BRANCH_AND_CUT = 12


@dataclass(frozen=True)
class RobustTask:
    program: StagedProgram
    uncertainty: UncertaintySet
    fixed: Fixed
    accuracy: Accuracy
    executor: Executor
    refinements: Refinements = field(default_factory=Refinements)

    @property
    def bounded(self) -> StagedProgram:
        """With what is fixed among its bounds."""
        return with_fixed(self.program, self.fixed)


def check_robust(program: StagedProgram, uncertainty: UncertaintySet) -> None:
    """Raises the reason why no method can search this set, if there is one."""
    deviations = dependent_set(program, uncertainty)
    check_supported(program, deviations.deviations)
    if not deviations.is_fixed:
        DependentMaster(program, deviations, uncertainty.base, 1.0, Variant.PARAMETRIC, Refinements())


def can_be_fixed(task: RobustTask) -> bool:
    deviations = dependent_set(program := task.bounded, task.uncertainty)
    return deviations.is_fixed or can_be_scaled(program, deviations)


def is_assignment(task: RobustTask) -> bool:
    deviations = dependent_set(program := task.bounded, task.uncertainty)
    is_small = (program.committed & (program.lower < program.upper)).sum() < _SITES_TO_BRANCH_AND_CUT
    if is_small or not deviations.is_fixed or _has_two_bases(task.uncertainty, deviations.deviations):
        return False
    with suppress(UnsupportedError):
        return assignments_of(program, deviations.deviations) is not None
    return False


def solve_dependent(variant: Variant, task: RobustTask, monitor: Monitor) -> RobustSolution:
    program, uncertainty = task.bounded, task.uncertainty
    check_supported(program, dependent_set(program, uncertainty).deviations)
    if len(dependent_set(program, uncertainty).nonlinear_columns(program)):
        raise UnsupportedError("It needs every weight in Limits to depend on a yes or a no, and no ellipsoid.")
    deviations = dependent_set(program, uncertainty, narrowed=variant is not Variant.SCALED)
    if variant is Variant.SCALED and not can_be_scaled(program, deviations):
        raise UnsupportedError(_NEEDS_A_FIXED_SET)
    master = DependentMaster(
        program, deviations, uncertainty.base, uncertainty.worst_case_weight, variant, task.refinements
    )
    return Generation(task.program, deviations, uncertainty, master, task.accuracy, monitor).run()


def solve_with_pareto_cuts(variant: Variant, task: RobustTask, monitor: Monitor) -> RobustSolution:
    return solve_dependent(variant, replace(task, refinements=replace(task.refinements, is_pareto=True)), monitor)


def solve_outages(task: RobustTask, monitor: Monitor) -> RobustSolution:
    deviations = dependent_set(program := task.bounded, uncertainty := task.uncertainty)
    check_supported(program, deviations.deviations)
    if not deviations.is_fixed:
        raise UnsupportedError(_NEEDS_A_FIXED_SET)
    if _has_two_bases(uncertainty, deviations.deviations):
        raise UnsupportedError("It cannot weigh a normal day with induced demand.")
    assignments, weight = assignments_of(program, deviations.deviations), uncertainty.worst_case_weight
    return _with_worst_case(solve_by_branch_and_cut(assignments, weight, task.accuracy, monitor), task, monitor)


def solve_ccg(task: RobustTask, monitor: Monitor, *, cuts: bool = False) -> RobustSolution:
    """With `cuts`, a large master may use Benders cuts in place of its copies of the recourse."""
    deviations = dependent_set(program := task.bounded, uncertainty := task.uncertainty)
    if not deviations.is_fixed:
        return solve_dependent(Variant.SCALED, task, monitor)
    check_supported(program, deviations.deviations)
    weight, is_continuous = uncertainty.worst_case_weight, not (program.integer & ~program.committed).any()
    is_all_costs = len(deviations.deviations) and deviates_in_cost(program, deviations.deviations).all()
    if is_all_costs and is_continuous and not _has_two_bases(uncertainty, deviations.deviations):
        found = solve_with_switched_order(program, deviations.deviations, weight, task.accuracy, monitor)
        return _with_worst_case(found, task, monitor)
    master = RobustMaster(
        task.program, deviations.deviations, uncertainty.base, weight, task.fixed, task.executor if cuts else None
    )
    return Generation(task.program, deviations, uncertainty, master, task.accuracy, monitor).run()


def _has_two_bases(uncertainty: UncertaintySet, deviations: Deviations) -> bool:
    """Induced shares deviate upwards from their low ends, while on the normal day they are at their midpoints."""
    return uncertainty.worst_case_weight < 1 and bool((deviations.base != uncertainty.base).any())


def _with_worst_case(found: Solution, task: RobustTask, monitor: Monitor) -> RobustSolution:
    """For the methods that find the plan without ever naming its worst future."""
    program, base = task.bounded, task.uncertainty.base
    if found.columns is None:
        if found.status is not Status.INFEASIBLE:
            return RobustSolution(found)
        # Only the futures themselves can say why there is no plan.
        deviations = dependent_set(program, task.uncertainty)
        master = RobustMaster(
            task.program, deviations.deviations, base, task.uncertainty.worst_case_weight, task.fixed, None
        )
        search = Generation(task.program, deviations, task.uncertainty, master, task.accuracy, monitor.lasting(10))
        futures = search.run().futures
        return RobustSolution(found, WorstCase(math.inf, math.inf, (futures or [base])[-1], None), futures or [base])
    if task.uncertainty.worst_case_weight < 1 or monitor.should_stop():
        return RobustSolution(found)
    left = dependent_set(program, task.uncertainty).open_to(found.columns)
    adversary = Adversary(
        task.program, left, found.columns, base, replace(task.accuracy, gap=task.accuracy.gap / 10), monitor
    )
    adversary.search_exactly()
    return RobustSolution(found, adversary.worst if adversary.worst.columns is not None else None)
