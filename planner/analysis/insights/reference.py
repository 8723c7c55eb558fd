"""Planning for one named scenario, or for it and one other (Birge, 1982; Maggioni, Allevi and Bertocchi)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.analysis.insights.bench import Bench, weighted
from planner.analysis.insights.questions import Reference, Worth
from planner.analysis.options import Approach
from planner.analysis.results import Plan
from planner.methods.extensive import decided_at_root
from planner.methods.risk import EXPECTATION
from planner.methods.whole_tree import solve_whole_tree
from planner.program.highs import Solution, checked
from planner.program.status import Status
from planner.study.arrays import Floats
from planner.study.findings import refusal


def measure_reference(bench: Bench, worth: Worth, scenario: str) -> Iterator[Reference]:
    """On a tree these are the multistage measures: a pair shares its nodes until its paths part."""
    tree, reference, best = bench.tree, bench.scenario_named(scenario, worth), worth.measures["RP"]
    [alone] = bench.with_foresight(np.array([reference]))
    if alone.columns is None:
        raise refusal(
            f"If {tree.names[reference]} were certain, the cost could fall without limit.", "Choose another scenario."
        )
    own = _plan(bench, np.where(decided_at_root(bench.program, tree.subtree([reference])), alone.columns, np.nan))
    evaluated = bench.expected_cost(own).at_least(best.low)
    measures = {"alone": bench.estimate(alone), "EVRS": evaluated, "EVRS − RP": evaluated.excess_over(best)}
    answer = Reference(tree.names[reference], measures, progress=0.1)
    yield answer

    chance, others = tree.probabilities[reference], [path for path in range(len(tree)) if path != reference]

    def solve_pair(other: int) -> Solution:
        pair = replace(tree.subtree([reference, other]), probabilities=np.array([chance, 1 - chance]))
        return checked(solve_whole_tree(bench.program, pair, EXPECTATION, {}, bench.engine.accuracy, bench.monitor))

    pairs, weights = bench.engine.executor.map(solve_pair, others), tree.probabilities[others]
    summed = (
        weighted(list(map(bench.estimate, pairs)), weights / weights.sum()) if weights.any() else bench.estimate(alone)
    )
    answer = replace(answer, measures={**measures, "SPEV": summed.at_most(best.high)}, progress=0.4)
    yield answer

    least, partner, lowest, tried = evaluated, "", evaluated.low, [own.decisions]
    for done, (other, pair) in enumerate(zip(others, pairs, strict=True)):
        if pair.columns is not None and (plan := _plan(bench, pair.columns)).decisions not in tried:
            tried.append(plan.decisions)
            cost = bench.expected_cost(plan)
            lowest = min(lowest, cost.low)
            if cost.value < least.value:
                least, partner = cost, tree.names[other]
            yield replace(answer, progress=0.4 + 0.6 * done / len(others))
    least = replace(least, low=lowest).at_least(best.low)
    measures = {**answer.measures, "EPEV": least, "EPEV − RP": least.excess_over(best)}
    yield Reference(answer.scenario, measures, partner)


def _plan(bench: Bench, columns: Floats) -> Plan:
    return Plan(Approach.DETERMINISTIC, Status.FEASIBLE, decisions=bench.engine.named(columns))
