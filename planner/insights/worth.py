"""The standard measures: what planning for uncertainty is worth, and why the deterministic plan falls short."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.insights.context import InsightContext, weighted
from planner.insights.estimate import Estimate
from planner.insights.questions import Worth, no_plan
from planner.methods.trees.restriction import Keep
from planner.program.monitor import StoppedError
from planner.program.status import Status
from planner.solving.options import Approach
from planner.solving.planning import make_plan, with_fairest_tie
from planner.solving.results import Entry, Plan
from planner.solving.variations import NEUTRAL, Variation

_LOSSES = {"VSS": "EEV", "LUSS": "ESSV", "LUDS": "EIV"}


def measure_worth(context: InsightContext) -> Iterator[Worth]:
    """Always without weight on bad cases or a service level, since the measures are about the expected cost."""
    average = _entry(context, Approach.DETERMINISTIC, Approach.DETERMINISTIC)
    stochastic = _entry(context, Approach.STOCHASTIC if context.results.is_neutral else None, NEUTRAL).plan
    levels = {"EV": _promise(average.plan), "RP": _promise(stochastic)}
    if context.engine.policies:
        # Its cost on the same paths as the others, or sampling error would swamp the differences.
        levels["RP"] = context.expected_cost(stochastic)
    levels["EEV"] = context.expected_cost(average.plan, average.outcomes)
    worth = Worth(_measures(levels), average.plan.decisions, stochastic.decisions, progress=0.25)
    yield worth

    alone = context.with_foresight(np.arange(len(context.tree)))
    levels["WS"] = weighted([context.estimate(each) for each in alone], context.tree.probabilities)
    worth = replace(
        worth, measures=_measures(levels), hindsight=np.array([context.estimate(each).value for each in alone])
    )
    yield replace(worth, progress=1.0 if context.engine.policies else 0.5)
    if context.engine.policies:
        return

    def restricted(keep: Keep) -> Estimate:
        return context.restricted(context.keeping_today(keep, worth.average_plan), worth)

    levels["ESSV"], levels["EIV"] = context.engine.executor.map(restricted, (Keep.SKELETON, Keep.AT_LEAST))
    yield replace(worth, measures=_measures(levels), progress=1.0)


def _entry(context: InsightContext, shown: Approach | None, wanted: Approach | Variation) -> Entry:
    """The plan that the planner is looking at, where there is one, since an optimum need not be unique."""
    entry = context.results.plans.get(shown) if shown else None
    if entry and entry.plan.confidence < 1 and not context.engine.policies:
        # It was made for other samples, and every measure must be about this one.
        entry = None
    if entry is None:
        entry = make_plan(context.engine, wanted, context.monitor, in_sample=True)
        if wanted is Approach.DETERMINISTIC:
            entry = Entry(with_fairest_tie(context.engine, entry.plan, context.monitor))
    if entry.plan.status is Status.NO_SOLUTION and context.monitor.should_stop():
        raise StoppedError
    if not entry.plan.status.has_solution:
        name = wanted if isinstance(wanted, Approach) else wanted.approach
        raise no_plan(f"There is no {name} plan, so there is nothing to measure.", entry.plan.note)
    return entry


def _promise(plan: Plan) -> Estimate:
    return Estimate(plan.objective, plan.bound, plan.objective)


def _measures(solved: dict[str, Estimate]) -> dict[str, Estimate]:
    """Each problem bounds its neighbours in WS <= RP <= ESSV, EIV <= EEV, which narrows any open gap."""
    levels = dict(solved)
    for name in ("ESSV", "EIV"):
        if name in levels:
            levels[name] = levels[name].at_most(levels["EEV"].high)
    restricted = [name for name in _LOSSES.values() if name in levels]
    best = levels["RP"].at_most(min(levels[name].high for name in restricted))
    best = levels["RP"] = best.at_least(levels["WS"].low if "WS" in levels else -math.inf)
    levels |= {name: levels[name].at_least(best.low) for name in restricted}
    if "WS" in levels:
        levels["WS"] = levels["WS"].at_most(best.high)
        levels["EVPI"] = best.excess_over(levels["WS"])
    return levels | {loss: levels[name].excess_over(best) for loss, name in _LOSSES.items() if name in levels}
