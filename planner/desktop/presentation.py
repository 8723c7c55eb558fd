"""Results in words, tables and charts."""

from planner.presentation.brief import SIGNATURES, Brief, brief_of
from planner.presentation.decisions import decision_as_subject, decision_text
from planner.presentation.exhibits import TITLES, UNFINISHED, exhibits_of
from planner.presentation.exhibits.cases import show_cases
from planner.presentation.exhibits.change import chart_of_change
from planner.presentation.exhibits.check import QUESTION, show_settling
from planner.presentation.exhibits.day import describe_day, next_steps, periods_past
from planner.presentation.exhibits.forms import (
    Arrangement,
    Bands,
    Bars,
    Cell,
    ChartForm,
    Curve,
    Exhibit,
    FigureTable,
    Reply,
    Spot,
    text_of,
    written,
)
from planner.presentation.exhibits.phrasing import Phraser
from planner.presentation.exhibits.regret import Regret, regret_of
from planner.presentation.exhibits.stress import SOURCES
from planner.presentation.proposal import describe_lost_choice, plan_to_take, proposed_plan, trade_of
from planner.presentation.schedules import (
    Decided,
    Schedule,
    Slot,
    decided_by,
    describe_maps,
    describe_schedule,
    maps_of,
    schedules_of,
)
from planner.presentation.scorecard import (
    Figure,
    Measure,
    breakdown,
    describe_outcome,
    noun,
    scorecard,
    shown,
    shown_money,
)
from planner.presentation.stories import describe_approach
from planner.presentation.verdict import describe_own_plan, verdict_of
