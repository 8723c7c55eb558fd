"""A service level: the best plan without it gives a bound and often a plan, and the whole tree settles the rest."""

from dataclasses import replace

from planner.methods.evaluation.arithmetic import cost_of_paths
from planner.methods.evaluation.fixed_plan import evaluate
from planner.methods.evaluation.service import served_in, under_service
from planner.methods.trees.extensive_form import as_fixed
from planner.methods.trees.service import reaches
from planner.methods.trees.sums import better_of, improving_on
from planner.methods.trees.task import Task, TreeSolver
from planner.methods.trees.whole_tree import solve_extensive_form
from planner.program.monitor import Bounds, Monitor
from planner.program.status import Status, is_closed
from planner.solvers.highs import Solution

# Under a time limit, the search without the level leaves the rest of the time to the one with it.
_FIRST_SHARE = 0.4


def solve_chance_constrained(task: Task, monitor: Monitor, solve: TreeSolver) -> Solution:
    program, tree, gap = task.program, task.tree, task.accuracy.gap
    relaxed = solve(
        replace(task, service=0.0), monitor.with_listener(None).lasting(_FIRST_SHARE * monitor.seconds_left)
    )
    if relaxed.status is Status.INFEASIBLE:
        return relaxed
    best = Solution(Status.NO_SOLUTION, bound=relaxed.bound)
    if relaxed.columns is not None:
        own = replace(task, fixed=as_fixed(relaxed.columns), accuracy=replace(task.accuracy, gap=gap / 10))
        free = evaluate(program, tree, own.fixed, own.accuracy, monitor, task.executor, task.risk)
        found = free and under_service(own, free, monitor)
        if found and not found.fails.any() and reaches(tree.probabilities, served_in(program, found), task.service):
            cost = cost_of_paths(program, tree, task.risk, paths := found.columns.toarray())
            best = Solution(Status.FEASIBLE, cost, min(cost, relaxed.bound), relaxed.columns, paths=paths)
    monitor.report(Bounds(best.objective, best.bound, best.columns))
    if best.columns is not None and is_closed(best.objective, best.bound, gap):
        return better_of(best, best, gap)
    return better_of(best, solve_extensive_form(replace(task, start=best.columns), improving_on(best, monitor)), gap)
