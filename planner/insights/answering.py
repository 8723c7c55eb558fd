"""Answers questions in turn, and passes on each answer as it grows."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from planner.insights import questions as ask
from planner.insights.checking import check_all_plans
from planner.insights.context import InsightContext
from planner.insights.day import operate_day
from planner.insights.drivers import find_drivers
from planner.insights.frontiers import trace_risk, trace_robustness, trace_service
from planner.insights.questions import Answer, Answers, Question, Worth
from planner.insights.reference import measure_reference
from planner.insights.skeleton import measure_skeleton
from planner.insights.stages import measure_stages
from planner.insights.stores import trace_stores
from planner.insights.stress import stress_test
from planner.insights.worth import measure_worth
from planner.program.monitor import Monitor, StoppedError, Threads
from planner.program.status import SolverError
from planner.solving.engine import Engine
from planner.solving.results import Results
from planner.study.findings import InputError, refusal


def answer_all(
    results: Results,
    questions: Sequence[Question],
    monitor: Monitor,
    tell: Callable[[Answer], None] = lambda _: None,
    known: Answers | None = None,
) -> Answers:
    """What was known and what was found. If the monitor stops the work, the last answer is unfinished or absent."""
    context, answers = InsightContext(Engine(results.problem, results.options), results, monitor), dict(known or {})

    def work(question: Question) -> None:
        if obstacle := ask.obstacle_to(ask.ANSWER_TO[type(question)], results):
            raise refusal("That cannot be worked out for this study.", obstacle)
        for answer in _steps(context, question, answers.get(Worth)):
            answers[type(answer)] = answer
            tell(answer)

    try:
        with suppress(StoppedError):
            for question in questions:
                Threads(1).map(work, [question])
    except SolverError as error:
        raise refusal("That could not be worked out.", str(error)) from error
    return answers


def answers_for_report(results: Results, monitor: Monitor) -> Answers:
    """The answers to the standard questions, where there are any."""
    monitor = monitor.lasting(min(monitor.seconds_left, ask.SECONDS_FOR_A_REPORT))
    answers: Answers = {}
    for question in ask.standard_questions(results):
        with suppress(InputError):
            answers = answer_all(results, [question], monitor, known=answers)
    return answers


def _steps(context: InsightContext, question: Question, worth: Answer | None) -> Iterator[Answer]:
    match question:
        case ask.AskStress():
            yield from stress_test(context, question)
        case ask.AskCheck():
            yield from check_all_plans(context, question)
        case ask.AskDrivers():
            yield from find_drivers(context)
        case ask.AskRisk():
            yield from trace_risk(context)
        case ask.AskRobustness():
            yield from trace_robustness(context)
        case ask.AskService():
            yield from trace_service(context)
        case ask.AskStores():
            yield from trace_stores(context)
        case ask.AskDay(actuals):
            yield from operate_day(context, actuals)
        case _:
            if worth is None or worth.progress < 1:
                for worth in measure_worth(context):
                    yield worth
            assert isinstance(worth, Worth)
            yield from _building_on(context, question, worth)


def _building_on(context: InsightContext, question: Question, worth: Worth) -> Iterator[Answer]:
    match question:
        case ask.AskSkeleton():
            yield from measure_skeleton(context, worth, question)
        case ask.AskReference(scenario):
            yield from measure_reference(context, worth, scenario)
        case ask.AskStages(scenario):
            yield from measure_stages(context, worth, scenario)
