"""Which plan is better and why, in a sentence, with what else the planner must know."""

import math
from collections import defaultdict
from dataclasses import dataclass

from planner.checking.descriptions import describe_future
from planner.presentation.differences import (
    are_same,
    as_share,
    change_between,
    describe_failures,
    gain_on_average,
    is_unfinished,
    round_sum,
    worst_costs,
)
from planner.presentation.scorecard import resolution, shown_money
from planner.presentation.stories import describe_certificate, describe_sample
from planner.presentation.waiting import describe_waiting
from planner.program.status import Status
from planner.solving.options import Approach
from planner.solving.results import Basis, Lead, Results
from planner.solving.variations import PlanName
from planner.study.wording import counted, level_text, listing

_DETERMINISTIC, _STOCHASTIC, _ROBUST = Approach


@dataclass(frozen=True)
class Verdict:
    headline: str
    details: tuple[str, ...]
    # What limits the trust to put in the figures.
    cautions: tuple[str, ...]

    def __str__(self) -> str:
        return " ".join((self.headline, *self.details))


def verdict_of(results: Results) -> Verdict:
    sentences = [*_on_average(results), *_in_the_worst_case(results)] or [_without_comparison(results)]
    sentences += filter(None, [describe_saved_plan(results), describe_waiting(results, _STOCHASTIC)])
    sentences += [sentence for name in results.variations if (sentence := describe_own_plan(results, name))]
    if _STOCHASTIC in results.plans and (steps := results.plans[_STOCHASTIC].plan._steps):
        sentences.insert(1, describe_certificate(_STOCHASTIC, steps[-1].certificate))
    sentences += [describe_sample(results)] * (results.is_sampled and _is_certified(results))
    return Verdict(sentences[0], tuple(sentences[1:]), tuple(_cautions(results)))


def describe_saved_plan(results: Results) -> str:
    """How the answer that came with the workbook compares with the best for the same figures."""
    saved, futures, entry = results.problem.data.saved_plan, results.problem.futures, results.plans.get(_DETERMINISTIC)
    if saved is None or entry is None or not futures.is_certain:
        return ""
    if saved.broken:
        return f"Your saved plan is not feasible: it breaks {listing(saved.broken, most=3)}."
    verb, best = "earns" if results.is_profit else "costs", entry.plan.objective
    if abs(saved.cost - best) <= 1e-6 * max(abs(best), 1e-3):
        return f"Your saved plan {verb} the same."
    found = "" if entry.plan.status is Status.OPTIMAL and best < saved.cost else " found here"
    return (
        f"Your saved plan {verb} {shown_money(results, saved.cost)}; the best{found} is {shown_money(results, best)}."
    )


def _without_comparison(results: Results) -> str:
    if not results.plans:
        statuses = {entry.plan.status for entry in results.entries.values()}
        return "No plan meets every requirement." if statuses == {Status.INFEASIBLE} else "There is no plan yet."
    approach, entry = next(iter(results.plans.items()))
    if results.problem.futures.is_certain:
        verb = "earns" if results.is_profit else "costs"
        quality = "The best plan" if entry.plan.status is Status.OPTIMAL else "The best plan found"
        return f"{quality} {verb} {shown_money(results, entry.plan.objective)}, if every figure comes true."
    if len(results.plans) == 1:
        return f"Only the {approach} plan is available, so there is nothing to compare it with."
    return "The plans are not evaluated yet, so they cannot be compared."


