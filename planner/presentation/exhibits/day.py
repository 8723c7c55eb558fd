"""What happened on the day, and what each plan comes to."""

import math

from planner.insights.questions import Day
from planner.methods.trees.service import NO_SHORTAGE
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
    return [Exhibit([reply], table=FigureTable(("What happened", "Base", "Actual"), rows) if rows else None)]
