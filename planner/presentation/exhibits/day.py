"""What happened on the day, and what each plan comes to."""

import math

from planner.insights.questions import Day
from planner.methods.trees.service import NO_SHORTAGE
from planner.presentation.decisions import Decision, decision_text
from planner.presentation.exhibits.forms import Cell, Exhibit, FigureTable, Reply
from planner.presentation.exhibits.phrasing import Phraser
from planner.solving.variations import PlanName
from planner.study.wording import amount, number


def describe_day(words: Phraser, day: Day, plan: PlanName) -> str:
    run, problem = day.runs[plan], words.results.problem
    if math.isinf(run.cost):
        return f"The {plan} plan cannot cope with this. {day.reasons[plan]}"
    if problem.family.is_general:
        return f"The {plan} plan’s {words.noun} comes to {words.exact(run.cost)}."
    shortage = f"{amount(run.shortage, problem.unit)} of" if run.shortage > NO_SHORTAGE else "no"
    return f"The {plan} plan’s {words.noun} comes to {words.exact(run.cost)}, with {shortage} {problem.shortage}."


def periods_past(day: Day, periods: int) -> int:
    """Up to the last for which something was entered."""
    return max((index % periods + 1 for index in day.actuals), default=0)


def next_steps(words: Phraser, day: Day, plan: PlanName, past: int) -> tuple[str, list[tuple[str, str]]]:
    """In a sentence, and as a list of what to commit to after so many periods."""
    periods, every = words.results.problem.futures.space.periods, day.commitments.get(plan, ())
    if past >= len(every):
        return "", []
    steps = [
        (name, decision_text(name, value))
        for name, value in every[past].items()
        if Decision(name, (value,)).is_worth_listing
    ]
    what = f"the {plan} plan commits to {'this' if steps else 'nothing'} for {periods[past]}"
    guess = f" It takes you to be on the branch that leads to “{day.branches[past]}”." if past and day.branches else ""
    return f"{f'After {periods[past - 1]}' if past else 'Today'}, {what}.{guess}", steps


def show_day(words: Phraser, day: Day) -> list[Exhibit]:
    space = words.results.problem.futures.space
    reply = Reply(
        "What do the plans come to, given what happened?",
        " ".join(describe_day(words, day, plan) for plan in day.runs),
        "Today’s decisions are fixed, and everything else is optimised. Values that are not listed are at their base.",
    )
    rows: list[list[Cell | str]] = [
        [
            space.label(index),
            *(Cell(number(each), each if math.isfinite(each) else None) for each in (space.base[index], value)),
        ]
        for index, value in sorted(day.actuals.items())
    ]
    past = periods_past(day, len(space.periods))
    steps = [(plan.label, *step) for plan in day.runs for step in next_steps(words, day, plan, past)[1]]
    happened = Exhibit([reply], table=FigureTable(("What happened", "Base", "Actual"), rows) if rows else None)
    return [happened, *[Exhibit([], table=FigureTable(("Plan", "Commit next", "Value"), steps))] * bool(steps)]
