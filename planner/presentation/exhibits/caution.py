"""What each level of caution costs."""

import math
from collections.abc import Callable

from planner.checking.descriptions import describe_budget
from planner.insights.questions import Point, RiskFrontier, RobustFrontier
from planner.presentation.exhibits.forms import GREY, Cell, Curve, Exhibit, FigureTable, Line, Reply, Spot
from planner.presentation.exhibits.phrasing import Phraser, share
from planner.presentation.scorecard import Measure, resolution, shown
from planner.program.status import Status
from planner.solving.options import Approach
from planner.solving.variations import OwnName, Variation
from planner.study.wording import number, percent


def show_risk(words: Phraser, answer: RiskFrontier) -> list[Exhibit]:
    results, (boldest, *_), safest = words.results, answer.points, answer.points[-1]
    tail = f"the worst {percent(1 - results.risk_level)} of futures"
    verdict = f"Nothing: the plan that is best on average is also the best in {tail}."
    if doubts_about(answer.points):
        verdict = f"No plan was found that does better in {tail} than the one that is best on average."
    if safest is not boldest:
        verdict = (
            f"Giving up {words.sum(safest.expected_cost - boldest.expected_cost)} on average gains "
            f"{words.sum(boldest.bad_cost - safest.bad_cost)} in {tail}."
        )
    if len(answer.points) > 2:
        step = answer.points[1]
        verdict += (
            f" The first {words.sum(step.expected_cost - boldest.expected_cost)} of that gains "
            f"{words.sum(boldest.bad_cost - step.bad_cost)}."
        )
    notes = ["Each point is the best plan for a weight on bad cases (CVaR)."]
    spots = [
        Spot(
            shown(results, point.expected_cost),
            shown(results, point.bad_cost),
            percent(point.dial),
            Variation(OwnName(f"Caution {percent(point.dial)}"), Approach.STOCHASTIC, risk_weight=point.dial),
            point.plan,
        )
        for point in answer.points
    ]
    average, bad = f"Expected {words.noun}", f"{words.noun.capitalize()} in bad cases"
    chart = Curve(
        "The average against bad cases", average, bad, [Line("Weight on bad cases", Approach.STOCHASTIC.colour, spots)]
    )
    table = _table(words, ("Weight on bad cases", average, bad), answer.points, share)
    reply = Reply("What does guarding against bad cases cost?", verdict, " ".join(notes + doubts_about(answer.points)))
    return [Exhibit([reply], chart if len(spots) > 1 else None, table)]


def show_robustness(words: Phraser, answer: RobustFrontier) -> list[Exhibit]:
    results, problem, points = words.results, words.results.problem, answer.points
    sentences = [_price(words, points)] if points else []
    if answer.too_large is not None:
        sentences.append(f"No plan can cope with {describe_budget(problem, answer.too_large)}.")
    dial = "Budget" if "budget" in describe_budget(problem, 0) else "Outages"
    notes = ["Each point is the robust plan for a budget: how many things may go wrong at once.", *doubts_about(points)]
    reply = Reply("What is the price of robustness?", " ".join(sentences), " ".join(notes))
    if not points:
        return [Exhibit([reply])]

    def spots(x: Callable[[Point], float], y: Callable[[Point], float]) -> list[Spot]:
        return [
            Spot(
                x(point),
                shown(results, y(point)),
                f"{dial} {number(point.dial)}",
                Variation(OwnName(f"{dial} {number(point.dial)}"), Approach.ROBUST, budget=point.dial),
                point.plan,
            )
            for point in points
            if math.isfinite(y(point))
        ]

    average = f"Expected {words.noun}" if results.has_scenarios else f"{words.noun.capitalize()} at base values"
    lines = [
        Line("Worst case within the budget", Approach.ROBUST.colour, spots(lambda p: p.dial, lambda p: p.bad_cost)),
        Line(average, GREY, spots(lambda p: p.dial, lambda p: p.expected_cost)),
    ]
    title = f"{words.noun.capitalize()} against {dial.lower()}"
    chart = Curve(title, dial, words.noun.capitalize(), lines, Measure.QUANTITY, is_labelled=False)
    table = _table(words, (dial, average, "Worst case"), points, lambda budget: Cell(number(budget), budget))
    exhibits = [Exhibit([reply], chart, table)]
    # The same plan often serves several budgets, and is drawn once.
    distinct = {
        (spot.x, spot.y): spot for spot in reversed(spots(lambda p: p.chance_of_shortage, lambda p: p.expected_cost))
    }
    if results.has_scenarios and distinct:
        chance = f"Chance of {problem.shortage}"
        line = Line("Robust plans", Approach.ROBUST.colour, list(reversed(distinct.values())))
        exhibits.append(
            Exhibit([], Curve(f"{average} against the {chance.lower()}", chance, average, [line], Measure.SHARE))
        )
    return exhibits


def _price(words: Phraser, points: tuple[Point, ...]) -> str:
    results, problem = words.results, words.results.problem
    first, last = points[0], points[-1]
    if all(point.plan.decisions == first.plan.decisions for point in points):
        verb = "was found" if doubts_about(points) else "is best"
        least, most = describe_budget(problem, first.dial), describe_budget(problem, last.dial)
        return f"The same plan {verb} from {least} up to {most}."
    safest = min(points, key=lambda point: (round(point.chance_of_shortage, 9), point.expected_cost))
    safest = safest if results.has_scenarios and safest is not first else last
    budget, when = (
        describe_budget(problem, safest.dial),
        "on average" if results.has_scenarios else "if nothing goes wrong",
    )
    if math.isinf(first.expected_cost) or math.isinf(safest.expected_cost):
        coping = next((point for point in points if math.isfinite(point.expected_cost)), None)
        if coping is None:
            return "Every one of these plans fails in some scenario that lies outside its set."
        needed, cost = describe_budget(problem, coping.dial), words.exact(coping.expected_cost)
        return f"It takes {needed} to cope with every scenario, at {cost} {when}."
    price = safest.expected_cost - first.expected_cost
    effect = (
        "costs nothing"
        if abs(price) <= resolution(results, first.expected_cost)
        else f"{'costs' if price > 0 else 'gains'} {words.sum(abs(price))}"
    )
    before, after = percent(first.chance_of_shortage), percent(safest.chance_of_shortage)
    shortage = f", and takes the chance of {problem.shortage} from {before} to {after}" * (before != after)
    return f"Against {describe_budget(problem, first.dial)}, {budget} {effect} {when}{shortage}."


def doubts_about(points: tuple[Point, ...]) -> list[str]:
    if any(point.plan.confidence < 1 for point in points):
        return ["Each plan is made for one sample and judged on another, so the figures are estimates."]
    gaps = [point.plan.gap for point in points if point.plan.status is not Status.OPTIMAL or point.plan.gap > 1e-4]
    if not gaps:
        return []
    return [
        f"Some plans are proven only to within {percent(max(gaps))}."
        if max(gaps) < math.inf
        else "Some plans are not proven."
    ]


def _table(
    words: Phraser, headings: tuple[str, ...], points: tuple[Point, ...], dial: Callable[[float], Cell]
) -> FigureTable:
    rows = [
        (
            dial(point.dial),
            words.total(point.expected_cost),
            words.total(point.bad_cost),
            share(point.chance_of_shortage),
        )
        for point in points
    ]
    return FigureTable((*headings, f"Chance of {words.results.problem.shortage}"), rows, repeats_chart=True)
