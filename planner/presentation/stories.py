"""How each plan was made, in words."""

import math

from planner.checking.descriptions import describe_budget
from planner.families.family import CURRENT_PLAN
from planner.presentation.decisions import decision_text
from planner.program.certificate import Certificate
from planner.solving.options import Approach
from planner.solving.results import Results
from planner.solving.variations import CURRENT, PlanName, Variation
from planner.study.wording import count, counted, gap_text, level_text, percent


def describe_sample(results: Results) -> str:
    if results.has_policies:
        return (
            f"The plans are carried out period by period on the same {counted(len(results.scenarios))} fresh futures. "
            "No decision sees ahead, and the deterministic plan is made anew in each period."
        )
    if results.problem.futures.law:
        return (
            f"The futures are too many to list, so the plans are compared "
            f"on a sample of {counted(len(results.scenarios))} that none of them was made for."
        )
    return (
        f"With no scenarios given, the plans are compared on {counted(len(results.scenarios))} fresh draws from the "
        "ranges: independent, peaked at the base, and ignoring budgets and outages."
    )


def describe_certificate(plan: PlanName, certificate: Certificate) -> str:
    if certificate.failures:
        return (
            f"The {plan} plan fails in {counted(certificate.failures)} of {count(certificate.futures, 'fresh future')}."
        )
    if not math.isfinite(certificate.gap):
        return f"The {plan} plan {'has no known gap' if math.isfinite(certificate.cost) else 'is not shown to cope'}."
    within = f"within {gap_text(certificate.gap)} of the best possible plan"
    if certificate.confidence == 1:
        return (
            f"The {plan} plan is proven to be {within if certificate.gap > 1e-9 else 'the best possible on average'}."
        )
    return f"The {plan} plan is {within}, with {percent(certificate.confidence)} confidence."


def describe_approach(results: Results, approach: PlanName) -> str:
    """What the approach optimises, which is what its promise means."""
    futures, forecast = results.problem.futures, results.options.forecast
    if variation := results.variations.get(approach):
        return _describe_variation(results, variation)
    if approach is Approach.DETERMINISTIC:
        if forecast not in ("mean", "base"):
            return f"Best if {forecast} comes true"
        return (
            "Best for the average future"
            if (futures.tree or futures.law) and forecast == "mean"
            else "Best for the base values"
        )
    if approach is Approach.STOCHASTIC:
        if results.service_level:
            tail = f", with {percent(results.risk_weight)} weight on bad cases" * bool(results.risk_weight)
            return f"Best on average at a {level_text(results.service_level)} service level{tail}"
        if results.risk_weight:
            return f"Best on average, with {percent(results.risk_weight)} weight on bad cases"
        is_sampled = (entry := results.entries.get(approach)) is not None and entry.plan.confidence < 1
        return "Best on average, estimated from samples" if is_sampled else "Best on average over the scenarios"
    if futures.uncertainty_set is None:
        return "Best in the worst scenario"
    weight = futures.uncertainty_set.worst_case_weight
    return "Best in the set’s worst case" if weight == 1 else f"Best with {percent(weight)} weight on the worst case"


def _describe_variation(results: Results, variation: Variation) -> str:
    if variation.approach is None:
        if variation.name != CURRENT:
            return "Set by hand"
        listed = results.problem.study.tables.get(CURRENT_PLAN.name)
        return "As in the Current plan sheet" if listed and listed.rows else "As saved in the workbook"
    if variation.service_level is not None:
        purpose = f"Best on average at a {level_text(variation.service_level)} service level"
    elif variation.risk_weight is not None:
        purpose = f"Best with {percent(variation.risk_weight)} weight on bad cases"
    elif variation.budget is not None:
        purpose = f"Best in the worst case with {describe_budget(results.problem, variation.budget)}"
    else:
        purpose = describe_approach(results, variation.approach)
    if len(variation.locked) == 1:
        [(name, value)] = variation.locked.items()
        return f"{purpose}, with {name} locked at {decision_text(name, value)}"
    return f"{purpose}, with {counted(len(variation.locked))} decisions locked" if variation.locked else purpose
