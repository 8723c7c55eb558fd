"""What uncertainty costs, and why the deterministic plan falls short."""

import math
from collections.abc import Callable

import numpy as np

from planner.insights.estimate import Estimate
from planner.insights.questions import Worth
from planner.presentation.exhibits.forms import Arrangement, Bars, BarSeries, Cell, Exhibit, FigureTable, Reply
from planner.presentation.exhibits.phrasing import Phraser, where_it_fails
from planner.presentation.stories import describe_approach
from planner.solving.options import Approach
from planner.study.wording import capitalised, in_a_sentence

_WAITING = "This is not worked out yet."
_MEANINGS = {
    "EV": "What the deterministic plan promises",
    "WS": "With a perfect forecast",
    "RP": "The {} plan",
    "ESSV": "The deterministic plan’s choices, with the best amounts",
    "EIV": "The deterministic plan, topped up",
    "EEV": "The deterministic plan",
    "VSS": "The worth of planning for uncertainty",
    "EVPI": "The worth of a perfect forecast",
    "LUSS": "Lost by keeping the deterministic plan’s choices",
    "LUDS": "Lost by only adding to the deterministic plan",
}
_LOSSES = ("VSS", "EVPI", "LUSS", "LUDS")


def show_worth(words: Phraser, worth: Worth) -> list[Exhibit]:
    measures = worth.measures

    def cell(name: str) -> Cell:
        is_boundless = name == "EVPI" and measures[name].is_infinite
        return Cell("no limit") if is_boundless else words.cell(measures[name], is_total=name not in _LOSSES)

    rows = [(meaning.format(words.best), name, cell(name)) for name, meaning in _MEANINGS.items() if name in measures]
    table = FigureTable(("Figure", "Known as", f"Expected {words.noun}"), rows, repeats_chart=True)
    return [
        Exhibit([_planning(words, worth), _forecast(words, worth)], _ladder(words, worth), table),
        *[Exhibit([diagnosis(words, worth)], _remedies(words, worth))] * (not words.results.has_policies),
    ]


def _planning(words: Phraser, worth: Worth) -> Reply:
    loss, results = worth.measures["VSS"], words.results
    if loss.is_infinite:
        answer = (
            f"More than any sum: the deterministic plan fails {where_it_fails(loss)}, and the {words.best} plan copes."
        )
    elif words.is_nothing(loss):
        answer = (
            f"Nothing here: the deterministic plan does as well as the {words.best} plan{_to_the_gap(words, loss)}."
        )
    else:
        gain = capitalised(words.loss(loss)) + words.share(loss, worth.measures["EEV"])
        answer = f"{gain} on average, against the deterministic plan."
    notes = ["VSS, the value of the stochastic solution."]
    if results.options.forecast != "mean" or results.is_sampled:
        purpose = in_a_sentence(describe_approach(results, Approach.DETERMINISTIC))
        notes.append(f"The deterministic plan here is the {purpose}.")
    elif _averages_a_switch(words):
        notes.append("The average of an on/off value is no possible future: try the base values, under Advanced.")
    if results.has_policies:
        notes.append(
            "Both are carried out on the same drawn futures, and the deterministic plan is made anew in each period."
        )
    elif results.is_sampled:
        notes.append(
            "The stochastic plan is made anew here for the sample of the comparison, which flatters it a little."
        )
    if results.service_level:
        notes.append("These measures leave out the service level and any weight on bad cases.")
    elif results.risk_weight:
        notes.append("The risk-neutral plan is the stochastic plan with no weight on bad cases.")
    return Reply("What is planning for uncertainty worth?", answer, " ".join(notes))


def _to_the_gap(words: Phraser, loss: Estimate) -> str:
    return f", to within {words.sum(loss.value)}" if loss.value else ""


def _averages_a_switch(words: Phraser) -> bool:
    values = words.results.scenarios.values
    return bool((np.isin(values, (0, 1)).all(axis=0) & (values != values[0]).any(axis=0)).any())


