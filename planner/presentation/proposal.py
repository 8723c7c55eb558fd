"""Which plan to take, and the trade that any plan makes against the others."""

import math
from dataclasses import dataclass

import numpy as np

from planner.checking.descriptions import describe_future
from planner.presentation.differences import (
    are_same,
    as_share,
    describe_failures,
    gain_on_average,
    round_sum,
    worst_costs,
)
from planner.presentation.schedules import describe_commitments
from planner.presentation.scorecard import resolution, shown_money
from planner.presentation.waiting import describe_waiting
from planner.solving.options import Approach
from planner.solving.results import Results
from planner.solving.variations import PlanName
from planner.study.wording import count, level_text, listing, percent

_DETERMINISTIC, _STOCHASTIC, _ROBUST = Approach


@dataclass(frozen=True)
class Trade:
    heading: str
    # Each has a short question, and its answer.
    points: tuple[tuple[str, str], ...]


def proposed_plan(results: Results) -> PlanName | None:
    """The best on average, as the study weighs bad cases, among those that cope and keep the service level.

    A tie goes to the better worst case. With a set and no probabilities, the worst case decides.
    """
    outcomes, worst = results.outcomes, worst_costs(results)
    names = sorted(outcomes, key=lambda name: (name is not _STOCHASTIC, name is not _ROBUST))
    if not names:
        return None
    if results.searches_set and not results.has_scenarios:
        return _least(results, {name: _guarded_cost(results, name) for name in names})[0]

    def shortcoming(name: PlanName) -> tuple[float, ...]:
        each = outcomes[name]
        missed = 1 - each.service_level if results.misses_service(name) else 0.0
        return float(each.probabilities @ each.fails), float(each.fails.sum()), missed

    names = [name for name in names if shortcoming(name) == min(map(shortcoming, names))]
    tied = _least(results, {name: _weighted_cost(results, name) for name in names})
    if not (results.risk_weight or outcomes[tied[0]].fails.any()):
        tied = [name for name in names if gain_on_average(results, outcomes[name], outcomes[tied[0]]) <= 0]
    if results.is_sampled and _STOCHASTIC in tied:
        # It was made for the average, and a sample that cannot tell the plans apart does not overturn that.
        return _STOCHASTIC
    return _least(results, {name: worst.get(name, (0, math.inf))[1] for name in tied})[0]


def plan_to_take(results: Results, choice: str | None) -> PlanName | None:
    """The planner's choice while it is among the plans, or else the proposal, or else any plan."""
    chosen = next((name for name in results.plans if name == choice), None)
    return chosen or proposed_plan(results) or next(iter(results.plans), None)


def describe_lost_choice(results: Results, choice: str | None) -> str:
    """For a choice that the proposal stands in for."""
    return f"Your choice, the {choice} plan, cannot be carried out." * (
        choice in results.attempts and choice not in results.plans
    )


def trade_of(results: Results, plan: PlanName) -> Trade:
    proposal = proposed_plan(results)
    heading = f"{'Proposed' if plan == proposal else 'Your choice'}: the {plan} plan"
    commitments = f"{describe_commitments(results, plan)} {describe_waiting(results, plan, with_today=False)}"
    points = [("What do we commit to now?", commitments.strip())]
    if plan not in results.outcomes:
        return Trade(f"The {plan} plan", (*points, ("What does it cost?", "It has not been evaluated yet.")))
    tie = " The search cannot tell its average from the stochastic plan’s, and its worst case is better."
    cost = _cost(results, plan, proposal) + tie * (plan == proposal and _wins_a_tie(results, plan))
    points.append((f"What does it {'earn' if results.is_profit else 'cost'}?", cost))
    if not results.problem.futures.is_certain:
        points.append(("What does it protect against?", _protection(results, plan)))
        if len(results.outcomes) > 1:
            points.append(("When would another be better?", _alternatives(results, plan)))
    return Trade(heading, tuple(points))


def break_even(results: Results, plan: PlanName, rival: PlanName) -> tuple[list[int], float]:
    """The scenarios in which the rival is better, most telling first, and their chance at which it draws level.

    The scenarios within them, and those outside, keep their proportions. NaN where no chance does it.
    """
    own, other = results.outcomes[plan], results.outcomes[rival]
    gains, chances = own.costs - other.costs, own.probabilities
    is_better = gains > own.slack + other.slack + resolution(results, own.expected_cost, other.expected_cost)
    paths = sorted(np.flatnonzero(is_better).tolist(), key=lambda path: -gains[path])
    if not (chances[is_better].sum() and chances[~is_better].sum()):
        return paths, math.nan
    gain, loss = (float(np.average(gains[each], weights=chances[each])) for each in (is_better, ~is_better))
    return paths, loss / (loss - gain) if loss < 0 else math.nan


