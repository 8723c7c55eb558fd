"""Requests to the solver's process, and what comes back."""

from planner.insights import questions
from planner.insights.questions import (
    ABOUT_PLANS,
    ANSWER_TO,
    SECONDS_FOR_A_REPORT,
    Answer,
    Answers,
    AskDay,
    AskWorth,
    Day,
    Drivers,
    Question,
    Worth,
    for_plans,
    obstacle_to,
    standard_questions,
)
from planner.program.certificate import Nonanticipativity, Relaxation, Repair, Scheme
from planner.program.choices import Choice
from planner.solver_process import Ending, Inquiry, News, Request, SolverProcess
from planner.solving.cases import Case, case_of
from planner.solving.options import Approach, Options
from planner.solving.results import Entry, Plan, Progress, Results
from planner.solving.variations import CURRENT, LONGEST_NAME, OwnName, PlanName, Variation, name_for, unused_name
