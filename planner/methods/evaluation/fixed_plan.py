"""What a plan costs in each scenario: fix today's decisions, and optimise the rest node by node."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.methods.evaluation.second_stage import Operator, SecondStage, batches
from planner.methods.multistage.nested_benders import is_worth_sweeping, solve_nested_benders
from planner.methods.trees.extensive_form import Fixed, as_columns, build_extensive_form
from planner.methods.trees.risk import EXPECTATION, TailRisk
from planner.methods.trees.service import with_service
from planner.methods.trees.task import Task
from planner.methods.trees.whole_tree import solve_future
from planner.program.linear import LinearProgram
from planner.program.monitor import Executor, Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.program.status import SolverError, Status
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution, checked
from planner.study.arrays import Flags, Floats, Ints, Sparse
from planner.uncertainty.tree import ROOT, ScenarioTree

# Risks this close, as a share, count as tied.
_TIE = 1e-9


@dataclass(frozen=True)
class Evaluation:
    # Every column in every scenario. A failed scenario's row is empty.
    columns: Sparse
    fails: Flags
    # How far the expected cost may lie above the best operation of the plan.
    slack: float


def evaluate(
    program: StagedProgram,
    tree: ScenarioTree,
    plan: Fixed,
    accuracy: Accuracy,
    monitor: Monitor,
    executor: Executor,
    risk: TailRisk = EXPECTATION,
) -> Evaluation | None:
    """For the least risk, and the least expected cost among the ties. None where the monitor stopped the work."""
    if is_worth_sweeping(task := Task(program, tree, risk, plan, accuracy, executor)):
        with suppress(SolverError):
            # Where the plan fails, only the branches below can say in which scenarios.
            if (swept := solve_nested_benders(task, monitor.with_listener(None))).status is not Status.INFEASIBLE:
                return evaluation_of(swept)
    # In a fan the best operation of each scenario is best by every measure. Elsewhere the tail ties all branches.
    is_tied, together = program.layout.has_unnamed_choices, [np.arange(len(tree))]
    is_fan = tree.is_fan and not is_tied
    branches = batches(len(tree)) if is_fan else together if risk.weight or is_tied else _independent_branches(tree)
    first_stage = as_columns(plan, program.width)
    later = SecondStage(program, ~np.isnan(first_stage))

    def evaluate_branch(paths: Ints) -> Evaluation:
        monitor.check()
        if is_fan:
            return _evaluate_batch(Operator(later, accuracy, monitor), first_stage, tree.subtree(paths))
        return _evaluate_branch(program, tree.subtree(paths), plan, risk, accuracy, monitor.with_listener(None))

    try:
        parts = executor.map(evaluate_branch, branches)
    except StoppedError:
        return None
    order = np.argsort(np.concatenate(branches))
    if len(branches) == 1 and not is_fan and risk.weight and parts[0].fails.all():
        # Branch by branch, only the scenarios that cannot be met are blamed.
        return evaluate(program, tree, plan, accuracy, monitor, executor)
    return Evaluation(
        sparse.vstack([part.columns for part in parts], format="csr")[order],
        np.concatenate([part.fails for part in parts])[order],
        sum(part.slack * float(tree.probabilities[paths].sum()) for part, paths in zip(parts, branches, strict=True)),
    )


def evaluation_of(solution: Solution) -> Evaluation | None:
    """From a method's own later decisions."""
    if solution.paths is None:
        return None
    fails = np.zeros(len(solution.paths), dtype=bool)
    return Evaluation(sparse.csr_array(solution.paths), fails, solution.objective - solution.bound)


def _evaluate_batch(operator: Operator, first_stage: Floats, tree: ScenarioTree) -> Evaluation:
    columns, fails, slack = np.zeros((len(tree), len(first_stage))), np.zeros(len(tree), dtype=bool), 0.0
    for path, values in enumerate(tree.values):
        solution = operator.operate(first_stage, values)
        if solution.columns is None:
            fails[path] = True
        else:
            columns[path] = solution.columns
            slack += tree.probabilities[path] * (solution.objective - solution.bound)
    return Evaluation(sparse.csr_array(columns), fails, float(slack))


