"""Which inputs drive the cost, and the story of the worst case."""

import math

import numpy as np

from planner.checking.descriptions import tell_future
from planner.insights.questions import Drivers
from planner.methods.trees.service import NO_SHORTAGE
from planner.presentation.exhibits.forms import (
    INDIGO,
    OLIVE,
    Arrangement,
    Bars,
    BarSeries,
    Cell,
    Exhibit,
    FigureTable,
    Reply,
)
from planner.presentation.exhibits.phrasing import Phraser
from planner.presentation.scorecard import shown
from planner.solving.options import Approach
from planner.solving.variations import PlanName
from planner.study.wording import amount, listing, number

_MOST_BARS = 10


def show_drivers(words: Phraser, answer: Drivers, plan: PlanName | None) -> list[Exhibit]:
    if plan is None or plan not in answer.costs:
        plan = Approach.STOCHASTIC if Approach.STOCHASTIC in answer.costs else next(iter(answer.costs))
    return [_tornado(words, answer, plan), *([_story(words, answer)] if answer.in_worst else [])]


def _tornado(words: Phraser, answer: Drivers, plan: PlanName) -> Exhibit:
    question, base = f"Which uncertain inputs drive the {plan} plan’s {words.noun}?", answer.at_base[plan].cost
    if math.isinf(base) or not answer.inputs:
        reason = "The plan cannot cope even with the base values." if answer.inputs else "No input varies."
        return Exhibit([Reply(question, reason)])
    changes, names = answer.costs[plan] - base, [each.removeprefix("Input: ") for each in answer.inputs]
    swings = np.ptp(np.column_stack([changes, np.zeros(len(changes))]), axis=1)
    order = np.argsort(-swings, kind="stable").tolist()
    fatal = [names[at] for at in order if math.isinf(swings[at])]
    felt = [at for at in order if 1e-9 * abs(base) < swings[at] < math.inf]
    sentences = [f"The plan fails at an extreme of {listing(fatal, 'or', 3)}."] * bool(fatal)
    if felt:
        then = f", followed by {listing([names[at] for at in felt[1:3]])}" * (len(felt) > 1)
        first = "Of the rest, " * bool(fatal) + names[felt[0]]
        sentences.append(f"{first} moves it most, by {words.sum(swings[felt[0]])} from end to end{then}.")
    small_print = (
        f"One input at a time goes as far as any scenario or range takes it. At the base values the {words.noun} is "
        f"{words.exact(base)}."
    )
    top = order[:_MOST_BARS]
    chart = Bars(
        f"Change in {words.noun}" + f", for the {len(top)} inputs that matter most" * (len(top) < len(order)),
        [names[at] for at in top],
        [
            BarSeries(name, colour, [shown(words.results, changes[at, end]) for at in top])
            for end, (name, colour) in enumerate((("At its lowest", OLIVE), ("At its highest", INDIGO)))
        ],
        arrangement=Arrangement.OVERLAID,
    )
    rows = [
        (
            names[at],
            *map(_level, answer.levels[at, ::2].tolist()),
            *map(words.total, answer.costs[plan][at].tolist()),
        )
        for at in order
    ]
    headings = (
        "Input",
        "Lowest",
        "Highest",
        f"{words.noun.capitalize()} at lowest",
        f"{words.noun.capitalize()} at highest",
    )
    reply = Reply(question, " ".join(sentences) or "None of them, one at a time.", small_print)
    return Exhibit([reply], chart if felt else None, FigureTable(headings, rows, repeats_chart=True))


def _level(value: float) -> Cell:
    return Cell(number(value), value if math.isfinite(value) else None)


def _story(words: Phraser, answer: Drivers) -> Exhibit:
    assert answer.worst_values is not None
    problem, robust = words.results.problem, Approach.ROBUST
    worst, calm = answer.in_worst[robust], answer.at_base[robust]
    opening = f"In {answer.worst_scenario}, " if answer.worst_scenario else "All at once, "
    sentences = [f"{opening}{tell_future(problem, answer.worst_values)}."]
    if math.isfinite(worst.cost) and math.isclose(worst.cost, calm.cost):
        sentences.append(f"Even so, the robust plan’s {words.noun} stays at {words.exact(calm.cost)}.")
    elif math.isfinite(worst.cost) and math.isfinite(calm.cost):
        rises = {kind: cost - calm.breakdown[kind] for kind, cost in worst.breakdown.items()}
        cause = max(rises, key=rises.__getitem__)
        is_most = rises[cause] > (worst.cost - calm.cost) / 2 > 0
        mainly = f", mainly through {cause.lower()}" * is_most
        short = f"{amount(worst.shortage, problem.unit)} of" if worst.shortage > NO_SHORTAGE else "no"
        sentences.append(
            f"The robust plan’s {words.noun} goes from {words.exact(calm.cost)} at the base values "
            f"to {words.exact(worst.cost)}"
            + ("." if problem.family.is_general else f"{mainly}, with {short} {problem.shortage}.")
        )
    others = [
        f"the {name} plan {'fails' if math.isinf(run.cost) else f'comes to {words.exact(run.cost)}'}"
        for name, run in answer.in_worst.items()
        if name != robust
    ]
    sentences += [f"In the same future, {listing(others, most=8)}."] * bool(others)
    names = list(answer.in_worst)
    chart = Bars(
        f"Each plan’s {words.noun} in that future",
        [name.label for name in names],
        [
            BarSeries(
                own.label,
                own.colour,
                [shown(words.results, answer.in_worst[own].cost) if name == own else math.nan for name in names],
            )
            for own in names
        ],
        arrangement=Arrangement.OVERLAID,
        notes=[words.total(run.cost).text for run in answer.in_worst.values()],
    )
    return Exhibit([Reply("What is the robust plan’s worst case?", " ".join(sentences))], chart)
