"""How the plans hold up on fresh futures."""

import math
from itertools import combinations

from planner.insights.estimate import Estimate
from planner.insights.questions import Source, Stress
from planner.presentation.exhibits.forms import Arrangement, Bars, BarSeries, Cell, Exhibit, FigureTable, Reply
from planner.presentation.exhibits.phrasing import Phraser, share
from planner.presentation.scorecard import resolution
from planner.program.certificate import CONFIDENCE
from planner.solving.options import Approach
from planner.solving.results import Results
from planner.solving.variations import PlanName
from planner.study.wording import count, counted, listing, percent

SOURCES = {
    Source.DISTRIBUTIONS: "the distributions",
    Source.HISTORY: "history that no scenario repeats",
    Source.SCENARIOS: "the scenarios, blurred",
    Source.RANGES: "the ranges",
}
_HOW = {
    Source.DISTRIBUTIONS: "Each distribution and each event is drawn independently.",
    Source.HISTORY: "Each is a date of History. The intervals take the dates to be independent.",
    Source.SCENARIOS: "Each is a scenario with noise added that keeps the scenarios’ means and correlations, "
    "so the test cannot show what the scenarios missed altogether.",
    Source.RANGES: "Each value is drawn independently, peaked at its base, and ignoring budgets and outages.",
}
_WITHOUT_SERVICE = " Each future is met at its least cost, without regard to the service level."
_INTERVAL = f"{CONFIDENCE:.0%} interval"


def show_stress(words: Phraser, answer: Stress) -> list[Exhibit]:
    reference = Approach.STOCHASTIC if Approach.STOCHASTIC in answer.trials else next(iter(answer.trials))
    others = [name for name in answer.trials if name != reference]
    failing = [
        f"the {name} plan fails in {counted(each.failures)}" for name, each in answer.trials.items() if each.failures
    ]
    sentences = [f"Of these, {listing(failing, most=8)}."] * bool(failing)
    sentences += [_comparison(words, answer, reference, other) for other in others]
    sentences = sentences or [f"The {reference} plan copes with all of them."]
    reply = Reply(
        f"How do the plans hold up on {count(answer.futures, 'fresh future')}?",
        " ".join(filter(None, sentences)),
        _small_print(words.results, answer)
        + words.left_out(answer.trials)
        + _WITHOUT_SERVICE * bool(words.results.service_level),
    )
    return [
        Exhibit(
            [reply],
            _chart(words, answer, reference, others)
            if any(each.high for each in answer.differences.values())
            else None,
        ),
        Exhibit([], table=_plans(words, answer)),
        *([Exhibit([], table=_pairs(words, answer))] if others else []),
    ]


def is_noise(results: Results, answer: Stress, one: PlanName, other: PlanName) -> bool:
    difference, floor = answer.differences[one, other], resolution(results, answer.trials[one].mean.value) / 10
    return difference.low <= floor and difference.high >= -floor


def _comparison(words: Phraser, answer: Stress, one: PlanName, other: PlanName) -> str:
    difference = answer.differences[one, other]
    if not math.isfinite(difference.value):
        return ""
    where = " where both cope" if answer.trials[one].failures or answer.trials[other].failures else ""
    if difference.low == difference.high == 0:
        return f"The {one} and {other} plans do exactly as well{where}."
    better, worse = (one, other) if difference.value < 0 else (other, one)
    size = f"{words.sum(abs(difference.value))} ± {words.sum((difference.high - difference.low) / 2)}"
    if is_noise(words.results, answer, one, other):
        return f"The {better} plan’s lead over the {worse} plan{where}, {size}, is within noise."
    if where:
        return f"Only where both cope, the {better} plan does {size} better than the {worse} plan."
    return f"The {better} plan beats the {worse} plan by {size} on average."


def _small_print(results: Results, answer: Stress) -> str:
    notes = [_HOW[answer.source], f"± is a {_INTERVAL} on the paired difference."]
    if answer.source is Source.HISTORY and not results.problem.held_out:
        notes.append("If the scenarios were made from these dates, they are not fresh: use the setting Held-out dates.")
    if not results.scenarios.is_fan:
        notes.append("Each step plans again from the tree’s nearest branch, knowing only what has happened so far.")
    return " ".join(notes)


def _chart(words: Phraser, answer: Stress, reference: PlanName, others: list[PlanName]) -> Bars:
    differences = [answer.differences[other, reference] for other in others]

    def series(own: int) -> BarSeries:
        known = [at == own and math.isfinite(each.value) for at, each in enumerate(differences)]
        pairs = list(zip(differences, known, strict=True))
        return BarSeries(
            others[own].label,
            others[own].colour,
            [each.value if is_known else math.nan for each, is_known in pairs],
            [(each.low, each.high) if is_known else (math.nan, math.nan) for each, is_known in pairs],
        )

    return Bars(
        f"How much worse than the {reference} plan on average, with {_INTERVAL}s",
        [name.label for name in others],
        [series(own) for own in range(len(others))],
        arrangement=Arrangement.OVERLAID,
        notes=[
            "fails"
            if math.isinf(each.value)
            else words.money(each.value).text + ", within noise" * is_noise(words.results, answer, name, reference)
            for name, each in zip(others, differences, strict=True)
        ],
    )


def _margin(words: Phraser, estimate: Estimate) -> Cell:
    return words.money((estimate.high - estimate.low) / 2) if math.isfinite(estimate.value) else Cell("")


def _plans(words: Phraser, answer: Stress) -> FigureTable:
    trials, results = answer.trials.values(), words.results
    where = ", where it copes" if any(trial.failures for trial in trials) else ""
    rows: list[list[Cell | str]] = [
        [f"Average {words.noun}{where}", *(words.total(trial.mean.value) for trial in trials)],
        [f"± for a {_INTERVAL}", *(_margin(words, trial.mean) for trial in trials)],
        [f"Worst {percent(1 - results.risk_level)}{where}", *(words.total(trial.tail) for trial in trials)],
        [f"Chance of {results.problem.shortage}", *(share(trial.chance_of_shortage) for trial in trials)],
        ["Chance of failing", *(share(trial.failures / answer.futures) for trial in trials)],
    ]
    return FigureTable(("On the fresh futures", *(name.label for name in answer.trials)), rows)


def _pairs(words: Phraser, answer: Stress) -> FigureTable:
    rows: list[list[Cell | str]] = []
    for pair in combinations(answer.trials, 2):
        worse, better = pair if answer.differences[pair].value > 0 else pair[::-1]
        lead = answer.differences[worse, better]
        verdict = "unknown" if math.isinf(lead.value) else "noise" if is_noise(words.results, answer, *pair) else "real"
        rows.append([f"{better.label} over {worse}", words.money(lead.value), _margin(words, lead), verdict])
    return FigureTable(("Each pair", "Lead", "±", "The lead is"), rows)
