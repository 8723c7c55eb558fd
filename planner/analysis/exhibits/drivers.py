"""Which inputs drive the cost, and the story of the worst case."""

import math

import numpy as np

from planner.analysis.exhibits.forms import INDIGO, OLIVE, Arrangement, Bars, Cell, Exhibit, Reply, Series, Table
from planner.analysis.exhibits.telling import Teller
from planner.analysis.insights.questions import Drivers
from planner.analysis.options import Approach
from planner.analysis.results import NO_SHORTAGE
from planner.analysis.scorecard import shown
from planner.analysis.stories import tell_future
from planner.analysis.variations import PlanName
from planner.study.wording import amount, listing, number

_MOST_BARS = 10


def show_drivers(tell: Teller, answer: Drivers, plan: PlanName | None) -> list[Exhibit]:
    if plan is None or plan not in answer.costs:
        plan = Approach.STOCHASTIC if Approach.STOCHASTIC in answer.costs else next(iter(answer.costs))
    return [_tornado(tell, answer, plan), *([_story(tell, answer)] if answer.in_worst else [])]


def _tornado(tell: Teller, answer: Drivers, plan: PlanName) -> Exhibit:
    question, base = f"Which uncertain inputs drive the {plan} plan’s {tell.noun}?", answer.at_base[plan].cost
    if math.isinf(base) or not answer.inputs:
        reason = "The plan cannot cope even with the base values." if answer.inputs else "No input varies."
        return Exhibit([Reply(question, reason)])
    changes = answer.costs[plan] - base
    swings = np.ptp(np.column_stack([changes, np.zeros(len(changes))]), axis=1)
    order = np.argsort(-swings, kind="stable").tolist()
    fatal = [answer.inputs[at] for at in order if math.isinf(swings[at])]
    felt = [at for at in order if 1e-9 * abs(base) < swings[at] < math.inf]
    sentences = [f"The plan fails at an extreme of {listing(fatal, 'or', 3)}."] * bool(fatal)
    if felt:
        then = f", followed by {listing([answer.inputs[at] for at in felt[1:3]])}" * (len(felt) > 1)
        first = "Of the rest, " * bool(fatal) + answer.inputs[felt[0]]
        sentences.append(f"{first} moves it most, by {tell.sum(swings[felt[0]])} from end to end{then}.")
    small_print = (
        f"One input at a time goes as far as any scenario or range takes it. At the base values the {tell.noun} is "
        f"{tell.exact(base)}."
    )
    top = order[:_MOST_BARS]
    chart = Bars(
        f"Change in {tell.noun}" + f", for the {len(top)} inputs that matter most" * (len(top) < len(order)),
        [answer.inputs[at] for at in top],
        [
            Series(name, colour, [shown(tell.results, changes[at, end]) for at in top])
            for end, (name, colour) in enumerate((("At its lowest", OLIVE), ("At its highest", INDIGO)))
        ],
        arrangement=Arrangement.OVERLAID,
    )
    rows = [
        (
            answer.inputs[at],
            *map(_level, answer.levels[at, ::2].tolist()),
            *map(tell.total, answer.costs[plan][at].tolist()),
        )
        for at in order
    ]
    headings = (
        "Input",
        "Lowest",
        "Highest",
        f"{tell.noun.capitalize()} at lowest",
        f"{tell.noun.capitalize()} at highest",
    )
    reply = Reply(question, " ".join(sentences) or "None of them, one at a time.", small_print)
    return Exhibit([reply], chart if felt else None, Table(headings, rows, repeats_chart=True))


def _level(value: float) -> Cell:
    return Cell(number(value), value if math.isfinite(value) else None)


def _story(tell: Teller, answer: Drivers) -> Exhibit:
    assert answer.worst_values is not None
    problem, robust = tell.results.problem, Approach.ROBUST
    worst, calm = answer.in_worst[robust], answer.at_base[robust]
    opening = f"In {answer.worst_scenario}, " if answer.worst_scenario else "All at once, "
    sentences = [f"{opening}{tell_future(problem, answer.worst_values)}."]
    if math.isfinite(worst.cost) and math.isclose(worst.cost, calm.cost):
        sentences.append(f"Even so, the robust plan’s {tell.noun} stays at {tell.exact(calm.cost)}.")
    elif math.isfinite(worst.cost) and math.isfinite(calm.cost):
        rises = {kind: cost - calm.breakdown[kind] for kind, cost in worst.breakdown.items()}
        cause = max(rises, key=rises.__getitem__)
        is_most = rises[cause] > (worst.cost - calm.cost) / 2 > 0
        mainly = f", mainly through {cause.lower()}" * is_most
        short = f"{amount(worst.shortage, problem.unit)} of" if worst.shortage > NO_SHORTAGE else "no"
        sentences.append(
            f"The robust plan’s {tell.noun} goes from {tell.exact(calm.cost)} at the base values "
            f"to {tell.exact(worst.cost)}"
            + ("." if problem.family.is_general else f"{mainly}, with {short} {problem.family.shortage}.")
        )
    others = [
        f"the {name} plan {'fails' if math.isinf(run.cost) else f'comes to {tell.exact(run.cost)}'}"
        for name, run in answer.in_worst.items()
        if name != robust
    ]
    sentences += [f"In the same future, {listing(others, most=8)}."] * bool(others)
    names = list(answer.in_worst)
    chart = Bars(
        f"Each plan’s {tell.noun} in that future",
        [name.label for name in names],
        [
            Series(
                own.label,
                own.colour,
                [shown(tell.results, answer.in_worst[own].cost) if name == own else math.nan for name in names],
            )
            for own in names
        ],
        arrangement=Arrangement.OVERLAID,
        notes=[tell.total(run.cost).text for run in answer.in_worst.values()],
    )
    return Exhibit([Reply("What is the robust plan’s worst case?", " ".join(sentences))], chart)
