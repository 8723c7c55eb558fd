"""What-if cases side by side, against a baseline."""

import math
from collections.abc import Sequence

from planner.presentation.decisions import decision_text
from planner.presentation.exhibits.forms import GREY, Bars, BarSeries, Cell, Exhibit, FigureTable, Reply, written
from planner.presentation.exhibits.phrasing import FAILS
from planner.presentation.scorecard import Measure, heading_for_now
from planner.solving.cases import Case, differing_inputs
from planner.study.wording import count, counted, money, percent, rounded

_MOST_ROWS = 500


def show_cases(baseline: Case, others: Sequence[Case], plan: str) -> list[Exhibit]:
    """The plan of this name in each case. Each is judged on its own case's data and futures."""
    cases = [baseline, *others]
    names, sign = [case.name for case in cases], -1.0 if any(case.is_profit for case in cases) else 1.0
    word = "profit" if sign < 0 else "cost"

    def figure(case: Case, key: str) -> float:
        return case.plans[plan].figures[key] if plan in case.plans else math.nan

    def cell(case: Case, value: float, measure: Measure) -> Cell:
        if not math.isfinite(value):
            return Cell("–") if math.isnan(value) else FAILS
        return Cell(written(value, measure, case.currency), value, measure)

    expected = [figure(case, "expected_cost") for case in cases]
    changes = [
        each - expected[0] if math.isfinite(each + expected[0]) and case.currency == baseline.currency else math.nan
        for case, each in zip(cases, expected, strict=True)
    ]
    now, now_sign = heading_for_now(figure(case, "cost_now") for case in cases)
    lines = {
        f"Expected {word}": ([sign * each for each in expected], Measure.MONEY),
        "Change from the baseline": ([math.nan, *(sign * each + 0.0 for each in changes[1:])], Measure.MONEY),
        "Worst scenario": ([sign * figure(case, "worst_scenario_cost") for case in cases], Measure.MONEY),
        "Worst case in the set": ([sign * figure(case, "worst_case_cost") for case in cases], Measure.MONEY),
        "Chance of shortage": ([figure(case, "chance_of_shortage") for case in cases], Measure.SHARE),
        now: ([now_sign * figure(case, "cost_now") + 0.0 for case in cases], Measure.MONEY),
    }
    rows: list[list[Cell | str]] = [
        [label, *(cell(case, value, measure) for case, value in zip(cases, values, strict=True))]
        for label, (values, measure) in lines.items()
        if not all(map(math.isnan, values))
    ]
    rows += _decisions(cases, plan)
    sentences = [
        _sentence(baseline, case, change, plan, word) for case, change in zip(others, changes[1:], strict=True)
    ]
    reply = Reply(
        f"How does the {plan} plan change from {baseline.name}?",
        " ".join(sentences) or "Change the data or the settings and solve again, to compare the result with this case.",
        "Each case is judged on its own data and futures.",
    )
    chart = Bars(
        f"Expected {word} of the {plan} plan",
        names,
        [BarSeries(f"Expected {word}", GREY, [sign * each for each in expected])],
        notes=[cell(case, sign * each, Measure.MONEY).text for case, each in zip(cases, expected, strict=True)],
    )
    is_one_currency = len({case.currency for case in cases}) == 1
    exhibits = [Exhibit([reply], chart if others and is_one_currency else None, FigureTable(("Result", *names), rows))]
    if others:
        inputs = differing_inputs(cases)
        listed: list[list[Cell | str]] = [[label, *map(Cell, texts)] for label, texts in inputs[:_MOST_ROWS]]
        listed += [[f"… and {counted(len(inputs) - _MOST_ROWS)} more", *[""] * len(cases)]] * (len(inputs) > _MOST_ROWS)
        answer = f"{count(len(inputs), 'input')}." if inputs else "None."
        exhibits.append(
            Exhibit(
                [Reply("Which inputs differ?", answer)],
                table=FigureTable(("Input", *names), listed) if inputs else None,
            )
        )
    return exhibits


def _decisions(cases: Sequence[Case], plan: str) -> list[list[Cell | str]]:
    decided = [case.plans[plan].decisions if plan in case.plans else None for case in cases]
    rows: list[list[Cell | str]] = []
    for name in dict.fromkeys(name for each in decided for name in each or ()):
        texts = ["–" if each is None else decision_text(name, each.get(name, 0.0)) for each in decided]
        if len(set(texts) - {"–"}) > 1:
            rows.append([name, *map(Cell, texts)])
    return rows


def _sentence(baseline: Case, case: Case, change: float, plan: str, word: str) -> str:
    if case.currency != baseline.currency:
        return f"{case.name} is in another currency, so the two cannot be compared."
    if plan not in case.plans or plan not in baseline.plans or math.isnan(change):
        return f"{case.name} has no expected {word} to compare."
    total, is_same = baseline.plans[plan].figures["expected_cost"], not _decisions([baseline, case], plan)
    decisions = "the same decisions" if is_same else "other decisions"
    if abs(change) <= max(baseline.options.gap, case.options.gap) * abs(total):
        return f"{case.name} has {'about ' * bool(change)}the same expected {word}, with {decisions}."
    direction = "higher" if (change > 0) != (word == "profit") else "lower"
    share = f" ({percent(abs(change / total))})" if abs(change) < 10 * abs(total) else ""
    size = money(rounded(abs(change)), case.currency)
    return f"{case.name} has an expected {word} {size}{share} {direction}, with {decisions}."
