"""Which inputs move the cost, and what happens in the robust plan's worst case."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.insights.context import InsightContext
from planner.insights.questions import Drivers
from planner.insights.simulation import Simulator
from planner.methods.evaluation.second_stage import batches
from planner.solving.options import Approach
from planner.solving.variations import PlanName
from planner.study.arrays import Floats, Ints
from planner.uncertainty.futures import Futures
from planner.uncertainty.tree import ScenarioTree


def find_drivers(context: InsightContext) -> Iterator[Drivers]:
    """One input at a time goes to each end, in all its periods at once, while the others stay at their base."""
    futures, trials = context.results.problem.futures, Simulator(context)
    base, (low, high) = futures.base, _ends(futures, context.tree)
    headings = np.array([futures.space.value(index).heading for index in futures.indices])
    inputs = tuple(dict.fromkeys(headings[low < high].tolist()))
    levels = np.array([[each[headings == name].mean() for each in (low, base, high)] for name in inputs]).reshape(-1, 3)

    def try_inputs(chosen: Ints) -> dict[PlanName, list[tuple[float, float]]]:
        moved = [np.where(headings == inputs[at], end, base) for at in chosen for end in (low, high)]
        return trials.costs(np.array(moved))

    found = context.engine.executor.map(try_inputs, batches(len(inputs))) if inputs else []
    costs = {name: np.array([cost for part in found for cost, _ in part[name]]).reshape(-1, 2) for name in trials.plans}
    answer, robust = Drivers(inputs, levels, trials.runs(base), costs), context.results.plans.get(Approach.ROBUST)
    if robust and robust.exposure:
        answer = replace(answer, worst_values=robust.exposure.values)
    elif robust and robust.outcomes and not context.results.searches_set:
        # Of the scenarios that tie, the one that is hardest on the other plans.
        is_worst = np.isclose(robust.outcomes.costs, robust.outcomes.worst_cost, rtol=1e-7)
        path = next(path for path in context.results.hardest_first if is_worst[path])
        answer = replace(answer, worst_values=context.tree.values[path], worst_scenario=context.tree.names[path])
    yield answer if answer.worst_values is None else replace(answer, in_worst=trials.runs(answer.worst_values))


def _ends(futures: Futures, scenarios: ScenarioTree) -> tuple[Floats, Floats]:
    """The furthest that any scenario, range or outage takes each value."""
    reached = [futures.base, *scenarios.values, *(futures.uncertainty_set.extremes if futures.uncertainty_set else ())]
    return np.min(reached, axis=0), np.max(reached, axis=0)
