"""A plan operated so that it has no shortage with a given probability, or with the highest that it can reach."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from planner.methods.evaluation.fixed_plan import Evaluation, evaluate, least_risk, operate
from planner.methods.trees.risk import EXPECTATION, PathCosts, TailRisk
from planner.methods.trees.service import NO_SHORTAGE, excusable, highest_level, reaches
from planner.methods.trees.task import Task
from planner.program.linear import Assembly, LinearProgram
from planner.program.monitor import Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.solvers.highs import Accuracy
from planner.study.arrays import Flags, Floats, Sparse
from planner.uncertainty.tree import ScenarioTree


def served_in(program: StagedProgram, found: Evaluation) -> Flags:
    is_served: Flags = ~found.fails & (found.columns @ program.shortage <= NO_SHORTAGE)
    return is_served


def under_service(task: Task, free: Evaluation, monitor: Monitor) -> Evaluation | None:
    """From the evaluation of the task's fixed plan without the level. None where the monitor stopped the work."""
    if not task.service or reaches(task.tree.probabilities, served_in(task.program, free), task.service):
        return free
    try:
        return (
            _in_a_fan(task, free, monitor)
            if task.tree.is_fan and not task.program.layout.has_unnamed_choices
            else _on_a_tree(task, free, monitor)
        )
    except StoppedError:
        return None


def _in_a_fan(task: Task, free: Evaluation, monitor: Monitor) -> Evaluation:
    """Each scenario has a cost with shortage and one without, and a knapsack chooses between them."""
    program, tree, chances = task.program, task.tree, task.tree.probabilities
    paths = np.flatnonzero(~served_in(program, free) & ~free.fails & (chances > 0))
    if not len(paths):
        return free
    forbidding = replace(program, upper=np.where(program.shortage > 0, 0.0, program.upper))
    strict = evaluate(forbidding, tree.subtree(paths), task.fixed, task.accuracy, monitor, task.executor)
    if strict is None:
        raise StoppedError
    paths, columns = paths[~strict.fails], strict.columns[~strict.fails]
    chosen, gap = np.ones(len(paths), dtype=bool), 0.0
    if (lacking := task.service - chances[served_in(program, free)].sum()) < chances[paths].sum():
        costs = _costs(program, tree, free.columns)
        premiums = np.maximum(0.0, _costs(program, tree.subtree(paths), columns) - costs[paths])
        may, shares = excusable(chances[paths], lacking)
        costs[paths] += premiums

        def knapsack(risk: TailRisk) -> LinearProgram:
            assembly = Assembly()
            excused = assembly.columns(len(paths), upper=may.astype(float), integer=True)
            assembly.rows((shares[None, :], excused), upper=1.0)
            savings = sparse.csr_array((-premiums, (paths, excused)), (len(tree), len(paths)))
            risk.charge(assembly, PathCosts(savings, excused, costs, chances))
            return assembly.finish()

        # Where the plan fails there is no cost, and so no tail to speak of.
        risk, exact = EXPECTATION if free.fails.any() else task.risk, Accuracy(task.accuracy.gap / 10)
        found = least_risk(knapsack(risk), (lambda: knapsack(EXPECTATION)) if risk.weight else None, exact, monitor)
        assert found.columns is not None
        chosen, gap = found.columns[: len(paths)] < 0.5, found.objective - found.bound
    order = np.arange(len(tree))
    order[paths[chosen]] = len(tree) + np.flatnonzero(chosen)
    both = sparse.vstack([free.columns, columns], format="csr")
    return Evaluation(both[order], free.fails, free.slack + strict.slack + gap)


def _on_a_tree(task: Task, free: Evaluation, monitor: Monitor) -> Evaluation:
    """The level ties all the branches together. Paths that fail are left out, and count as not served."""
    program, paths, monitor = task.program, np.flatnonzero(~free.fails), monitor.with_listener(None)
    if not (mass := float(task.tree.probabilities[paths].sum())):
        return free
    tree, level = task.tree.subtree(paths), min(1.0, task.service / mass)
    operated = operate(program, tree, task.fixed, task.risk, task.accuracy, monitor, level)
    if operated is None and (highest := highest_level(program, tree, task.fixed, monitor)):
        operated = operate(program, tree, task.fixed, task.risk, task.accuracy, monitor, highest)
    if operated is None:
        return free
    columns = np.zeros((len(task.tree), program.width))
    columns[paths], slack = operated
    return Evaluation(sparse.csr_array(columns), free.fails, slack)


def _costs(program: StagedProgram, tree: ScenarioTree, columns: Sparse) -> Floats:
    prices = (program.cost.at(program.symbols(values)) for values in tree.values[: columns.shape[0]])
    return np.array([(columns[[path]] @ each[:-1])[0] + each[-1] for path, each in enumerate(prices)])
