"""The methods for futures that can be listed, and the automatic choice among them."""

from dataclasses import dataclass, replace

from planner.methods.decomposition.l_shaped import solve_integer_l_shaped, solve_l_shaped
from planner.methods.decomposition.stages import branches_once, split
from planner.methods.disjunctive.binary import solve_by_disjunctions
from planner.methods.disjunctive.continuous import solve_by_splitting
from planner.methods.extensive import Fixed, build_extensive_form, decided_at_root, with_fixed
from planner.methods.risk import TailRisk
from planner.methods.skeleton import solve_from_skeleton
from planner.methods.tightened_tree import solve_tightened
from planner.methods.tightening import with_covers
from planner.methods.validation.bounding import solve_by_bounds
from planner.methods.whole_tree import solve_form
from planner.program.highs import Accuracy, Solution
from planner.program.monitor import Executor, Monitor
from planner.program.staged import StagedProgram
from planner.program.status import SolverError, UnsupportedError
from planner.study.arrays import Floats
from planner.uncertainty.tree import ScenarioTree

# Where each method starts to win in benchmarks/stochastic.py. Sizes are nonzeros of the whole tree.
_SIZE_TO_TIGHTEN = 60_000
_SIZE_TO_DECOMPOSE, _SIZE_TO_DECOMPOSE_AN_LP = 15_000, 100_000
# Beyond this, one model needs gigabytes.
_SIZE_TO_BOUND = 20_000_000
_PATHS_TO_DECOMPOSE, _PATHS_TO_DECOMPOSE_AN_LP = 2, 100
_WHOLE_LATER_TO_DECOMPOSE = 500
# A search tree without the solver's cuts copes with only so many.
_MOST_BINARIES_IN_A_MASTER = 100


@dataclass(frozen=True)
class Task:
    program: StagedProgram
    tree: ScenarioTree
    risk: TailRisk
    fixed: Fixed
    accuracy: Accuracy
    executor: Executor


def best_method(task: Task, fewest_paths: int = _PATHS_TO_DECOMPOSE) -> str:
    program, paths = task.program, len(task.tree)
    is_today, is_whole = decided_at_root(program, task.tree), program.integer & (program.lower < program.upper)
    size = paths * int((~program.row_committed[program.entry_rows]).sum())
    if paths >= fewest_paths and branches_once(task.tree):
        stages = split(program, task.tree, task.fixed)
        is_small = stages.is_binary_where_whole and (is_whole & is_today).sum() <= _MOST_BINARIES_IN_A_MASTER
        if stages.has_whole_recourse:
            if is_small and stages.is_binary and paths * (is_whole & ~is_today).sum() >= _WHOLE_LATER_TO_DECOMPOSE:
                return "integer-l-shaped"
        elif is_whole.any():
            if is_small and size >= _SIZE_TO_DECOMPOSE:
                return "l-shaped"
        elif paths >= _PATHS_TO_DECOMPOSE_AN_LP and size >= _SIZE_TO_DECOMPOSE_AN_LP:
            return "l-shaped"
    if size >= _SIZE_TO_BOUND and not branches_once(task.tree) and not task.risk.weight:
        return "tree-bounds"
    return "tightened-tree" if is_whole.any() and paths > 1 and size >= _SIZE_TO_TIGHTEN else "whole-tree"


def solve_automatically(task: Task, monitor: Monitor, start: Floats | None = None) -> Solution:
    method = best_method(task)
    try:
        return solve_by(method, task, monitor, start)
    except SolverError:
        if method == "whole-tree":
            raise
        # One model can tell an unbounded problem from a badly scaled one, and a master cannot.
        return solve_by("whole-tree", task, monitor, start)


def solve_by(method: str, task: Task, monitor: Monitor, start: Floats | None = None) -> Solution:
    """The solution has the root's columns, with NaN for the others. So has `start`, a plan to begin from."""
    if method == "skeleton":
        return solve_from_skeleton(
            task.program,
            task.tree,
            lambda program, watching, plan: solve_automatically(replace(task, program=program), watching, plan),
            task.accuracy,
            monitor,
        )
    if method in ("l-shaped", "integer-l-shaped"):
        solve = solve_l_shaped if method == "l-shaped" else solve_integer_l_shaped
        stages = split(task.program, task.tree, task.fixed)
        return solve(stages, task.risk, task.accuracy, monitor, task.executor, start)
    if method in ("d2", "d2-bac", "d2-cbac"):
        arguments = split(task.program, task.tree, task.fixed), task.risk, task.accuracy, monitor, task.executor
        if method == "d2-cbac":
            return solve_by_splitting(*arguments)
        return solve_by_disjunctions(*arguments, start, branches=method == "d2-bac")
    program = task.program
    if method == "tree-bounds":
        if task.risk.weight:
            raise UnsupportedError("It bounds only the expected cost, with no weight on bad cases.")
        return solve_by_bounds(with_fixed(program, task.fixed), task.tree, task.accuracy, monitor, task.executor)
    if method == "tightened-tree":
        program = with_covers(program, decided_at_root(program, task.tree))
    form = build_extensive_form(program, task.tree, task.risk, task.fixed)
    if method == "tightened-tree" and form.linear.integer.any():
        return solve_tightened(form, task.accuracy, monitor, start)
    return solve_form(form, task.accuracy, monitor, start)
