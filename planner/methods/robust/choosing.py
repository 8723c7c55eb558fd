"""The methods for an uncertainty set, and the automatic choice among them."""

import math
from dataclasses import dataclass, field, replace

from planner.methods.extensive import Fixed, with_fixed
from planner.methods.robust.adversary import Adversary
from planner.methods.robust.assignments import assignments_of
from planner.methods.robust.branch_and_cut import solve_by_branch_and_cut
from planner.methods.robust.ccg import Generation, RobustSolution
from planner.methods.robust.costs import moves_costs, solve_with_switched_order
from planner.methods.robust.dependence import dependent_set
from planner.methods.robust.dependent_master import DependentMaster, Refinements, Variant, can_be_scaled
from planner.methods.robust.master import Master
from planner.methods.robust.moves import Moves
from planner.methods.robust.recourse import check_supported
from planner.program.highs import Accuracy, Solution
from planner.program.monitor import Executor, Monitor
from planner.program.staged import StagedProgram
from planner.program.status import Status, UnsupportedError
from planner.program.worst_case import WorstCase
from planner.uncertainty.sets import UncertaintySet

_VARIANTS = {"parametric-ccg": Variant.PARAMETRIC, "benders-ccg": Variant.BENDERS, "basis-ccg": Variant.BASIS}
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
    moves = dependent_set(program, uncertainty)
    check_supported(program, moves.moves)
    if not moves.is_fixed:
        DependentMaster(program, moves, uncertainty.base, 1.0, Variant.PARAMETRIC, Refinements())


def best_robust_method(task: RobustTask) -> str:
    program = task.bounded
    moves = dependent_set(program, task.uncertainty)
    if not moves.is_fixed:
        return "ccg" if can_be_scaled(program, moves) else "parametric-ccg"
    is_small = (program.committed & (program.lower < program.upper)).sum() < _SITES_TO_BRANCH_AND_CUT
    if is_small or _has_two_bases(task.uncertainty, moves.moves):
        return "ccg"
    try:
        assignments_of(program, moves.moves)
    except UnsupportedError:
        return "ccg"
    return "branch-and-cut"


def solve_robustly(method: str, task: RobustTask, monitor: Monitor) -> RobustSolution:
    """By name, `ccg` keeps every copy in its master. Chosen automatically, it may use cuts in their place."""
    executor = task.executor if method == "auto" else None
    method = best_robust_method(task) if method == "auto" else method
    program, uncertainty, accuracy = task.bounded, task.uncertainty, task.accuracy
    moves, weight = dependent_set(program, uncertainty), uncertainty.worst_case_weight
    check_supported(program, moves.moves)
    master: Master | DependentMaster
    if method in _VARIANTS:
        moves = dependent_set(program, uncertainty, narrowed=True)
        master = DependentMaster(program, moves, uncertainty.base, weight, _VARIANTS[method], task.refinements)
    elif not moves.is_fixed:
        if method != "ccg" or not can_be_scaled(program, moves):
            raise UnsupportedError("It needs a set that is fixed or can be made so, and this one depends on decisions.")
        master = DependentMaster(program, moves, uncertainty.base, weight, Variant.SCALED, task.refinements)
    elif method == "branch-and-cut":
        if _has_two_bases(uncertainty, moves.moves):
            raise UnsupportedError("It cannot weigh a normal day with induced demand.")
        found = solve_by_branch_and_cut(assignments_of(program, moves.moves), weight, accuracy, monitor)
        return _with_worst_case(found, task, monitor)
    elif (
        len(moves.moves)
        and moves_costs(program, moves.moves).all()
        and not (program.integer & ~program.committed).any()
        and not _has_two_bases(uncertainty, moves.moves)
    ):
        return _with_worst_case(
            solve_with_switched_order(program, moves.moves, weight, accuracy, monitor), task, monitor
        )
    else:
        master = Master(task.program, moves.moves, uncertainty.base, weight, task.fixed, executor)
    return Generation(task.program, moves, uncertainty, master, accuracy, monitor).run()


def _has_two_bases(uncertainty: UncertaintySet, moves: Moves) -> bool:
    """Induced shares move up from their low ends, while on the normal day they are at their midpoints."""
    return uncertainty.worst_case_weight < 1 and bool((moves.base != uncertainty.base).any())


def _with_worst_case(found: Solution, task: RobustTask, monitor: Monitor) -> RobustSolution:
    """For the methods that find the plan without ever naming its worst future."""
    program, base = task.bounded, task.uncertainty.base
    if found.columns is None:
        if found.status is not Status.INFEASIBLE:
            return RobustSolution(found)
        # Only the futures themselves can say why there is no plan.
        moves = dependent_set(program, task.uncertainty)
        master = Master(task.program, moves.moves, base, task.uncertainty.worst_case_weight, task.fixed, None)
        futures = (
            Generation(
                task.program,
                moves,
                task.uncertainty,
                master,
                task.accuracy,
                monitor.lasting(min(10, monitor.seconds_left)),
            )
            .run()
            .futures
        )
        return RobustSolution(found, WorstCase(math.inf, math.inf, (futures or [base])[-1], None), futures or [base])
    if task.uncertainty.worst_case_weight < 1 or monitor.should_stop():
        return RobustSolution(found)
    left = dependent_set(program, task.uncertainty).open_to(found.columns)
    adversary = Adversary(
        task.program, left, found.columns, base, replace(task.accuracy, gap=task.accuracy.gap / 10), monitor
    )
    adversary.search_exactly()
    return RobustSolution(found, adversary.worst if adversary.worst.columns is not None else None)
