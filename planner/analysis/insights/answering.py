"""Answers questions in turn, and passes on each answer as it grows."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from planner.analysis.engine import Engine
from planner.analysis.insights import questions as ask
from planner.analysis.insights.bench import Bench
from planner.analysis.insights.checking import check_all_plans
from planner.analysis.insights.day import operate_day
from planner.analysis.insights.drivers import find_drivers
from planner.analysis.insights.frontiers import trace_risk, trace_robustness
from planner.analysis.insights.questions import Answer, Answers, Question, Worth
from planner.analysis.insights.reference import measure_reference
from planner.analysis.insights.skeleton import measure_skeleton
from planner.analysis.insights.stages import measure_stages
from planner.analysis.insights.stress import stress_test
from planner.analysis.insights.worth import measure_worth
from planner.analysis.results import Results
from planner.program.monitor import Monitor, StoppedError, Threads
from planner.program.status import SolverError
from planner.study.findings import InputError, refusal


def answer_all(
    results: Results,
    questions: Sequence[Question],
    monitor: Monitor,
    tell: Callable[[Answer], None] = lambda _: None,
    known: Answers | None = None,
) -> Answers:
    """What was known and what was found. If the monitor stops the work, the last answer is unfinished or absent."""
    bench, answers = Bench(Engine(results.problem, results.options), results, monitor), dict(known or {})

    def work(question: Question) -> None:
        if obstacle := ask.obstacle_to(ask.ANSWER_TO[type(question)], results):
            raise refusal("That cannot be worked out for this study.", obstacle)
        for answer in _steps(bench, question, answers.get(Worth)):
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


def _steps(bench: Bench, question: Question, worth: Answer | None) -> Iterator[Answer]:
    match question:
        case ask.AskStress():
            yield from stress_test(bench, question)
        case ask.AskCheck():
            yield from check_all_plans(bench, question)
        case ask.AskDrivers():
            yield from find_drivers(bench)
        case ask.AskRisk():
            yield from trace_risk(bench)
        case ask.AskRobustness():
            yield from trace_robustness(bench)
        case ask.AskDay(actuals):
            yield from operate_day(bench, actuals)
        case _:
            if worth is None or worth.progress < 1:
                for worth in measure_worth(bench):
                    yield worth
            assert isinstance(worth, Worth)
            yield from _building_on(bench, question, worth)


def _building_on(bench: Bench, question: Question, worth: Worth) -> Iterator[Answer]:
    match question:
        case ask.AskSkeleton(classes):
            yield from measure_skeleton(bench, worth, classes)
        case ask.AskReference(scenario):
            yield from measure_reference(bench, worth, scenario)
        case ask.AskStages(scenario):
            yield from measure_stages(bench, worth, scenario)
