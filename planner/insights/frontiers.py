"""What caution costs: plans for several weights on bad cases, budgets and service levels."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from planner.insights.context import InsightContext
from planner.insights.questions import Point, RiskFrontier, RobustFrontier, ServiceFrontier, no_plan
from planner.methods.trees.service import highest_level
from planner.program.monitor import StoppedError
from planner.program.status import Status
from planner.solving.options import Approach
from planner.solving.planning import make_plan
from planner.solving.results import Entry
from planner.solving.variations import NEUTRAL, OwnName, Variation

_MOST_WEIGHTS = 12
# At a weight of exactly 1, any plan with the best bad cases would do, however poor its average.
_HEAVIEST = 0.99
_BUDGETS = 7
_SERVICE_STEPS = 8
_TRIAL = OwnName("trial")


def trace_risk(context: InsightContext) -> Iterator[RiskFrontier]:
    """Between two plans, the weight at which they tie finds any better compromise (Aneja and Nair, 1979)."""

    def point_at(weight: float) -> Point:
        entry = _evaluated(context, Variation(_TRIAL, Approach.STOCHASTIC, risk_weight=weight))
        if entry.outcomes is None:
            raise no_plan("There is no stochastic plan, so there is no frontier.", entry.plan.note)
        return _point(weight, entry, entry.outcomes.tail_cost(context.results.risk_level))

    tried: dict[float, Point] = {}
    weights = [0.0, _HEAVIEST]
    while weights:
        tried |= zip(weights, context.engine.executor.map(point_at, weights), strict=True)
        points = _efficient(list(tried.values()), context.engine.accuracy.gap)
        ties = (round(_tying_weight(one, other), 2) for one, other in pairwise(points))
        weights = [weight for weight in dict.fromkeys(ties) if weight not in tried and weight < 1]
        weights = weights[: _MOST_WEIGHTS - len(tried)]
        yield RiskFrontier(points, progress=len(tried) / _MOST_WEIGHTS if weights else 1.0)


def _efficient(points: list[Point], gap: float) -> tuple[Point, ...]:
    """By rising average. Each plan must be measurably better in bad cases than the one before it."""
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (float(f"{point.expected_cost:.10g}"), point.dial)):
        if not kept or point.bad_cost < kept[-1].bad_cost - max(gap, 1e-9) * abs(point.bad_cost):
            kept.append(point)
    return tuple(kept)


def _tying_weight(bolder: Point, safer: Point) -> float:
    price, gain = max(0.0, safer.expected_cost - bolder.expected_cost), bolder.bad_cost - safer.bad_cost
    return price / (price + gain)


def trace_robustness(context: InsightContext) -> Iterator[RobustFrontier]:
    uncertainty = context.results.problem.futures.uncertainty_set
    assert uncertainty is not None
    most = uncertainty.largest_budget
    most = min(most, uncertainty.budget + 1) if uncertainty.dial == "outages" else most
    # Closer together at the low end, where each step of the budget changes most.
    is_counted = uncertainty.dial == "outages" or (uncertainty.dial == "budget" and most > 2)
    steps = np.round(np.geomspace(1, most, _BUDGETS - 1)) if is_counted else np.round(np.linspace(0, most, 5), 3)
    budgets = sorted({0.0, float(min(uncertainty.budget, most)), *steps.tolist()})

    def entry_at(budget: float) -> Entry:
        return _evaluated(context, Variation(_TRIAL, Approach.ROBUST, budget=budget))

    answer, workers = RobustFrontier(()), context.engine.executor.workers
    for start in range(0, len(budgets), workers):
        chosen = budgets[start : start + workers]
        for budget, entry in zip(chosen, context.engine.executor.map(entry_at, chosen), strict=True):
            if entry.outcomes is None:
                yield replace(answer, too_large=budget, progress=1.0)
                return
            point = _point(budget, entry, _worst_case(context, entry, budget))
            answer = replace(answer, points=(*answer.points, point))
        yield replace(answer, progress=len(answer.points) / len(budgets))


def trace_service(context: InsightContext) -> Iterator[ServiceFrontier]:
    """From the level that the best plan on average reaches, in steps that include the study's own level."""
    engine, asked, answer = context.engine, context.results.service_level, ServiceFrontier(())
    level, most, step = 0.0, min(1.0, float(context.tree.probabilities.sum())), 0.0
    while True:
        entry = _evaluated(context, replace(NEUTRAL, service_level=level))
        if entry.outcomes is None and not answer.points:
            raise no_plan("There is no stochastic plan, so there is no service level to raise.", entry.plan.note)
        if entry.outcomes is None:
            if answer.highest is not None:
                break
            most = highest_level(engine.program, engine.planned_for, {}, context.monitor) or 0.0
            answer, level = replace(answer, highest=most), answer.points[-1].dial
        else:
            reached = entry.outcomes.service_level
            point = _point(reached, entry, entry.outcomes.tail_cost(context.results.risk_level))
            # From a sample, or within the gap, a plan for a higher level can turn out no dearer, or reach no further.
            if not answer.points or reached > answer.points[-1].dial:
                cheaper = (each for each in answer.points if each.expected_cost < point.expected_cost)
                answer = replace(answer, points=(*cheaper, point))
            level, step = max(level, reached), step or (most - reached) / _SERVICE_STEPS
        if level >= most - 1e-9:
            break
        yield replace(answer, progress=max(0.05, 1 - (most - level) / (step * _SERVICE_STEPS)))
        level = min(most, level + step, asked if asked > level + 1e-9 else most)
    yield replace(answer, progress=1.0)


def _worst_case(context: InsightContext, entry: Entry, budget: float) -> float:
    """The promise is the worst case itself, unless the base values take some of the weight."""
    uncertainty = context.results.problem.futures.uncertainty_set
    if uncertainty is None or uncertainty.worst_case_weight == 1:
        return entry.plan.objective
    exposure = context.engine.exposure(entry.plan, context.monitor, budget)
    return exposure.upper_bound if exposure else math.inf


def _evaluated(context: InsightContext, variation: Variation) -> Entry:
    """Without outcomes where no plan exists."""
    plan = make_plan(context.engine, variation, context.monitor).plan
    outcomes, engine = None, context.engine
    if plan.status.has_solution and variation.service_level is None:
        outcomes = engine.judged(plan, context.monitor, variation)
    elif plan.status.has_solution:
        outcomes = engine.outcomes(plan, context.monitor, service=engine.service(variation))
    if outcomes is None and (plan.status.has_solution or plan.status is Status.NO_SOLUTION):
        raise StoppedError
    return Entry(plan, outcomes)


def _point(dial: float, entry: Entry, bad_cost: float) -> Point:
    assert entry.outcomes is not None
    return Point(dial, entry.plan, entry.outcomes.expected_cost, bad_cost, entry.outcomes.chance_of_shortage)