def _independent_branches(tree: ScenarioTree) -> list[Ints]:
    """With the plan fixed, the root's branches share nothing, unless the root has operations of its own."""
    first_nodes = tree.known_at[:, 0]
    if (first_nodes == ROOT).any():
        return [np.arange(len(tree))]
    order = np.argsort(first_nodes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(first_nodes[order])) + 1)


def _evaluate_branch(
    program: StagedProgram, tree: ScenarioTree, plan: Fixed, risk: TailRisk, accuracy: Accuracy, monitor: Monitor
) -> Evaluation:
    fails = np.zeros(len(tree), dtype=bool)
    columns = np.zeros((len(tree), program.width))
    operated = operate(program, tree, plan, risk, accuracy, monitor)
    if operated is None and len(tree) > 1:
        # Blame the paths that fail even with foresight, and cost the others without them.
        fails = np.array(
            [solve_future(program, path, plan, accuracy, monitor).status is Status.INFEASIBLE for path in tree.values]
        )
        if fails.any() and not fails.all():
            operated = operate(program, tree.subtree(np.flatnonzero(~fails)), plan, risk, accuracy, monitor)
    if operated is None:
        return Evaluation(sparse.csr_array(columns), np.ones(len(tree), dtype=bool), 0.0)
    columns[~fails], slack = operated
    return Evaluation(sparse.csr_array(columns), fails, slack)


def least_risk(
    linear: LinearProgram, mean: Callable[[], LinearProgram] | None, accuracy: Accuracy, monitor: Monitor
) -> Solution:
    """Among the ties, the least of the other objective, whose columns are the first of these."""
    solution = checked(highs.solve(linear, accuracy, monitor))
    if solution.columns is None or mean is None:
        return solution
    other, promise = mean(), solution.objective - linear.offset + _TIE * abs(solution.objective)
    tied = linear.with_rows(sparse.csr_array(linear.cost[None, :]), -np.inf, promise)
    tied = replace(tied, cost=np.pad(other.cost, (0, len(tied.cost) - len(other.cost))), offset=other.offset)
    calmer = highs.solve(tied, accuracy, monitor, solution.columns)
    return solution if calmer.columns is None else calmer


def operate(
    program: StagedProgram,
    tree: ScenarioTree,
    plan: Fixed,
    risk: TailRisk,
    accuracy: Accuracy,
    monitor: Monitor,
    service: float = 0.0,
) -> tuple[Floats, float] | None:
    """The columns on each path and the gap left, or None where the plan cannot be carried out."""

    def mean() -> LinearProgram:
        return build_extensive_form(program, tree, EXPECTATION, plan).linear

    form = build_extensive_form(program, tree, risk, plan)
    form = with_service(form, program, tree, service) if service else form
    solution = least_risk(form.linear, mean if risk.weight else None, accuracy, monitor)
    if solution.columns is None:
        return None
    columns: Floats | None = solution.columns[: form.positions.max() + 1]
    if columns is not None and (tree.probabilities == 0).any():
        # A path with no weight was only made feasible. Keep the others, and give it its best too.
        settled = np.zeros(len(columns), dtype=bool)
        settled[form.positions[tree.probabilities > 0]] = True
        evenly = replace(tree, probabilities=np.full(len(tree), 1 / len(tree)))
        linear = build_extensive_form(program, evenly, EXPECTATION, plan).linear
        lower, upper = np.where(settled, columns, linear.lower), np.where(settled, columns, linear.upper)
        columns = highs.solve(replace(linear, lower=lower, upper=upper), accuracy, monitor).columns
    if columns is None:
        raise StoppedError
    return columns[form.positions], solution.objective - solution.bound
