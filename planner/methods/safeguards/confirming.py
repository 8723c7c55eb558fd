"""A method's answer, checked before it is believed, and found again with more care if it does not stand.

Each attempt gives a plan and a bound. The plan's cost is worked out apart, at the true penalties, and a bound is
dropped if any plan turns out cheaper. What is reported is the best confirmed cost, and the best bound left standing.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from planner.methods.evaluation.arithmetic import cost_of_paths
from planner.methods.evaluation.fixed_plan import Evaluation, evaluate
from planner.methods.evaluation.service import under_service
from planner.methods.robust.ccg import RobustSolution
from planner.methods.robust.dependence import dependent_set
from planner.methods.robust.solving import RobustTask, solve_ccg
from planner.methods.safeguards.audit import Prober
from planner.methods.safeguards.penalties import Ladder, Magnitudes, Rung
from planner.methods.table import Method, Needs, choose
from planner.methods.trees.extensive_form import Fixed, as_fixed
from planner.methods.trees.service import NO_SHORTAGE, reaches
from planner.methods.trees.task import Task
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.status import SolverError, Status, is_closed
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Floats

# Two workings of one cost may differ by this share, on top of the gap.
_AGREEMENT = 2e-6
# A check of the plan at hand may run on past the time limit by this long.
_GRACE = 1.0


@dataclass(frozen=True)
class Attempt:
    """What one rung gave, in the program's own money."""

    found: RobustSolution
    # The plan's true cost is at most this. Infinite where that is not shown.
    cost: float
    # The check bore out what the method said.
    is_confirmed: bool


def solve_sample(magnitudes: Magnitudes, task: Task, monitor: Monitor) -> Solution:
    """The replications check each other, so only figures far apart need the audit."""
    method: Method[Task, Solution] = choose("auto", Needs.TREE, task)
    return solve_carefully(method, task, magnitudes, monitor) if magnitudes.is_delicate else method.run(task, monitor)


def solve_carefully(
    method: Method[Task, Solution],
    task: Task,
    magnitudes: Magnitudes,
    monitor: Monitor,
    keep: Callable[[Fixed, Evaluation], None] | None = None,
) -> Solution:
    """`keep` is given any evaluation that the check makes, so that it need not be made again."""

    def attempt(rung: Rung, is_strict: bool, watch: Monitor) -> Attempt:
        own = replace(task, program=rung.program, accuracy=_strictly(task.accuracy, is_strict))
        found = (method.second_opinion if is_strict else method).run(own, watch)
        found = found.times(rung.money)
        if found.columns is None or found.objective == math.inf:
            return Attempt(RobustSolution(found), math.inf, True)
        cost = _cost_of(found, task, monitor, keep, must_solve=magnitudes.is_delicate)
        if cost is None:
            # Stopped before it could be checked.
            return Attempt(RobustSolution(found), math.inf if rung.capped.any() else found.objective, True)
        return Attempt(RobustSolution(found), cost, _is_within(cost, found.objective, task.accuracy.gap / 10))

    return _climb(Ladder(task.program, magnitudes), attempt, task.accuracy, magnitudes, monitor).root


def solve_robustly_with_care(
    method: Method[RobustTask, RobustSolution], task: RobustTask, magnitudes: Magnitudes, monitor: Monitor
) -> RobustSolution:
    def attempt(rung: Rung, is_strict: bool, watch: Monitor) -> Attempt:
        own = replace(task, program=rung.program, accuracy=_strictly(task.accuracy, is_strict))
        found = (method.second_opinion if is_strict else method).run(own, watch)
        found = found.times(rung.money)
        plan = found.root.columns
        if plan is None:
            return Attempt(found, math.inf, True)
        if rung.capped.any():
            fixed = replace(own, program=rung.forbidding, fixed=as_fixed(plan))
            paying_none = solve_ccg(fixed, monitor.with_listener(None)).times(rung.money)
            if paying_none.root.columns is None:
                return Attempt(replace(found, worst=None), math.inf, True)
            found = replace(paying_none, root=replace(paying_none.root, bound=found.root.bound))
        return _probed(found, task, monitor, is_thorough=magnitudes.is_delicate)

    return _climb(Ladder(task.program, magnitudes), attempt, task.accuracy, magnitudes, monitor)


