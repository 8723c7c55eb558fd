"""The sheets that compare the plans."""

import math
from typing import Any

import numpy as np

from planner.checking.descriptions import describe_uncertainty
from planner.families.family import with_unit
from planner.files.report.charts import plan_bars
from planner.files.report.page import (
    ALARM,
    BODY,
    GOOD,
    HEADLINE,
    MARKED,
    QUIET,
    SHARE,
    STRONG,
    Column,
    Entry,
    Page,
    Styled,
    fitting_width,
    money_format,
    quantity_format,
)
from planner.presentation.decisions import decisions_side_by_side
from planner.presentation.scorecard import Figure, Measure, ScoreLine, breakdown, noun, resolution, scorecard, shown
from planner.presentation.stories import describe_approach
from planner.presentation.verdict import verdict_of
from planner.presentation.waiting import later_changes
from planner.solving.results import Outcomes, Results
from planner.solving.variations import PlanName
from planner.study.wording import capitalised, count, in_a_sentence, listing

_MOST_CHARTED_SCENARIOS = 20


def write_summary(book: Any, results: Results) -> None:
    problem, plans, verdict = results.problem, list(results.plans), verdict_of(results)
    page = Page(book, "Summary", problem.study.name, [30, *[16] * len(plans), max(40, 88 - 16 * len(plans))])
    facts = [problem.family.question, *describe_uncertainty(problem), f"{results.started:%d %B %Y}"]
    page.text("  ·  ".join(facts), QUIET)
    page.row += 1
    page.text(verdict.headline, HEADLINE)
    if verdict.details:
        page.text(" ".join(verdict.details))
    page.row += 1

    lines = scorecard(results)
    columns = [Column("Side by side"), *(Column(plan.label, "General") for plan in plans), Column("Notes")]
    header = page.table(columns, [score_row(results, line) for line in lines])
    totals = [line for line in lines if line.is_total]
    if len(plans) > 1:
        title = f"{noun(results).capitalize()} of each plan" + _unless_it_fails(results)
        page.chart(plan_bars(page.sheet, title, plans, header, 2, len(totals), _money(results)))
    page.section("The plans")
    for plan in plans:
        page.text(f"{plan.label}: {in_a_sentence(describe_approach(results, plan))}.")
    if verdict.cautions or problem.findings:
        page.section("Read with care")
    for caution in verdict.cautions:
        page.text(caution)
    if problem.findings:
        page.text(f"The Warnings sheet has {count(len(problem.findings), 'remark')} on the data.")


def score_row(results: Results, line: ScoreLine) -> list[Entry]:
    values = [figure.value for figure in line.figures.values() if figure.value is not None]
    formats = {Measure.MONEY: _money(results), Measure.SHARE: SHARE, Measure.QUANTITY: quantity_format(values)}

    def cell(figure: Figure) -> Styled:
        font = ALARM if figure.is_failure else STRONG if figure.is_best else BODY
        value = figure.text if figure.value is None else figure.value
        return Styled(value, font, GOOD if figure.is_best else None, formats[line.measure])

    by_remark: dict[str, list[str]] = {}
    for plan, figure in line.figures.items():
        if remark := (figure.remark or figure.detail * figure.is_failure):
            by_remark.setdefault(remark.rstrip("."), []).append(plan)
    remarks = [f"{capitalised(listing(plans, most=8))}: {remark}." for remark, plans in by_remark.items()]
    label = with_unit(line.label, results.problem.unit) if line.measure is Measure.QUANTITY else line.label
    return [label, *map(cell, line.figures.values()), Styled(" ".join([line.meaning, *remarks]), QUIET)]


def write_decisions(book: Any, results: Results, chosen: PlanName) -> None:
    plans = list(results.plans)
    everything = decisions_side_by_side(results)
    decisions = [decision for decision in everything if decision.is_worth_listing]
    width = fitting_width([decision.name for decision in decisions], least=30, most=60)
    page = Page(book, "Decisions", "Today’s decisions in each plan", [width, *[16] * len(plans), 12])
    remarks = [results.problem.data.decision_units(results.problem.unit)]
    if len(plans) > 1:
        remarks.append(f"Shaded cells differ from the {chosen} plan.")
    if len(decisions) < len(everything):
        remarks.append(f"Left out: {count(len(everything) - len(decisions), 'decision')} at zero in every plan.")
    page.text(" ".join(remarks), QUIET)
    number_format = quantity_format([value for decision in decisions for value in decision.values])
    rows: list[list[Entry]] = [
        [
            decision.name,
            *(
                Styled(
                    value,
                    fill=MARKED if decision.departs(at, plans.index(chosen)) else None,
                    number_format='"yes";;"no"' if decision.is_yes_or_no else "",
                )
                for at, value in enumerate(decision.values)
            ),
            "differ" if decision.differs else "agree",
        ]
        for decision in decisions
    ]
    columns = [Column("Decision"), *(Column(plan.label, number_format) for plan in plans), Column("Plans")]
    page.filter(page.table(columns, rows, is_main=True))
    if later := later_changes(results):
        page.section("What waits for news")
        page.text("The share of the futures in which each happens, and its earliest period.", QUIET)
        page.table(columns[:-1], [[each.name, *map(each.text, plans)] for each in later])


