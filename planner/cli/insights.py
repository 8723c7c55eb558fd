"""What `hedgeplan insights` asks, and how it prints the answers."""

import argparse
import sys
import textwrap
import time
from collections.abc import Sequence

from planner.cli.output import print_table
from planner.insights import questions as ask
from planner.insights.questions import ANSWER_TO, Answer, Answers, Question, Worth, obstacle_to
from planner.insights.summary import KEYS, summary_of
from planner.presentation.exhibits import TITLES, exhibits_of, phraser_for
from planner.presentation.exhibits.forms import text_of
from planner.presentation.exhibits.worth import diagnosis
from planner.program.certificate import Nonanticipativity, Relaxation, Repair, Scheme
from planner.solving.results import Results
from planner.study.findings import refusal
from planner.study.schema import fold

_SECONDS_BETWEEN_LINES = 2.0
_MOST_ROWS = 25


def questions_of(request: argparse.Namespace, results: Results) -> list[Question]:
    """A flag that belongs to a topic asks for that topic."""
    scenario, source = request.reference or "", request.source and ask.Source(request.source)
    implied = {
        "skeleton": request.classes is not None or request.all_variables,
        "reference": request.reference is not None,
        "stress": request.futures is not None or (source is not None and "check" not in request.also),
        "check": any(each is not None for each in (request.ties, request.scheme, request.share, request.repair)),
    }
    usual = Relaxation()
    how = Relaxation(
        Nonanticipativity(request.ties or usual.ties),
        Scheme(request.scheme or usual.scheme),
        usual.share if request.share is None else request.share,
    )
    offered: list[Question] = [
        ask.AskSkeleton(
            ask.AskSkeleton().classes if request.classes is None else request.classes, request.all_variables
        ),
        ask.AskReference(scenario),
        ask.AskStages("" if fold(scenario) in map(fold, ask.outsiders(results)) else scenario),
        ask.AskStress(source=source) if request.futures is None else ask.AskStress(request.futures, source),
        ask.AskCheck(
            source if "check" in request.also else None, False, how, Repair(request.repair or Repair.SUBTREES)
        ),
        ask.AskDrivers(),
        ask.AskRisk(),
        ask.AskRobustness(),
        ask.AskService(),
        ask.AskStores(),
    ]
    questions: list[Question] = [] if obstacle_to(Worth, results) else [ask.AskWorth()]
    for question in offered:
        kind = ANSWER_TO[type(question)]
        obstacle, is_named = obstacle_to(kind, results), KEYS[kind] in request.also or implied.get(KEYS[kind])
        if is_named and obstacle:
            raise refusal(f"The topic {KEYS[kind]} does not apply to this study.", obstacle)
        if is_named or ("all" in request.also and not obstacle):
            questions.append(question)
    if not questions:
        raise refusal("There is nothing to measure.", obstacle_to(Worth, results))
    return questions


def need_plans(questions: Sequence[Question]) -> bool:
    return any(ANSWER_TO[type(question)] in ask.ABOUT_PLANS for question in questions)


class AnswerProgress:
    def __init__(self) -> None:
        self._began = self._printed = time.monotonic()

    def __call__(self, answer: Answer) -> None:
        if (now := time.monotonic()) - self._printed >= _SECONDS_BETWEEN_LINES:
            self._printed = now
            print(f"{now - self._began:6.1f} s  {TITLES[type(answer)].lower()}: {answer.progress:.0%}", file=sys.stderr)


def print_insights(results: Results, answers: Answers) -> None:
    for exhibit in (exhibit for kind in TITLES for exhibit in exhibits_of(results, answers, kind)):
        for reply in exhibit.replies:
            print(reply.question)
            for text in filter(None, (reply.answer, reply.small_print and f"({reply.small_print})")):
                print(textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="  "))
            print()
        if table := exhibit.table:
            print_table([list(table.headings), *(list(map(text_of, row)) for row in table.rows[:_MOST_ROWS])])
            if len(table.rows) > _MOST_ROWS:
                print(f"… and {len(table.rows) - _MOST_ROWS:,} more, which --report and --json give in full.")
            print()


def print_unfinished(questions: Sequence[Question], answers: Answers) -> None:
    for kind in (ANSWER_TO[type(question)] for question in questions):
        if kind not in answers or answers[kind].progress < 1:
            print(f"warning: {TITLES[kind]} was not finished.", file=sys.stderr)


def insights_json(results: Results, answers: Answers) -> dict[str, object]:
    worth = answers.get(Worth)
    is_known = isinstance(worth, Worth) and "LUSS" in worth.measures
    sentence = diagnosis(phraser_for(results, answers), worth).answer if isinstance(worth, Worth) and is_known else None
    return summary_of(answers) | {"diagnosis": sentence}