def _climb(
    ladder: Ladder,
    attempt: Callable[[Rung, bool, Monitor], Attempt],
    accuracy: Accuracy,
    magnitudes: Magnitudes,
    monitor: Monitor,
) -> RobustSolution:
    best: Attempt | None = None
    bounds: list[float] = []
    failure: SolverError | None = None
    last, has_optimum = RobustSolution(Solution(Status.NO_SOLUTION)), False
    steps = _steps(ladder)
    while step := next(steps, None):
        rung, is_strict = step
        try:
            made = attempt(rung, is_strict, in_true_money(monitor, rung))
        except SolverError as error:
            failure = error
            continue
        root, is_capped = made.found.root, bool(rung.capped.any())
        if has_optimum and root.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            # Dearer penalties take no plan away, and make none cheaper.
            failure = SolverError("The solver’s answers contradict each other.")
            continue
        last, has_optimum = made.found, has_optimum or (root.status is Status.OPTIMAL and is_capped)
        if root.columns is not None and (best is None or made.cost < best.cost):
            best = made
        cost = best.cost if best else math.inf
        if root.status is Status.INFEASIBLE and cost == math.inf and (is_strict or not magnitudes.is_delicate):
            return last
        if root.status is Status.UNBOUNDED and not is_capped and (is_strict or not magnitudes.is_delicate):
            return last
        bounds = [each for each in (*bounds, root.bound) if each < math.inf and _is_within(each, cost, 0.0)]
        ladder.learn(root.bound)
        is_as_claimed = made.is_confirmed and root.columns is not None and root.bound in bounds and not is_capped
        is_done = is_closed(cost, max(bounds, default=-math.inf), accuracy.gap)
        if is_done and rung.is_doubtful and not is_strict and not monitor.should_stop():
            steps = chain([(next(iter(ladder)), True)], steps)
            continue
        # A method that only bounds the optimum would leave its gap again.
        if is_done or monitor.should_stop() or (is_as_claimed and root.status is not Status.OPTIMAL):
            break
    if best is None:
        if failure and last.root.status is Status.NO_SOLUTION:
            raise failure
        return last
    bound = min(best.cost, max(bounds, default=-math.inf))
    status = Status.OPTIMAL if is_closed(best.cost, bound, accuracy.gap) else Status.FEASIBLE
    return replace(best.found, root=replace(best.found.root, status=status, objective=best.cost, bound=bound))


def _steps(ladder: Ladder) -> Iterator[tuple[Rung, bool]]:
    """Each rung, and then the last again, strictly and in the money that has been learnt."""
    for rung in ladder:
        yield rung, False
    yield next(iter(ladder)), True


def _strictly(accuracy: Accuracy, is_strict: bool) -> Accuracy:
    return (
        replace(accuracy, gap=accuracy.gap / 2, tolerance=1e-9, seed=accuracy.seed + 1, is_doubting=True)
        if is_strict
        else accuracy
    )


def _is_within(cost: float, claimed: float, gap: float) -> bool:
    return cost <= claimed + (gap + _AGREEMENT) * abs(claimed) + 1e-7


def in_true_money(monitor: Monitor, rung: Rung) -> Monitor:
    """What a plan costs at capped penalties is no promise."""

    def tell(bounds: Bounds) -> None:
        objective = math.inf if rung.capped.any() else bounds.objective * rung.money
        monitor.report(Bounds(objective, bounds.bound * rung.money, bounds.columns))

    return monitor.with_listener(tell if monitor.listener else None)


def _with_grace(monitor: Monitor) -> Monitor:
    return Monitor(monitor.is_cancelled, monitor.deadline + _GRACE)


def _cost_of(
    found: Solution, task: Task, monitor: Monitor, keep: Callable[[Fixed, Evaluation], None] | None, *, must_solve: bool
) -> float | None:
    """From the method's own later decisions where it has them, and otherwise from operating the plan afresh."""
    program, tree, risk = task.program, task.tree, task.risk

    def audited(paths: Floats) -> float:
        is_kept = not task.service or reaches(tree.probabilities, paths @ program.shortage <= NO_SHORTAGE, task.service)
        return cost_of_paths(program, tree, risk, paths) if is_kept else math.inf

    shown = math.inf if found.paths is None else audited(found.paths)
    if not must_solve and _is_within(shown, found.objective, 0.0):
        return shown
    assert found.columns is not None
    accuracy = replace(task.accuracy, gap=task.accuracy.gap / 10)
    operated = evaluate(program, tree, as_fixed(found.columns), accuracy, _with_grace(monitor), task.executor, risk)
    if operated and keep:
        keep(as_fixed(found.columns), operated)
    own = replace(task, fixed=as_fixed(found.columns), accuracy=accuracy)
    if (operated := operated and under_service(own, operated, _with_grace(monitor))) is None:
        return None if found.paths is None else shown
    if operated.fails.any():
        # A tolerance that the operation does not share is no proof that the plan copes.
        return math.inf
    # Below what the operation has proven, the method's own figure must lean on a tolerance.
    cost = audited(operated.columns.toarray())
    return min(cost, max(shown, cost - operated.slack)) if cost < math.inf else shown


def _probed(found: RobustSolution, task: RobustTask, monitor: Monitor, *, is_thorough: bool) -> Attempt:
    plan, objective, weight = found.root.columns, found.root.objective, task.uncertainty.worst_case_weight
    assert plan is not None
    prober = Prober(
        task.program, plan, dependent_set(task.bounded, task.uncertainty).open_to(plan), _with_grace(monitor)
    )
    with suppress(StoppedError):
        if found.worst:
            prober.consider(found.worst.values)
        prober.search(is_thorough=is_thorough)
        at_base = (1 - weight) * prober.cost_at(task.uncertainty.base) if weight < 1 else 0.0
        lower_bound = prober.worst if np.isinf(prober.worst) else weight * prober.worst + at_base
        if not _is_within(lower_bound, objective, task.accuracy.gap / 10):
            return Attempt(replace(found, worst=None), math.inf, False)
    return Attempt(found, objective, True)
