"""How far from the best possible each plan can be."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.insights.context import InsightContext
from planner.insights.questions import AskCheck, Check, Source, check_sources, no_plan
from planner.insights.stress import supply
from planner.methods.sampling.growing import check_plans
from planner.methods.tree_bounds.relaxing import relax
from planner.methods.tree_bounds.repairing import Repairer, expected_cost
from planner.methods.trees.extensive_form import as_columns
from planner.program.certificate import Certificate
from planner.solving.options import Approach
from planner.solving.planning import make_plan
from planner.solving.variations import NEUTRAL, PlanName
from planner.study.arrays import Floats
from planner.study.findings import refusal
from planner.study.wording import listing
from planner.uncertainty.sampling import Chances, Sampler, chances_of_ranges


def check_all_plans(context: InsightContext, question: AskCheck) -> Iterator[Check]:
    results, offered = context.results, check_sources(context.results)
    if not results.plans:
        raise no_plan("There are no plans to check.", "Solve first.")
    if question.source and question.source not in offered:
        remedy = f"Choose {listing([each for each in offered if each] or ['none'], 'or')}."
        raise refusal(f"These plans cannot be checked against {question.source}.", remedy)
    if source := question.source or (None if question.is_on_scenarios else offered[0]):
        yield from _by_sampling(context, source)
    elif context.tree.is_fan:
        costs = {name: context.expected_cost(each.plan, each.outcomes).high for name, each in results.plans.items()}
        yield Check(None, _proven(costs, _known_bound(context, must_know=True)))
    else:
        yield from _by_bounds(context, question)


def _by_sampling(context: InsightContext, source: Source) -> Iterator[Check]:
    indices, draw = supply(context.results, source, is_stratified=True)
    engine = context.engine.widened(indices)
    futures = engine.problem.futures

    def draw_futures(random: np.random.Generator, count: int) -> Floats:
        values = np.tile(futures.base, (count, 1))
        values[:, np.searchsorted(futures.indices, indices)] = draw(random, range(count))
        return values

    chances, ranges = None, context.results.problem.futures.uncertainty_set
    if source is Source.DISTRIBUTIONS and (law := futures.law):
        chances = Chances(lambda levels: futures.from_law(law.values_at(levels)), law.outcomes)
    elif source is Source.RANGES and ranges:
        chances = chances_of_ranges(ranges)
    sampler = Sampler(draw_futures, np.isin(futures.indices, indices), chances=chances)
    sampling = engine.sampling(sampler)
    plans = {
        name: as_columns(engine.fixed(each.plan.decisions), engine.program.width)
        for name, each in context.results.plans.items()
    }
    answer = None
    rounds = check_plans(sampling, list(plans.values()), context.monitor, context.results.options.time_limit)
    for done, certificates in enumerate(rounds, 1):
        yield (
            answer := Check(
                source,
                {name: each.times(engine.scaling.money) for name, each in zip(plans, certificates, strict=True)},
                progress=1 - 0.7**done,
            )
        )
    if answer:
        yield replace(answer, progress=1.0)


def _by_bounds(context: InsightContext, question: AskCheck) -> Iterator[Check]:
    """The relaxation bounds the best plan from below. With a plan fixed, its repair bounds that from above."""
    engine, program, tree, how = context.engine, context.program, context.tree, question.relaxation
    plans, monitor = context.results.plans, context.monitor
    relaxed = relax(program, tree, how, engine.accuracy, monitor, engine.executor).bound * engine.scaling.money
    bound, repairer = max(relaxed, _known_bound(context, must_know=False)), Repairer(how, engine.accuracy, monitor)
    repaired: dict[PlanName, float] = {}
    costs: dict[PlanName, float] = {}
    for name, entry in plans.items():
        today = context.columns(entry.plan.decisions)
        fixed = program.within(today, today)
        start = relax(fixed, tree, how, engine.accuracy, monitor, engine.executor).columns
        columns = None if start is None else repairer.repair(question.repair, fixed, tree, start, engine.executor)
        repaired[name] = expected_cost(program, tree, columns) * engine.scaling.money
        costs[name] = min(repaired[name], entry.outcomes.expected_cost if entry.outcomes else math.inf)
        yield Check(None, _proven(costs, bound), relaxed, dict(repaired), progress=len(costs) / len(plans))


def _known_bound(context: InsightContext, *, must_know: bool) -> float:
    entry = context.results.plans.get(Approach.STOCHASTIC)
    if entry and context.results.is_neutral and entry.plan.confidence == 1:
        return entry.plan.bound
    return make_plan(context.engine, NEUTRAL, context.monitor, in_sample=True).plan.bound if must_know else -math.inf


def _proven(costs: dict[PlanName, float], bound: float) -> dict[PlanName, Certificate]:
    return {
        name: Certificate(cost, 0.0, max(0.0, cost - bound) if cost < math.inf else cost, 1.0)
        for name, cost in costs.items()
    }
