"""Results as text for people, and as JSON for programs."""

import json
import math
import sys
import textwrap
import time
from collections.abc import Sequence
from typing import TextIO

import numpy as np

from planner.presentation.decisions import decisions_side_by_side
from planner.presentation.proposal import proposed_plan
from planner.presentation.scorecard import noun, scorecard, shown_money
from planner.presentation.stories import describe_approach, describe_certificate, describe_sample
from planner.presentation.verdict import describe_saved_plan, verdict_of
from planner.solving.options import Approach
from planner.solving.results import Entry, Plan, Progress, Results
from planner.solving.summary import figures_of, finite
from planner.solving.variations import PlanName
from planner.study.findings import Finding
from planner.study.wording import number, percent

_SECONDS_BETWEEN_LINES = 2.0
_MOST_DECISIONS = 40


class ProgressPrinter:
    def __init__(self) -> None:
        self._began = time.monotonic()
        self._last: dict[PlanName, tuple[str, float]] = {}

    def __call__(self, progress: Progress) -> None:
        now = time.monotonic() - self._began
        activity, printed = self._last.get(progress.approach, ("", 0.0))
        if activity == progress.activity and now - printed < _SECONDS_BETWEEN_LINES:
            return
        self._last[progress.approach] = (progress.activity, now)
        bounds = [
            f"{name} {show(value)}"
            for name, value, show in (
                ("best", progress.objective, number),
                ("bound", progress.bound, number),
                ("gap", progress.gap, percent),
            )
            if math.isfinite(value)
        ]
        print(f"{now:6.1f} s  {progress.approach}: {', '.join([progress.activity.lower(), *bounds])}", file=sys.stderr)


def print_findings(findings: Sequence[Finding], stream: TextIO) -> None:
    for finding in findings:
        print(finding, file=stream)


def print_plan_warnings(results: Results, plan: Plan) -> None:
    if plan._steps:
        print(f"note: {describe_certificate(plan.approach, plan._steps[-1].certificate)}", file=sys.stderr)
    elif plan.approach is Approach.STOCHASTIC and results.is_sampled:
        print(f"note: {describe_sample(results)}", file=sys.stderr)
    if saved := describe_saved_plan(results):
        print(f"note: {saved}", file=sys.stderr)
    if plan.note:
        print(f"{'warning' if plan.status.has_solution else 'no plan'}: {plan.note}", file=sys.stderr)


def print_cautions(results: Results) -> None:
    for caution in verdict_of(results).cautions:
        print(f"warning: {caution}", file=sys.stderr)
    if results.problem.futures.is_certain:
        print("note: Nothing is uncertain, so there is one plan. Add Scenarios or Ranges for more.", file=sys.stderr)


def print_plan(results: Results, plan: Plan) -> None:
    print(f"{plan.approach.label} plan: {plan.status.replace('_', ' ')} ({plan.method}, {plan.seconds:.1f} s)")
    if not plan.status.has_solution:
        return
    promise = shown_money(results, plan.objective) if math.isfinite(plan.objective) else "not proven"
    gap = percent(plan.gap) if math.isfinite(plan.gap) else "unknown"
    print(f"{describe_approach(results, plan.approach)}. Promised {noun(results)}: {promise} (gap {gap})\n")
    taken = [[row.name, row.text(0)] for row in decisions_side_by_side(results) if row.values[0]]
    print_table(taken or [["Nothing is committed today."]])


def print_comparison(results: Results) -> None:
    print(textwrap.fill(str(verdict_of(results)), 100))
    if not results.plans:
        return
    if len(results.plans) > 1 and (proposal := proposed_plan(results)):
        print(f"Proposed: the {proposal} plan.")
    header = [approach.label for approach in results.plans]
    rows = [
        [line.label, *(f"{each.text} ({each.remark})" if each.remark else each.text for each in line.figures.values())]
        for line in scorecard(results)
    ]
    print()
    print_table([["", *header], *rows])
    is_alone = len(header) == 1
    shown = [row for row in decisions_side_by_side(results) if (row.values[0] if is_alone else row.differs)]
    if shown:
        print()
        rows = [[row.name, *map(row.text, range(len(header)))] for row in shown[:_MOST_DECISIONS]]
        print_table([["Decisions" if is_alone else "Decisions that differ", *header], *rows])
    if len(shown) > _MOST_DECISIONS:
        print(f"… and {len(shown) - _MOST_DECISIONS:,} more, which --report and --json give in full.")


def print_table(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *others in rows:
        cells = (cell.rjust(width) for cell, width in zip(others, widths[1:], strict=True))
        print("   ".join([first.ljust(widths[0]), *cells]).rstrip())


def print_json(content: dict[str, object]) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def findings_json(findings: Sequence[Finding]) -> dict[str, object]:
    keys = ("severity", "sheet", "cell", "value", "message", "remedy")
    return {
        "findings": [
            {key: getattr(each, key) for key in keys} | {"also_in": [other.cell for other in each.repeats]}
            for each in findings
        ]
    }


def plan_json(plan: Plan) -> dict[str, object]:
    return {
        "status": plan.status,
        "objective": finite(plan.objective),
        "bound": finite(plan.bound),
        "gap": finite(plan.gap),
        "confidence": plan.confidence,
        "method": plan.method,
        "seconds": round(plan.seconds, 3),
        "note": plan.note,
        "decisions": {name: int(value) if value.is_integer() else value for name, value in plan.decisions.items()},
    }


def comparison_json(results: Results) -> dict[str, object]:
    verdict = verdict_of(results)
    return {
        "verdict": str(verdict),
        "proposed": proposed_plan(results),
        "warnings": verdict.cautions,
        "plans": {approach: _entry_json(results, entry) for approach, entry in results.attempts.items()},
    }


def _entry_json(results: Results, entry: Entry) -> dict[str, object]:
    content = plan_json(entry.plan) | {name: finite(value) for name, value in figures_of(entry).items()}
    names, outcomes = results.scenarios.names, entry.outcomes
    content["fails_in"] = outcomes and [names[path] for path in np.flatnonzero(outcomes.fails)]
    content["fails_in_set"] = entry.exposure and entry.exposure.fails
    content["scenario_costs"] = outcomes and dict(zip(names, map(finite, outcomes.costs.tolist()), strict=True))
    return content
