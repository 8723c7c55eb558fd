"""What happened on the day, and what each plan comes to."""

import math

from planner.analysis.exhibits.forms import Cell, Exhibit, Reply, Table
from planner.analysis.exhibits.telling import Teller
from planner.analysis.insights.questions import Day
from planner.analysis.results import NO_SHORTAGE
from planner.analysis.variations import PlanName
from planner.study.wording import amount, number


def describe_day(tell: Teller, day: Day, plan: PlanName) -> str:
    run, problem = day.runs[plan], tell.results.problem
    if math.isinf(run.cost):
        return f"The {plan} plan cannot cope with this. {day.reasons[plan]}"
    if problem.family.is_general:
        return f"The {plan} plan’s {tell.noun} comes to {tell.exact(run.cost)}."
    shortage = f"{amount(run.shortage, problem.unit)} of" if run.shortage > NO_SHORTAGE else "no"
    return f"The {plan} plan’s {tell.noun} comes to {tell.exact(run.cost)}, with {shortage} {problem.family.shortage}."


def show_day(tell: Teller, day: Day) -> list[Exhibit]:
    space = tell.results.problem.futures.space
    reply = Reply(
        "What do the plans come to, given what happened?",
        " ".join(describe_day(tell, day, plan) for plan in day.runs),
        "Today’s decisions are fixed, and everything else is optimised. Values that are not listed are at their base.",
    )
    rows: list[list[Cell | str]] = [
        [
            space.label(index),
            *(Cell(number(each), each if math.isfinite(each) else None) for each in (space.base[index], value)),
        ]
        for index, value in sorted(day.actuals.items())
    ]
    return [Exhibit([reply], table=Table(("What happened", "Base", "Actual"), rows) if rows else None)]