def _least(results: Results, costs: dict[PlanName, float]) -> list[PlanName]:
    least = min(costs.values())
    return [name for name, cost in costs.items() if cost <= least + resolution(results, least)]


def _weighted_cost(results: Results, name: PlanName) -> float:
    outcomes, weight = results.outcomes[name], results.risk_weight
    if outcomes.fails.any():
        return float(outcomes.probabilities @ np.where(outcomes.fails, 0, outcomes.costs))
    return (1 - weight) * outcomes.expected_cost + weight * outcomes.tail_cost(results.risk_level)


def _guarded_cost(results: Results, name: PlanName) -> float:
    uncertainty, exposure = results.problem.futures.uncertainty_set, results.exposures.get(name)
    assert uncertainty is not None
    if exposure is None or math.isinf(exposure.upper_bound + results.outcomes[name].expected_cost):
        return math.inf
    weight = uncertainty.worst_case_weight
    return weight * exposure.upper_bound + (1 - weight) * results.outcomes[name].expected_cost


def _when(results: Results) -> str:
    if results.problem.futures.is_certain:
        return "if every figure comes true"
    return "on average" if results.has_scenarios else "when nothing goes wrong"


def _cost(results: Results, plan: PlanName, proposal: PlanName | None) -> str:
    outcomes = results.outcomes
    if outcomes[plan].fails.any():
        if not results.has_scenarios:
            return "It cannot meet every requirement."
        return f"It has no average, because it {describe_failures(results, outcomes[plan])}."
    total = f"{shown_money(results, outcomes[plan].expected_cost)} {_when(results)}"
    rivals = [each for each in (proposal, _DETERMINISTIC, _STOCHASTIC) if each and each != plan and each in outcomes]
    if not (rival := next((each for each in rivals if not outcomes[each].fails.any()), None)):
        return f"{total}."
    if not (gain := gain_on_average(results, outcomes[rival], outcomes[plan])):
        return f"{total}, which ties with the {rival} plan."
    size = round_sum(results, abs(gain)) + as_share(abs(gain), outcomes[rival].expected_cost)
    return f"{total}, which is {size} {'more' if (gain > 0) == results.is_profit else 'less'} than the {rival} plan."


def _wins_a_tie(results: Results, proposal: PlanName) -> bool:
    """Against the stochastic plan, which the verdict speaks of and a reader would expect."""
    outcomes = results.outcomes
    if proposal is _STOCHASTIC or _STOCHASTIC not in outcomes or outcomes[_STOCHASTIC].fails.any():
        return False
    return results.is_neutral and not gain_on_average(results, outcomes[_STOCHASTIC], outcomes[proposal])


def _protection(results: Results, plan: PlanName) -> str:
    """Against the deterministic plan, which guards against nothing."""
    outcomes, sentences = results.outcomes, []
    if plan is _DETERMINISTIC:
        return "Nothing on purpose: it is made for one future."
    if _DETERMINISTIC not in outcomes:
        return "There is no deterministic plan to measure that by."
    if are_same(results, _DETERMINISTIC, plan):
        return "No more than the deterministic plan does: they are the same."
    own, plain = outcomes[plan], outcomes[_DETERMINISTIC]
    if results.misses_service(_DETERMINISTIC) and not results.misses_service(plan):
        level = level_text(results.service_level)
        sentences.append(f"It keeps the service level of {level}, which the deterministic plan cannot.")
    gains = np.where(own.fails, -np.inf, plain.costs - np.where(own.fails, 0, own.costs))
    # Doing better where things go well anyway is no protection.
    gains[plain.costs < plain.probabilities @ np.where(plain.fails, 0, plain.costs)] = -np.inf
    if results.has_scenarios and np.isposinf(gains).any():
        where = _futures(results, np.flatnonzero(np.isposinf(gains)).tolist())
        sentences.append(f"It copes with {where}, where the deterministic plan fails.")
    elif results.has_scenarios and gains.max() > resolution(results, own.costs[path := int(gains.argmax())]):
        where = f"{results.scenarios.names[path]} ({percent(own.probabilities[path])} likely)"
        where = "the hard sampled future where it helps most" if results.is_sampled else where
        sentences.append(f"In {where}, it is {round_sum(results, gains.max())} better than the deterministic plan.")
    if results.searches_set and (lead := _lead_at_worst(results, plan, _DETERMINISTIC)) == math.inf:
        sentences.append("It copes with the whole set, and the deterministic plan does not.")
    elif results.searches_set and lead:
        against = " than the deterministic plan’s" * (not sentences)
        sentences.append(f"Its worst case in the set is {round_sum(results, lead)} better{against}.")
    if _has_shortage(results) and abs(rise := own.chance_of_shortage - plain.chance_of_shortage) > 1e-9:
        before, after = percent(plain.chance_of_shortage), percent(own.chance_of_shortage)
        subject, verb = ("But the", "rises") if rise > 0 else ("The", "falls")
        sentences.append(f"{subject} chance of {results.problem.shortage} {verb} from {before} to {after}.")
    return " ".join(sentences) or "Nothing that can be measured against the deterministic plan."


