"""The functions and classes that `planner` offers. docs/api.md is their manual."""

import os
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from planner.checking.problem import Problem, check_study
from planner.files import report, template
from planner.files.opening import open_files
from planner.insights.answering import answer_all, answers_for_report
from planner.insights.questions import Answer, AskStress, AskWorth, Question, Stress, Worth
from planner.own_model import Model
from planner.presentation.decisions import decisions_side_by_side
from planner.presentation.verdict import verdict_of
from planner.program.monitor import Monitor, result_of
from planner.solving.comparing import Audience, compare_all, solve_one
from planner.solving.options import Options, approach_named
from planner.solving.results import Plan, Progress, Results
from planner.solving.summary import FIGURES, figures_of
from planner.study.findings import Finding, InputError
from planner.study.tables import Study

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "Comparison",
    "Finding",
    "InputError",
    "Model",
    "Options",
    "Plan",
    "Progress",
    "check",
    "compare",
    "solve",
    "write_template",
]

_Path: TypeAlias = str | os.PathLike[str]
_Source: TypeAlias = _Path | Model
_Result = TypeVar("_Result")
_Listener: TypeAlias = Callable[[Progress], None] | None


class Comparison:
    """The plans of one workbook, evaluated on the same futures. `compare` makes it."""

    def __init__(self, _results: Results) -> None:
        self._results = _results
        self._answers: Mapping[type[Answer], Answer] = {}

    @property
    def plans(self) -> Mapping[str, Plan]:
        """By approach. An approach that the workbook gives no grounds for is absent."""
        return {str(approach): entry.plan for approach, entry in self._results.attempts.items()}

    @property
    def verdict(self) -> str:
        """Which plan is better, and why."""
        return str(verdict_of(self._results))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What limits the trust to put in the figures, the workbook's own findings included."""
        return (*verdict_of(self._results).cautions, *map(str, self._results.problem.findings))

    def summary(self) -> "pd.DataFrame":
        """A row per figure and a column per plan. Infinite where a plan fails, and NaN where not evaluated."""
        figures = {str(name): figures_of(entry) for name, entry in self._results.plans.items()}
        return _frame({name: [each[figure] for figure in FIGURES] for name, each in figures.items()}, list(FIGURES))

    def decisions(self) -> "pd.DataFrame":
        """A row per decision and a column per plan."""
        rows = decisions_side_by_side(self._results)
        columns = {str(name): [row.values[at] for row in rows] for at, name in enumerate(self._results.plans)}
        return _frame(columns, [row.name for row in rows])

    def scenario_costs(self) -> "pd.DataFrame":
        """A row per scenario and a column per evaluated plan. Infinite where the plan fails."""
        columns = {str(name): outcomes.costs.tolist() for name, outcomes in self._results.outcomes.items()}
        return _frame(columns, list(self._results.scenarios.names))

    def measures(self) -> dict[str, float]:
        """EV, RP, WS, EEV, ESSV, EIV, VSS, EVPI, LUSS and LUDS. Infinite where a plan fails."""
        worth = self._answer(AskWorth())[Worth]
        assert isinstance(worth, Worth)
        return {name: each.value for name, each in worth.measures.items()}

    def stress_test(self, futures: int = 1000) -> "pd.DataFrame":
        """Every plan on the same fresh futures: a row per figure and a column per plan."""
        stress = self._answer(AskStress(futures))[Stress]
        assert isinstance(stress, Stress)
        figures = {
            str(name): [each.mean.value, each.mean.low, each.mean.high, each.tail, each.failures / stress.futures]
            for name, each in stress.trials.items()
        }
        return _frame(figures, ["mean", "mean_low", "mean_high", "tail_cost", "chance_of_failing"])

    def _answer(self, question: Question) -> Mapping[type[Answer], Answer]:
        self._answers = _interruptibly(
            lambda audience: answer_all(self._results, [question], Monitor(audience.is_cancelled), known=self._answers),
            None,
        )
        return self._answers

    def write_report(self, path: _Path) -> None:
        """Write the Excel report, replacing any file of that name except the workbook itself."""
        report.write_report(
            self._results, Path(path), {**answers_for_report(self._results, Monitor()), **self._answers}
        )


def check(source: _Source, /, *, sheet: str | None = None) -> tuple[Finding, ...]:
    """Everything to know about a workbook before solving it, errors first."""
    try:
        return check_study(_study(source, sheet)).findings
    except InputError as error:
        return error.findings


def solve(
    source: _Source,
    /,
    approach: str,
    *,
    method: str = "auto",
    options: Options | None = None,
    progress: _Listener = None,
    sheet: str | None = None,
) -> Plan:
    """The "deterministic", "stochastic" or "robust" plan. Check its status before you use it."""
    problem, chosen = _problem(source, sheet), approach_named(approach)
    results = _interruptibly(
        lambda audience: solve_one(problem, chosen, method, options or Options(), audience), progress
    )
    return results.entries[chosen].plan


def compare(
    source: _Source, /, *, options: Options | None = None, progress: _Listener = None, sheet: str | None = None
) -> Comparison:
    """Every plan that the workbook gives grounds for, evaluated on the same futures."""
    problem = _problem(source, sheet)
    return Comparison(_interruptibly(lambda audience: compare_all(problem, options or Options(), audience), progress))


def write_template(family: str, path: _Path) -> None:
    """Write a "facility", "transportation" or "power" workbook to fill in. It never replaces a file."""
    template.write_new_template(family, Path(path))


def _study(source: _Source, sheet: str | None) -> Study:
    return source._study() if isinstance(source, Model) else open_files([Path(source)], sheet).study


def _problem(source: _Source, sheet: str | None) -> Problem:
    return check_study(_study(source, sheet)).required()


def _interruptibly(work: Callable[[Audience], _Result], progress: _Listener) -> _Result:
    """Work on another thread, so that Ctrl+C ends the search instead of waiting for it."""
    cancelled = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        try:
            return result_of(pool.submit(work, Audience(progress, is_cancelled=cancelled.is_set)))
        finally:
            cancelled.set()


def _frame(columns: Mapping[str, list[float]], rows: list[str]) -> "pd.DataFrame":
    import pandas as pd  # Slow to load, and only these tables need it.

    return pd.DataFrame(dict(columns), index=rows, dtype=float)