def _on_average(results: Results) -> list[str]:
    outcomes = results.outcomes
    rivals = [name for name in (_STOCHASTIC, _ROBUST) if name in outcomes and not outcomes[name].fails.any()]
    if not results.has_scenarios or _DETERMINISTIC not in outcomes:
        return []
    baseline = outcomes[_DETERMINISTIC]
    if not rivals:
        return [f"The deterministic plan {describe_failures(results, baseline)}."] if baseline.fails.any() else []
    # A search that was cut short can leave the stochastic plan behind the robust one.
    name = rivals[0]
    is_open = len(rivals) == 2 and is_unfinished(results, name) and results.is_neutral and not results.is_sampled
    if is_open and gain_on_average(results, outcomes[name], outcomes[_ROBUST]) > 0:
        name = _ROBUST
    rival, reason = outcomes[name], _reason(results, Lead(_DETERMINISTIC, name, Basis.AVERAGE))
    if baseline.fails.any():
        return [
            f"The deterministic plan {describe_failures(results, baseline)}, "
            f"while the {name} plan copes with every scenario{reason}."
        ]
    is_same, gain = are_same(results, _DETERMINISTIC, name), gain_on_average(results, baseline, rival)
    if results.misses_service(_DETERMINISTIC) and rival.service_level > baseline.service_level:
        verb, is_more = ("earns", gain > 0) if results.is_profit else ("costs", gain < 0)
        size = round_sum(results, abs(gain)) + as_share(abs(gain), baseline.expected_cost)
        price = f"{size} {'more' if is_more else 'less'}"
        change = change_between(results, _DETERMINISTIC, name)
        return [
            f"The {name} plan reaches a service level of {level_text(rival.service_level)}, where the deterministic "
            f"plan cannot pass {level_text(baseline.service_level)}.",
            f"It {verb} {price if gain else 'about the same'} on average"
            + (f", and differs by {change.text}." if change else "."),
        ]
    if is_same and is_unfinished(results, name):
        return [f"The best {name} plan found is the same as the deterministic plan."]
    if is_same and (name is _ROBUST or not results.is_neutral):
        return [f"The deterministic and {name} plans are the same."]
    if is_same:
        return [f"The deterministic and {name} plans are the same: uncertainty does not change the best on average."]
    if gain > 0:
        size, share = round_sum(results, gain), as_share(gain, baseline.expected_cost)
        verb, than = (f"earns {size} more", "than") if results.is_profit else (f"saves {size}", "against")
        return [f"The {name} plan {verb}{share} on average {than} the deterministic plan{reason}."]
    protection = baseline.tail_cost(results.risk_level) - rival.tail_cost(results.risk_level)
    if results.risk_weight and protection > resolution(results, rival.worst_cost):
        price = f"gives up {round_sum(results, -gain)} on average" if gain else "is about as good on average"
        reason = _reason(results, Lead(_DETERMINISTIC, name, Basis.BAD_CASES))
        return [
            f"Against the deterministic plan, the {name} plan {price}, "
            f"and is {round_sum(results, protection)} better in bad cases{reason}."
        ]
    if gain < 0:
        return [f"The deterministic plan is {round_sum(results, -gain)} better on average than the {name} plan found."]
    doubt = "the sampling error" if results.is_sampled else "the accuracy of the search"
    return [f"The deterministic and {name} plans tie on average: any difference is within {doubt}."]


def _in_the_worst_case(results: Results) -> list[str]:
    worst = worst_costs(results)
    others = [name for name in (_STOCHASTIC, _DETERMINISTIC) if name in worst]
    if _ROBUST not in worst or not others:
        return []
    other = others[0]
    (robust_floor, robust_ceiling), (other_floor, other_ceiling) = worst[_ROBUST], worst[other]
    reason = _reason(results, Lead(other, _ROBUST, Basis.WORST_CASE))
    where = (
        "the worst case in the set" if results.searches_set else f"the worst {'sampled ' * results.is_sampled}scenario"
    )
    if are_same(results, other, _ROBUST):
        which = "best robust plan found" if is_unfinished(results, _ROBUST) else "robust plan"
        return [f"The {which} is the same as the {other} plan."]
    if robust_ceiling == math.inf:
        return []
    if other_floor == math.inf:
        future = describe_future(results.problem, results.exposures[other].values) if results.searches_set else ""
        scope = "the whole set" if results.searches_set else "every scenario"
        opening = f"The {other} plan fails{f' when {future}' if future else ''}. The robust plan copes with {scope}"
    elif (protection := other_floor - robust_ceiling) > resolution(results, robust_ceiling):
        opening = f"In {where}, the robust plan is {round_sum(results, protection)} better than the {other} plan"
    elif (loss := robust_floor - other_ceiling) > resolution(results, robust_floor):
        opening = f"In {where}, the robust plan is {round_sum(results, loss)} worse than the {other} plan"
        reason = _why_robust_is_behind(results)
    else:
        opening, reason = f"In {where}, the robust plan is not measurably better than the {other} plan", ""
    return [f"{opening}{reason}.", *_price_of_robustness(results, other)]


def _why_robust_is_behind(results: Results) -> str:
    uncertainty = results.problem.futures.uncertainty_set
    if uncertainty and uncertainty.worst_case_weight < 1:
        return ", since it also counts the normal day"
    if results.is_sampled and not uncertainty:
        return ", since it was made for another sample"
    if results.service_level and not uncertainty:
        return ", since it was made without the service level"
    return ", since it is not proven to be the best" * is_unfinished(results, _ROBUST)