def write_breakdown(book: Any, results: Results) -> None:
    outcomes, parts = results.outcomes, breakdown(results)
    if not outcomes:
        return
    page = Page(book, "Cost breakdown", "Where the money goes", [40, *[max(16, 54 / len(outcomes))] * len(outcomes)])
    page.text(
        "Weighted by the probability of each scenario." if results.has_scenarios else "At the base values.", QUIET
    )
    rows: list[list[Entry]] = [[name, *map(_or_fails, amounts.values())] for name, amounts in parts.items()]
    totals = (_or_fails(shown(results, each.expected_cost), strong=True) for each in outcomes.values())
    rows.append([Styled(noun(results).capitalize() if results.is_profit else "Total", STRONG), *totals])
    header = page.table(
        [Column("Item"), *(Column(plan.label, _money(results)) for plan in outcomes)], rows, is_main=True
    )
    if sum(bool(each) for amounts in parts.values() for each in amounts.values()) > 1:
        title = f"Expected {noun(results)} by item" + _unless_it_fails(results)
        page.chart(plan_bars(page.sheet, title, list(outcomes), header, 2, len(parts), _money(results)))


def write_scenarios(book: Any, results: Results) -> None:
    outcomes, tree, word = results.outcomes, results.scenarios, noun(results)
    if not outcomes or not results.has_scenarios:
        return
    widths = [fitting_width(tree.names, least=20), 13, *[16] * len(outcomes), *[20] * len(outcomes)]
    page = Page(book, "Scenarios", "Results in each scenario", widths)
    page.text(f"From the hardest scenario to the easiest. The best {word} in each is shaded.", QUIET)
    shortage = with_unit(results.problem.shortage, results.problem.unit)
    sizes = quantity_format([size for each in outcomes.values() for size in each.shortage])
    columns = [
        Column("Scenario"),
        Column("Probability", SHARE if tree.probabilities.max() > 0.01 else "0.000%"),
        *(Column(plan.label, _money(results)) for plan in outcomes),
        *(Column(f"{plan.label} {shortage}", sizes) for plan in outcomes),
    ]
    rows = [_scenario_row(results, list(outcomes.values()), path) for path in results.hardest_first]
    header = page.table(columns, rows, is_main=True)
    page.filter(header)
    charted = min(len(rows), _MOST_CHARTED_SCENARIOS)
    title = f"{word.capitalize()} in {'each scenario' if charted == len(rows) else f'the {charted} hardest scenarios'}"
    chart = plan_bars(
        page.sheet, title + _unless_it_fails(results), list(outcomes), header, 3, charted, _money(results)
    )
    if charted * len(outcomes) > 1:
        page.chart(chart)


def _scenario_row(results: Results, outcomes: list[Outcomes], path: int) -> list[Entry]:
    costs = np.array([each.costs[path] for each in outcomes])
    is_best = np.isfinite(costs) & (costs <= costs.min() + resolution(results, costs.min()))
    return [
        results.scenarios.names[path],
        results.scenarios.probabilities[path],
        *(
            Styled(shown(results, cost), fill=GOOD) if best and not is_best.all() else _or_fails(shown(results, cost))
            for cost, best in zip(costs, is_best, strict=True)
        ),
        *(None if each.fails[path] else each.shortage[path] for each in outcomes),
    ]


def _or_fails(amount: float, *, strong: bool = False) -> Styled:
    return Styled(amount, STRONG if strong else BODY) if math.isfinite(amount) else Styled("fails", ALARM)


def _unless_it_fails(results: Results) -> str:
    fails = any(each.fails.any() for each in results.outcomes.values())
    return " (no bar where a plan fails)" if fails or any(each.fails for each in results.exposures.values()) else ""


def _money(results: Results) -> str:
    promises = (abs(entry.plan.objective) for entry in results.plans.values())
    return money_format(results.problem.currency, max(filter(math.isfinite, promises), default=1000.0))
