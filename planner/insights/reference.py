"""Planning for one named scenario, or for it and one other (Birge, 1982; Maggioni, Allevi and Bertocchi)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.insights.context import InsightContext, weighted
from planner.insights.questions import Reference, Worth, outsiders
from planner.methods.trees.extensive_form import decided_at_root
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.whole_tree import solve_whole_tree
from planner.program.status import Status
from planner.solvers.highs import Solution, checked
from planner.solving.options import Approach
from planner.solving.results import Plan
from planner.study.arrays import Floats
from planner.study.findings import refusal
from planner.study.schema import fold
from planner.uncertainty.tree import ROOT, ScenarioTree


def measure_reference(context: InsightContext, worth: Worth, scenario: str) -> Iterator[Reference]:
    """On a tree these are the multistage measures: a pair shares its nodes until its paths part."""
    best, outside = worth.measures["RP"], outsiders(context.results)
    if name := next((each for each in outside if fold(each) == fold(scenario)), None):
        tree, reference = _with_outsider(context, name, outside[name]), len(context.tree)
    else:
        tree, reference = context.tree, context.scenario_named(scenario, worth)
    [alone] = context.with_foresight(np.array([reference]), tree)
    if alone.status is Status.INFEASIBLE:
        raise refusal(f"No plan can cope with {tree.names[reference]}.", "Choose another scenario.")
    if alone.columns is None:
        raise refusal(
            f"If {tree.names[reference]} were certain, the cost could fall without limit.", "Choose another scenario."
        )
    own = _plan(context, np.where(decided_at_root(context.program, tree.subtree([reference])), alone.columns, np.nan))
    evaluated = context.expected_cost(own).at_least(best.low)
    measures = {"alone": context.estimate(alone), "EVRS": evaluated, "EVRS − RP": evaluated.excess_over(best)}
    answer = Reference(tree.names[reference], measures, progress=0.1)
    yield answer

    chance, others = tree.probabilities[reference], [path for path in range(len(tree)) if path != reference]

    def solve_pair(other: int) -> Solution:
        pair = replace(tree.subtree([reference, other]), probabilities=np.array([chance, 1 - chance]))
        return checked(
            solve_whole_tree(context.program, pair, EXPECTATION, {}, context.engine.accuracy, context.monitor)
        )

    pairs, weights = context.engine.executor.map(solve_pair, others), tree.probabilities[others]
    summed = (
        weighted(list(map(context.estimate, pairs)), weights / weights.sum())
        if weights.any()
        else context.estimate(alone)
    )
    answer = replace(answer, measures={**measures, "SPEV": summed.at_most(best.high)}, progress=0.4)
    yield answer

    least, partner, lowest, tried = evaluated, "", evaluated.low, [own.decisions]
    for done, (other, pair) in enumerate(zip(others, pairs, strict=True)):
        if pair.columns is not None and (plan := _plan(context, pair.columns)).decisions not in tried:
            tried.append(plan.decisions)
            cost = context.expected_cost(plan)
            lowest = min(lowest, cost.low)
            if cost.value < least.value:
                least, partner = cost, tree.names[other]
            yield replace(answer, progress=0.4 + 0.6 * done / len(others))
    least = replace(least, low=lowest).at_least(best.low)
    measures = {**answer.measures, "EPEV": least, "EPEV − RP": least.excess_over(best)}
    yield Reference(answer.scenario, measures, partner)


def _with_outsider(context: InsightContext, name: str, values: Floats) -> ScenarioTree:
    """A last path with no probability, which parts from the others at the root and agrees with what is known there."""
    tree, is_known = context.tree, context.tree.known_at[0] == ROOT
    last = max(tree.known_at.max(), tree.committed_at.max())
    known, committed = (
        np.vstack([each, np.where(each[0] == ROOT, ROOT, each[0] + last)])
        for each in (tree.known_at, tree.committed_at)
    )
    values = np.where(is_known[context.program.value_period], tree.values[0], values)
    return ScenarioTree(
        (*tree.names, name), np.append(tree.probabilities, 0.0), np.vstack([tree.values, values]), known, committed
    )


def _plan(context: InsightContext, columns: Floats) -> Plan:
    return Plan(Approach.DETERMINISTIC, Status.FEASIBLE, decisions=context.engine.named(columns))