def _alternatives(results: Results, plan: PlanName) -> str:
    rivals: list[PlanName] = []
    for name in sorted(results.outcomes, key=lambda name: (name is not _ROBUST, name is not _STOCHASTIC)):
        if not any(are_same(results, each, name) for each in (plan, *rivals)):
            rivals.append(name)
    if not rivals:
        return "Never: all the plans are the same."
    reasons = [f"The {name} plan{reason}." for name in rivals if (reason := _reason_for(results, name, plan))]
    return "\n".join(reasons[:3]) or "In none of the futures that were tried."


def _reason_for(results: Results, rival: PlanName, plan: PlanName) -> str:
    """To follow the rival's name."""
    own, other = results.outcomes[plan], results.outcomes[rival]
    if other.fails.any():
        wins = np.flatnonzero(
            ~other.fails & (other.costs + resolution(results, *other.costs.tolist()) < own.costs)
        ).tolist()
        catch = describe_failures(results, other)
        return f" is better in {_futures(results, wins)}, but {catch}" * bool(wins and results.has_scenarios)
    if own.fails.any():
        return f", if you must cope with {_futures(results, np.flatnonzero(own.fails).tolist())}"
    if results.misses_service(plan) and not results.misses_service(rival):
        return f", if you must reach the service level of {level_text(results.service_level)}"
    gain, lead = gain_on_average(results, own, other), _lead_at_worst(results, rival, plan)
    worst = "worst case in the set" if results.searches_set else "worst scenario"
    if gain > 0 and results.misses_service(rival):
        return f", if the service level may be missed: it is then {round_sum(results, gain)} better"
    if gain > 0 and lead:
        safety = "it copes with the whole set" if lead == math.inf else f"by {round_sum(results, lead)} in the {worst}"
        return f" is better on both counts: by {round_sum(results, gain)} {_when(results)}, and {safety}"
    if gain > 0:
        matter = (
            "the average matters more than bad cases" if results.has_scenarios else "you expect nothing to go wrong"
        )
        return f", if {matter}: it is then {round_sum(results, gain)} better"
    price = f"gives up {round_sum(results, -gain)} {_when(results)}"
    if lead == math.inf:
        future = describe_future(results.problem, results.exposures[plan].values, most=2)
        return f", if you must cope when {future}" + f". It {price}" * (gain < 0)
    if lead:
        is_safer = _has_shortage(results) and other.chance_of_shortage < own.chance_of_shortage - 1e-9
        return (
            f", if the {worst} matters most: it gains {round_sum(results, lead)} there"
            + f", and {price}" * (gain < 0)
            + f". Its chance of {results.problem.shortage} is {percent(other.chance_of_shortage)}" * is_safer
        )
    paths, chance = break_even(results, plan, rival)
    if not paths or not results.has_scenarios:
        return ""
    if not gain or math.isnan(chance) or results.is_sampled:
        most = round_sum(results, float(own.costs[paths[0]] - other.costs[paths[0]]))
        return f", if {_futures(results, paths, 'or')} comes true: it is then up to {most} better"
    now = percent(float(own.probabilities[paths].sum()))
    which = _futures(results, paths) if len(paths) < 6 else f"the {len(paths)} scenarios that favour it"
    return f", if the {'combined ' * (len(paths) > 1)}chance of {which} were over {percent(chance)} instead of {now}"


def _lead_at_worst(results: Results, plan: PlanName, other: PlanName) -> float:
    """Zero unless it is proven, and infinite where only the other fails."""
    worst = worst_costs(results)
    if not {plan, other} <= worst.keys() or worst[plan][1] == math.inf:
        return 0.0
    lead = worst[other][0] - worst[plan][1]
    return lead if lead > resolution(results, worst[plan][1]) else 0.0


def _has_shortage(results: Results) -> bool:
    return results.has_scenarios and not results.problem.family.is_general


def _futures(results: Results, paths: list[int], conjunction: str = "and") -> str:
    if not results.has_scenarios:
        return "the base values"
    if results.is_sampled:
        return f"{'any of ' * (conjunction == 'or')}{count(len(paths), 'sampled future')}"
    names = [results.scenarios.names[path] for path in paths]
    return listing([f"“{name}”" if "," in name else name for name in names], conjunction, most=3)
