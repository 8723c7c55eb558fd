"""What each command does."""

import argparse
import codecs
import io
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from planner.checking.problem import Problem, check_study
from planner.cli import output
from planner.cli.arguments import build_parser
from planner.files.opening import open_files
from planner.files.own_files import check_replaceable
from planner.files.smps import files_written_for
from planner.files.writing import check_destination, write_atomically
from planner.insights.questions import Answers, NoPlanError
from planner.program.monitor import Monitor
from planner.program.status import OUT_OF_MEMORY
from planner.solving.options import Approach, Options, seconds_allowed
from planner.solving.results import Results
from planner.study.findings import InputError, has_errors, refusal
from planner.study.wording import listing

if TYPE_CHECKING:
    from planner.presentation.brief import Brief
    from planner.solving.comparing import Audience

# Drawing a PDF takes Qt, so the caller lends it. A press gets ready, or refuses, before there is a brief to draw.
Press: TypeAlias = Callable[[], Callable[["Brief"], bytes]]
_SUCCESS, _NO_PLAN, _BAD_INPUT = range(3)
_PLAIN_SIGNS = str.maketrans(
    {
        "−": "-",
        "–": "-",
        "‘": "'",
        "’": "'",
        "“": '"',
        "”": '"',
        "…": "...",
        "±": "+/-",
        "×": "x",
        "·": "-",
        "€": "EUR ",
    }
    | {"≤": "<=", "≥": ">=", "→": "->", "\u00a0": " ", "\u202f": " ", "\u2060": ""}
)


def _nearest_signs(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end].translate(_PLAIN_SIGNS)
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


def main(arguments: Sequence[str], press: Press | None = None) -> int:
    codecs.register_error("hedgeplan", _nearest_signs)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A legacy console must not turn a name in another script into a crash.
            stream.reconfigure(errors="hedgeplan")
    request = build_parser().parse_args(arguments)
    request.press = press
    run = {
        "check": _check,
        "solve": _solve,
        "compare": _compare,
        "insights": _insights,
        "export": _export,
        "template": _template,
    }[request.command]
    try:
        return run(request)
    except InputError as error:
        output.print_findings(error.findings, sys.stderr)
        if getattr(request, "json", False):
            output.print_json(output.findings_json(error.findings))
        return _BAD_INPUT
    except MemoryError:
        print(f"error: {OUT_OF_MEMORY}", file=sys.stderr)
        return _NO_PLAN


def _check(request: argparse.Namespace) -> int:
    try:
        findings = check_study(open_files([request.file], request.sheet, request.mapping).study).findings
    except InputError as error:
        findings = error.findings
    if request.json:
        output.print_json(output.findings_json(findings))
    else:
        output.print_findings(findings, sys.stdout)
        print(f"{request.file.name} {'cannot be solved yet' if has_errors(findings) else 'is ready to solve'}.")
    return _BAD_INPUT if has_errors(findings) else _SUCCESS


def _solve(request: argparse.Namespace) -> int:
    options, problem, approach = _options(request), _problem(request), Approach(request.approach)
    from planner.solving.comparing import solve_one

    with _audience() as audience:
        results = solve_one(problem, approach, request.method, options, audience)
    plan = results.entries[approach].plan
    output.print_plan_warnings(results, plan)
    if request.json:
        output.print_json(output.plan_json(plan))
    else:
        output.print_plan(results, plan)
    return _SUCCESS if plan.status.has_solution else _NO_PLAN


def _compare(request: argparse.Namespace) -> int:
    _check_report(request)
    options, problem = _options(request), _problem(request)
    from planner.insights.answering import answers_for_report
    from planner.solving.comparing import compare_all

    with _audience() as audience:
        deadline = Monitor(audience.is_cancelled).lasting(seconds_allowed(options))
        results = compare_all(problem, options, audience)
        answers = answers_for_report(results, deadline) if request.report else {}
    output.print_cautions(results)
    # The results come first, so that a report that cannot be written does not lose them.
    if request.json:
        output.print_json(output.comparison_json(results))
    else:
        output.print_comparison(results)
    return _finish(request, results, answers) if results.plans else _NO_PLAN


