"""The plans side by side, as the window, the report and the command line all show them."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from planner.checking.descriptions import describe_future
from planner.program.status import Status, is_closed
from planner.program.worst_case import WorstCase
from planner.solving.results import GIVEN, Entry, Outcomes, Results
from planner.solving.variations import PlanName
from planner.study.wording import amount, count, gap_text, level_text, listing, money, percent


class Measure(Enum):
    MONEY = auto()
    SHARE = auto()
    QUANTITY = auto()


@dataclass(frozen=True)
class Figure:
    text: str
    # The number as shown, so a profit is positive. None where the text is all there is.
    value: float | None = None
    remark: str = ""
    # More than fits beside the figure.
    detail: str = ""
    is_best: bool = False
    is_failure: bool = False
    is_pending: bool = False
    # How much better the true figure may be.
    doubt: float = 0.0


@dataclass(frozen=True)
class ScoreLine:
    label: str
    meaning: str
    measure: Measure
    figures: Mapping[PlanName, Figure]
    # A total that can be compared between plans. These lines come first.
    is_total: bool = False


_IN_THE_SET = "Worst case in the set"
_PENDING = Figure("not evaluated", is_pending=True)


def noun(results: Results) -> str:
    return "profit" if results.is_profit else "cost"


def shown(results: Results, cost: float) -> float:
    """A total cost as the planner sees it."""
    return 0.0 - cost if results.is_profit else cost


def shown_money(results: Results, cost: float) -> str:
    return money(shown(results, cost), results.problem.currency)


def resolution(results: Results, *costs: float) -> float:
    """Costs closer together than this cannot be told apart at the gap that was asked for."""
    return max(results.options.gap, 1e-7) * max((abs(cost) for cost in costs if math.isfinite(cost)), default=0.0)


def heading_for_now(costs: Iterable[float]) -> tuple[str, float]:
    """With the sign to show them by. Selling ahead brings money in, and a negative cost would puzzle."""
    known = [cost for cost in costs if cost and not math.isnan(cost)]
    return ("Income now", -1.0) if known and max(known) < 0 else ("Cost now", 1.0)


def scorecard(results: Results) -> list[ScoreLine]:
    word, problem = noun(results), results.problem
    shortage = problem.shortage
    now, sign = heading_for_now(each.cost_now for each in results.outcomes.values())

    def line(
        label: str, meaning: str, figure: Callable[[Outcomes], Figure], measure: Measure = Measure.MONEY
    ) -> ScoreLine:
        figures = {
            name: figure(entry.outcomes) if entry.outcomes else _PENDING for name, entry in results.plans.items()
        }
        return ScoreLine(label, meaning, measure, figures)

    def total(outcomes: Outcomes, cost: float, remark: str = "") -> Figure:
        return _failure(results, outcomes) or Figure(shown_money(results, cost), shown(results, cost), remark)

    def worst(outcomes: Outcomes) -> Figure:
        return total(outcomes, outcomes.worst_cost, results.scenarios.names[int(np.argmax(outcomes.costs))])

    def spent_now(outcomes: Outcomes) -> Figure:
        if math.isnan(outcomes.cost_now):
            return Figure("–")
        return Figure(money(value := sign * outcomes.cost_now + 0.0, problem.currency), value)

    def chance(outcomes: Outcomes) -> Figure:
        remark = "failures included" if outcomes.fails.any() else ""
        return Figure(percent(outcomes.chance_of_shortage), outcomes.chance_of_shortage, remark)

    def service(outcomes: Outcomes) -> Figure:
        is_missed, asked = not outcomes.reaches(results.service_level), level_text(results.service_level)
        remark = f"cannot reach {asked}" * is_missed
        return Figure(level_text(outcomes.service_level), outcomes.service_level, remark, is_failure=is_missed)

    def size(outcomes: Outcomes) -> Figure:
        expected, most = outcomes.expected(outcomes.shortage), float(outcomes.shortage.max())
        remark = f"at most {amount(most, problem.unit)}" if results.has_scenarios and most > 1e-6 else ""
        return _failure(results, outcomes) or Figure(amount(expected, problem.unit), expected, remark)

    is_uncertain = results.has_scenarios
    average = f"Expected {word}" if is_uncertain else f"{word.capitalize()} at base values"
    compared = [
        line(
            average,
            "Weighted by probability, on the same scenarios for every plan.",
            lambda o: total(o, o.expected_cost),
        )
    ]
    if is_uncertain and results.risk_weight:
        tail = percent(1 - results.risk_level)
        compared.append(
            line(
                f"{word.capitalize()} in bad cases",
                f"The average over the worst {tail} of futures (CVaR).",
                lambda o: total(o, o.tail_cost(results.risk_level)),
            )
        )
    if is_uncertain:
        compared.append(line("Worst scenario", f"The {word} in the scenario that is worst for this plan.", worst))
    if results.searches_set:
        figures = {name: _worst_case(results, entry.exposure) for name, entry in results.plans.items()}
        meaning = f"The {word} in the worst future that the ranges, budgets and outages allow."
        compared.append(ScoreLine(_IN_THE_SET, meaning, Measure.MONEY, figures))

    promises = {name: _promise(results, entry) for name, entry in results.plans.items()}
    lines = [
        *(replace(_with_best(results, each), is_total=True) for each in compared),
        line("Service level", f"The probability of no {shortage} at all.", service, Measure.SHARE)
        if results.service_level
        else line(f"Chance of {shortage}", f"The probability of any {shortage} at all.", chance, Measure.SHARE),
        line(
            f"Expected {shortage}" if is_uncertain else shortage.capitalize(),
            "Over all periods, weighted by probability.",
            size,
            Measure.QUANTITY,
        ),
        line(now, "What today’s decisions commit you to, whatever happens.", spent_now),
        line(
            f"{word.capitalize()} later" + (", expected" if is_uncertain else ""),
            "Everything that is decided once more is known.",
            lambda o: total(o, o.expected_cost - o.cost_now),
        ),
        ScoreLine(
            f"Promised {word}",
            "What the plan’s own approach optimised. Each assumes something else, so promises cannot be compared.",
            Measure.MONEY,
            promises,
        ),
    ]
    if problem.family.is_general:
        return [each for each in lines if each.measure is Measure.MONEY]
    return [each for each in lines if is_uncertain or each.measure is not Measure.SHARE]


def breakdown(results: Results) -> dict[str, dict[PlanName, float]]:
    """Each kind of cost, expected and as shown, by plan. Infinite where the plan fails."""
    outcomes = results.outcomes
    kinds = next(iter(outcomes.values())).breakdown if outcomes else {}
    return {
        kind: {plan: shown(results, each.expected_of_kind(kind)) for plan, each in outcomes.items()} for kind in kinds
    }


def _failure(results: Results, outcomes: Outcomes) -> Figure | None:
    names = [results.scenarios.names[path] for path in np.flatnonzero(outcomes.fails)]
    if not names:
        return None
    remark = f"in {listing(names) if len(names) <= 2 else count(len(names), 'scenario')}"
    return Figure("fails", None, remark, f"The plan cannot cope with {listing(names, most=20)}.", is_failure=True)


def _is_proven(results: Results, exposure: WorstCase) -> bool:
    return is_closed(exposure.upper_bound, exposure.lower_bound, max(results.options.gap, 1e-4))


def _worst_case(results: Results, exposure: WorstCase | None) -> Figure:
    if exposure is None:
        return _PENDING
    future = describe_future(results.problem, exposure.values, most=8)
    if exposure.fails:
        return Figure("fails", detail=f"The plan cannot cope when {future}.", is_failure=True)
    detail = f"The worst future found: {future}."
    if exposure.upper_bound == math.inf:
        return Figure(f"{shown_money(results, exposure.lower_bound)} or worse", detail=detail)
    remark = "" if _is_proven(results, exposure) else f"or as good as {shown_money(results, exposure.lower_bound)}"
    return Figure(
        shown_money(results, exposure.upper_bound),
        shown(results, exposure.upper_bound),
        remark,
        detail,
        doubt=exposure.upper_bound - exposure.lower_bound,
    )


def _promise(results: Results, entry: Entry) -> Figure:
    plan = entry.plan
    if plan.method == GIVEN:
        return Figure("–", detail="Nothing was optimised, so nothing is promised.")
    if plan.objective == math.inf:
        return Figure("not proven", detail=plan.note)
    remark = ""
    if plan.confidence < 1 and not math.isfinite(plan.gap):
        remark = "an estimate"
    elif plan.status is not Status.OPTIMAL or plan.gap > 1e-4:
        remark = f"gap {gap_text(plan.gap)}" if math.isfinite(plan.gap) else "gap unknown"
    return Figure(shown_money(results, plan.objective), shown(results, plan.objective), remark, plan.note)


def _with_best(results: Results, line: ScoreLine) -> ScoreLine:
    """Mark the best figures, but only where all are known and some other is really worse.

    A plan does not win by missing the service level.
    """
    on_scenarios = line.label != _IN_THE_SET
    if any(figure.value is None and not figure.is_failure for figure in line.figures.values()):
        return line
    costs = {
        name: math.inf
        if figure.value is None or (on_scenarios and results.misses_service(name))
        else shown(results, figure.value)
        for name, figure in line.figures.items()
    }
    least = min(costs.values(), default=0.0)
    best = {
        name for name, cost in costs.items() if cost - line.figures[name].doubt <= least + resolution(results, least)
    }
    if len(best) == len(costs):
        return line
    return replace(line, figures={name: replace(each, is_best=name in best) for name, each in line.figures.items()})


def describe_outcome(results: Results, plan: PlanName, scenario: int | None) -> str:
    """What a plan comes to in a scenario, or with None, what its worst case is."""
    outcomes, exposure = results.outcomes.get(plan), results.exposures.get(plan)
    if scenario is None and exposure:
        future = describe_future(results.problem, exposure.values, most=6)
        if exposure.fails:
            return f"The {plan} plan cannot cope when {future}."
        if _is_proven(results, exposure):
            return f"Here {future}."
        return f"In the worst future found, which may not be the worst, {future}."
    if scenario is not None and outcomes:
        if outcomes.fails[scenario]:
            return f"The {plan} plan cannot cope with {results.scenarios.names[scenario]}."
        return f"Total {noun(results)}: {shown_money(results, outcomes.costs[scenario])}"
    return f"The {plan} plan has not been evaluated here yet."
