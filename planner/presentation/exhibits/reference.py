"""Planning for one scenario or for pairs, and committing to the average stage by stage."""

from planner.insights.estimate import Estimate
from planner.insights.questions import Reference, Stages, Worth
from planner.presentation.exhibits.forms import INDIGO, OLIVE, ROSE, Bars, BarSeries, Exhibit, FigureTable, Reply
from planner.presentation.exhibits.phrasing import Phraser, where_it_fails
from planner.solving.options import Approach


def show_reference(words: Phraser, worth: Worth, answer: Reference) -> list[Exhibit]:
    measures, name = {**worth.measures, **answer.measures}, answer.scenario
    prefix, verb = "M" * words.results.scenarios.is_multistage, "earn" if words.results.is_profit else "cost"
    alone = (
        f"If it came true, the plan would {verb} {words.level(measures['alone'])}. "
        f"Over all scenarios it {_against_best(words, measures['EVRS − RP'])}."
    )
    pairs = "This is not worked out yet."
    if "EPEV" in measures:
        outcome = _against_best(words, measures["EPEV − RP"])
        pairs = (
            f"The best pair is with {answer.partner}, and its plan {outcome}."
            if answer.partner
            else "No pair does better."
        )
        pairs += f" The pairs also prove that no plan can average better than {words.level(measures['SPEV'])}."
    replies = [
        Reply(
            f"What if we plan for {name} alone?", alone, f"{prefix}EVRS, the expected value of the reference scenario."
        ),
        Reply(
            "What if we plan for it and one other scenario?",
            pairs,
            f"{prefix}EPEV, the expectation of pairs expected value, "
            f"and {prefix}SPEV, the sum of pairs expected values.",
        ),
    ]
    labels = {
        "WS": "Perfect forecast (WS)",
        "SPEV": f"Limit from pairs ({prefix}SPEV)",
        "RP": f"{words.best.capitalize()} plan (RP)",
        "EPEV": f"Best pair’s plan ({prefix}EPEV)",
        "EVRS": f"This scenario’s plan ({prefix}EVRS)",
        "EEV": "Deterministic plan (EEV)",
    }
    levels = {label: measures[key] for key, label in labels.items() if key in measures}
    excesses = [level.value - measures["RP"].value for level in levels.values()]
    chart = Bars(
        f"Lost on average, against the {words.best} plan",
        list(levels),
        [BarSeries("Worse by", INDIGO, excesses)],
        notes=[words.in_all(level) for level in levels.values()],
    )
    rows = [(label, words.cell(level, is_total=True)) for label, level in levels.items()]
    return [Exhibit(replies, chart, FigureTable(("Figure", f"Expected {words.noun}"), rows, repeats_chart=True))]


def _against_best(words: Phraser, loss: Estimate) -> str:
    if loss.is_infinite:
        return f"fails {where_it_fails(loss)}"
    if words.is_nothing(loss):
        return f"does as well as the {words.best} plan"
    return f"loses {words.loss(loss)} on average against the {words.best} plan"


def show_stages(words: Phraser, answer: Stages) -> list[Exhibit]:
    kinds = [
        ("VSS", "RHVSS", "The deterministic plan", Approach.DETERMINISTIC.colour),
        ("MLUSS", "RHLUSS", "Its choices only", INDIGO),
        ("MLUDS", "RHLUDS", "Topped up", OLIVE),
        ("MVSS", "RHVSS for the reference", f"Plan for {answer.scenario}", ROSE),
    ]
    losses = {
        (f"{label} ({name})", colour): [*answer.by_stage[name], answer.measures[rolled]]
        for name, rolled, label, colour in kinds
        if name in answer.by_stage
    }
    names = [*(f"To stage {stage + 1}" for stage in range(len(answer.by_stage["VSS"]))), "Rolling"]
    chart = Bars(
        "Lost on average by keeping to a plan",
        names,
        [BarSeries(label, colour, [loss.value for loss in row]) for (label, colour), row in losses.items()],
        is_upright=True,
    )
    table = FigureTable(("Kept to", *names), [(label, *map(words.cell, row)) for (label, _), row in losses.items()])
    small_print = (
        "Stage 1 is today. Rolling plans again at every node for the average of what can still happen "
        "(RHVSS, RHLUSS, RHLUDS)."
    )
    if two_stage := answer.measures.get("TP"):
        small_print += f" Seeing only the first branching promises {words.level(two_stage)} (TP)."
    return [
        Exhibit(
            [Reply("When does committing to the average start to hurt?", _when(words, answer), small_print)],
            chart,
            table,
        )
    ]


def _when(words: Phraser, answer: Stages) -> str:
    losses, rolled = answer.by_stage["VSS"], answer.measures["RHVSS"]
    first = next((stage for stage, loss in enumerate(losses) if not words.is_nothing(loss)), None)
    if first is None:
        return "Never: the deterministic plan can be followed at every stage with no loss."

    def harm(loss: Estimate) -> str:
        return f"fails {where_it_fails(loss)}" if loss.is_infinite else f"loses {words.loss(loss)}"

    sentences = [
        f"{f'At stage {first + 1}: going that far' if first else 'At once: today’s part'} {harm(losses[first])}."
    ]
    if first < len(losses) - 1 and not losses[first].is_infinite:
        sentences.append(f"Keeping to it throughout {harm(losses[-1])}.")
    sentences.append(f"Planning again at every stage {'loses nothing' if words.is_nothing(rolled) else harm(rolled)}.")
    return " ".join(sentences)