def _price_of_robustness(results: Results, other: PlanName) -> list[str]:
    outcomes = results.outcomes
    if other not in outcomes or _ROBUST not in outcomes or outcomes[other].fails.any():
        return []
    if outcomes[_ROBUST].fails.any():
        return [f"But it {describe_failures(results, outcomes[_ROBUST])}{', outside the set' * results.searches_set}."]
    when = "on average" if results.has_scenarios else "when nothing goes wrong"
    price = -gain_on_average(results, outcomes[other], outcomes[_ROBUST])
    if results.is_sampled and (not price or (price < 0 and other is _STOCHASTIC)):
        # The stochastic plan is the one made for the average, and a small sample does not overturn that.
        return [f"The sample does not show that it is any worse {when}."]
    if not price and outcomes[_ROBUST].expected_cost > outcomes[other].expected_cost + 1e-6 * abs(
        outcomes[other].expected_cost
    ):
        return [f"It is no worse {when}, to the accuracy of the search."]
    if price <= 0:
        return [f"It is no worse {when}."]
    verb = f"earns {round_sum(results, price)} less" if results.is_profit else f"costs {round_sum(results, price)} more"
    return [f"It {verb}{as_share(price, outcomes[other].expected_cost)} {when}."]


def describe_own_plan(results: Results, name: PlanName, source: PlanName | None = None) -> str:
    """Against its source, or the plan that its own approach makes freely, or else the best on average."""
    outcomes = results.outcomes
    candidates = (source, results.variations[name].approach, _STOCHASTIC, _DETERMINISTIC)
    rival = next((each for each in candidates if each and each in outcomes and not outcomes[each].fails.any()), None)
    if name in outcomes and outcomes[name].fails.any():
        failures = (
            describe_failures(results, outcomes[name]) if results.has_scenarios else "cannot meet every requirement"
        )
        return f"The {name} plan {failures}."
    if name not in outcomes or rival is None:
        return ""
    if are_same(results, rival, name):
        return f"The {name} plan is the same as the {rival} plan."
    gain, when = gain_on_average(results, outcomes[rival], outcomes[name]), " on average" * results.has_scenarios
    if not gain:
        return f"The {name} plan ties with the {rival} plan{when}."
    verb, is_more = ("earns", gain > 0) if results.is_profit else ("costs", gain < 0)
    difference = f"{round_sum(results, abs(gain))}{as_share(abs(gain), outcomes[rival].expected_cost)}"
    return f"The {name} plan {verb} {difference} {'more' if is_more else 'less'}{when} than the {rival} plan."


def _is_certified(results: Results) -> bool:
    return _STOCHASTIC in results.plans and bool(results.plans[_STOCHASTIC].plan._steps)


def _cautions(results: Results) -> list[str]:
    cautions = [f"{name.label} plan: {entry.plan.note}" for name, entry in results.attempts.items() if entry.plan.note]
    missing = (name for name in results.offered if name not in results.entries)
    cautions += [f"No {name} plan: the search ended before it found one." for name in missing]
    if not results.problem.futures.is_certain:
        cautions += [f"No {name} plan: {reason}" for name, reason in results.unavailable.items()]
    problem = results.problem
    cautions += (
        problem.family.caveats(problem.data, problem.futures) if problem.family.caveats and results.plans else []
    )
    if short := [
        name for name, each in results.outcomes.items() if results.misses_service(name) and not each.fails.any()
    ]:
        levels = (f"the {name} plan at {level_text(results.outcomes[name].service_level)}" for name in short)
        cautions.append(
            f"Not every plan can reach the service level of {level_text(results.service_level)}. "
            f"Shown at the best that it can do: {listing(list(levels), most=8)}."
        )
    if results.is_sampled and not _is_certified(results):
        cautions.append(describe_sample(results))
    exposure, outcomes = results.exposures.get(_ROBUST), results.outcomes.get(_ROBUST)
    if exposure and outcomes and results.problem.futures.tree is not None and not results.service_level:
        beyond = int((outcomes.costs > exposure.upper_bound + resolution(results, exposure.upper_bound)).sum())
        if beyond:
            cautions.append(
                f"The set is milder than the scenarios: in {counted(beyond)} of "
                f"{counted(len(outcomes.costs))}, the robust plan does "
                "worse than its worst case in the set. Widen the ranges or raise the budget before you rely on it."
            )
    return cautions


def _reason(results: Results, lead: Lead) -> str:
    """The decision, if making that change alone gave most of the lead. Otherwise the cost that fell most."""
    change = change_between(results, lead.old, lead.new)
    if change and results.explained.get(lead, 0) > 0.5:
        return f", mainly by {change.text}"
    old, new = (results.outcomes.get(name) for name in (lead.old, lead.new))
    if lead.basis is not Basis.AVERAGE or not old or not new or old.fails.any() or results.problem.family.is_general:
        return ""
    falls = defaultdict[str, float](float)
    for kind in old.breakdown:
        falls["Revenue" if kind.startswith("Revenue") else kind] += old.expected_of_kind(kind) - new.expected_of_kind(
            kind
        )
    kind = max(falls, key=falls.__getitem__)
    size = round_sum(results, falls[kind])
    return f": revenue rises by {size}" if kind.startswith("Revenue") else f": it spends {size} less on {kind.lower()}"