def _forecast(words: Phraser, worth: Worth) -> Reply:
    answer = _WAITING
    if loss := worth.measures.get("EVPI"):
        gain = capitalised(words.loss(loss)) + words.share(loss, worth.measures["RP"])
        answer = f"{gain} on average. That is the most any forecast is worth paying for."
        if loss.is_infinite:
            answer = "There is no limit: in some future, a plan made with hindsight could gain any amount."
        elif words.is_nothing(loss):
            answer = f"Nothing: knowing the future would not change the result{_to_the_gap(words, loss)}."
    return Reply("What would a perfect forecast be worth?", answer, "EVPI, the expected value of perfect information.")


def _ladder(words: Phraser, worth: Worth) -> Bars | None:
    measures = worth.measures
    if "EVPI" not in measures or measures["EVPI"].is_infinite:
        return None
    forecast, planning = measures["EVPI"].value, measures["VSS"].value
    return Bars(
        f"Lost against a perfect forecast, with each expected {words.noun}",
        ("Perfect forecast (WS)", f"{words.best.capitalize()} plan (RP)", "Deterministic plan (EEV)"),
        (
            BarSeries("Not knowing the future", Approach.STOCHASTIC.colour, (math.nan, forecast, forecast)),
            BarSeries("Ignoring uncertainty", Approach.DETERMINISTIC.colour, (math.nan, math.nan, planning)),
        ),
        arrangement=Arrangement.STACKED,
        notes=[words.in_all(measures[name]) for name in ("WS", "RP", "EEV")],
    )


def diagnosis(words: Phraser, worth: Worth) -> Reply:
    question = "Why does the deterministic plan fall short, and can it be topped up?"
    small_print = (
        "LUSS is the loss from keeping its choices with any amounts, and LUDS the loss from only adding to it."
    )
    if "LUSS" not in worth.measures:
        return Reply(question, _WAITING, small_print)
    choices, upgrade = worth.measures["LUSS"], worth.measures["LUDS"]
    if words.is_nothing(worth.measures["VSS"]):
        return Reply(question, "It does not fall short, so there is nothing to mend.", small_print)

    def differing(test: Callable[[float, float], bool]) -> str:
        old, new = worth.average_plan, worth.stochastic_plan
        names = [name for name in old if abs(old[name] - new[name]) > 1e-6 and test(old[name], new[name])]
        return words.decisions(sorted(names, key=lambda name: -abs(old[name] - new[name])), most=2)

    missed, excess = differing(lambda old, _: old <= 1e-6), differing(lambda old, new: old > new)
    if words.is_nothing(choices):
        lacking = differing(lambda old, new: 1e-6 < old < new)
        amounts = [f"too little on {lacking}"] * bool(lacking) + [f"too much on {excess}"] * bool(excess)
        cause = f"Its choices are right but its amounts are not: it commits {', and '.join(amounts) or 'amiss'}"
    else:
        price = (
            "and with those it cannot cope" if choices.is_infinite else f"and keeping them costs {words.loss(choices)}"
        )
        verb, passed = "may make" if choices.low <= 0 else "makes", f": it passes up {missed}" * bool(missed)
        cause = f"It {verb} the wrong choices{passed}, {price}"
    if words.is_nothing(upgrade):
        remedy = "adding to it puts that fully right"
    elif upgrade.is_infinite:
        remedy = f"even topped up, it fails {where_it_fails(upgrade)}"
    else:
        remedy = f"topped up, it still loses {words.loss(upgrade)}" + f", with too much on {excess}" * bool(excess)
    return Reply(question, f"{cause}; {remedy}.", small_print)


def _remedies(words: Phraser, worth: Worth) -> Bars | None:
    if "LUSS" not in worth.measures or words.is_nothing(worth.measures["VSS"]):
        return None
    losses = [worth.measures[name] for name in ("VSS", "LUSS", "LUDS")]
    return Bars(
        f"Lost on average, against the {words.best} plan",
        ("As it is (VSS)", "Same choices, new amounts (LUSS)", "Topped up (LUDS)"),
        [BarSeries("Loss", Approach.DETERMINISTIC.colour, [loss.value for loss in losses])],
        notes=["fails" if loss.is_infinite else words.cell(loss).text for loss in losses],
    )