def _insights(request: argparse.Namespace) -> int:
    _check_report(request)
    options, problem = _options(request), _problem(request)
    from planner.cli import insights
    from planner.insights.answering import answer_all
    from planner.solving.comparing import compare_all
    from planner.solving.engine import Engine

    results = Engine(problem, options).start
    questions = insights.questions_of(request, results)
    with _audience() as audience:
        deadline = Monitor(audience.is_cancelled).lasting(seconds_allowed(options))
        if request.report or insights.need_plans(questions):
            halved = replace(options, time_limit=options.time_limit and options.time_limit / 2)
            results = replace(compare_all(problem, halved, audience), options=options)
            output.print_cautions(results)
        try:
            answers = answer_all(results, questions, deadline, insights.AnswerProgress())
        except NoPlanError as error:
            output.print_findings(error.findings, sys.stderr)
            answers = {}
    if request.json:
        output.print_json(insights.insights_json(results, answers))
    else:
        insights.print_insights(results, answers)
    insights.print_unfinished(questions, answers)
    return _finish(request, results, answers) if answers else _NO_PLAN


def _check_report(request: argparse.Namespace) -> None:
    if request.choose and not request.report:
        raise refusal("--choose says which plan the brief is about, and no report is asked for.", "Add --report.")
    if request.report:
        if (ending := request.report.suffix.lower()) not in (".xlsx", *[".pdf"] * bool(request.press)):
            raise refusal(f"{request.report.name} is no kind of report.", "End the name with .xlsx or .pdf.")
        check_destination(request.report, [request.file], ending)
        check_replaceable([] if request.overwrite else [request.report])
        request.draw = request.press() if ending == ".pdf" else None


def _finish(request: argparse.Namespace, results: Results, answers: Answers) -> int:
    if request.report and results.plans:
        from planner.files.report import write_report
        from planner.presentation.brief import brief_of

        try:
            if request.choose and request.choose not in results.plans:
                offered = listing(list(results.plans), "or")
                raise refusal(f"There is no {request.choose} plan to commit to.", f"Choose {offered}.")
            if request.draw:
                write_atomically(request.report, request.draw(brief_of(results, answers, request.choose)))
            else:
                write_report(results, request.report, answers, choice=request.choose)
        except InputError as error:
            output.print_findings(error.findings, sys.stderr)
            return _BAD_INPUT
        print(f"Wrote {request.report}", file=sys.stderr)
    return _SUCCESS


def _export(request: argparse.Namespace) -> int:
    if not request.overwrite and request.out.resolve() != request.file.resolve():
        check_replaceable(files_written_for(request.out))
    if request.out.suffix.lower() == ".xlsx":
        from planner.files.tidy import export_data

        export_data(open_files([request.file], request.sheet, request.mapping).study, request.out)
        paths = [request.out]
    else:
        from planner.files.smps.writing import export_model

        paths = export_model(_problem(request), Options(), request.out)
    print(f"Wrote {listing([str(path) for path in paths])}", file=sys.stderr)
    if request.json:
        output.print_json({"files": [str(path) for path in paths]})
    return _SUCCESS


def _template(request: argparse.Namespace) -> int:
    from planner.files.template import write_new_template

    write_new_template(request.family, request.out)
    print(f"Wrote {request.out}", file=sys.stderr)
    return _SUCCESS


def _options(request: argparse.Namespace) -> Options:
    return Options(
        gap=Options.gap if request.gap is None else request.gap,
        sampling_gap=Options.sampling_gap if request.gap is None else request.gap,
        scheduler=request.scheduler,
        time_limit=request.time_limit,
        workers=request.workers,
        seed=request.seed,
        risk_weight=request.risk_weight,
        risk_level=request.risk_level,
        forecast=request.forecast,
    )


def _problem(request: argparse.Namespace) -> Problem:
    problem = check_study(open_files([request.file], request.sheet, request.mapping).study).required()
    output.print_findings(problem.findings, sys.stderr)
    return problem


@contextmanager
def _audience() -> Iterator["Audience"]:
    """Prints progress. The first Ctrl+C keeps the best plans so far, and a second one quits."""
    from planner.solving.comparing import Audience

    stopping = threading.Event()

    def stop(*_: object) -> None:
        stopping.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        print("Stopping with the best plan so far. Press Ctrl+C again to quit.", file=sys.stderr)

    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield Audience(output.ProgressPrinter(), is_cancelled=stopping.is_set)
    finally:
        signal.signal(signal.SIGINT, previous)
