"""Runs the three approaches side by side, and publishes each result as it arrives."""

import math
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from planner.checking.problem import Problem
from planner.program.monitor import UNHURRIED, Monitor, StoppedError, Threads
from planner.program.staged import Layout
from planner.program.status import SolverError, Status
from planner.solving.causes import leads_to_explain, share_explained
from planner.solving.engine import Engine
from planner.solving.options import Approach, Options, seconds_allowed, worker_count
from planner.solving.planning import make_plan, with_evaluated_promise, with_fairest_tie
from planner.solving.results import Entry, Lead, Plan, Progress, Results
from planner.solving.variations import CURRENT, PlanName, Variation
from planner.study.findings import refusal
from planner.uncertainty.tree import single_future

# Under a time limit, a plan's search leaves this share of its time for evaluating what it found.
_EVALUATION_SHARE = 0.3
_SECONDS_BETWEEN_BOUNDS = 0.2


@dataclass(frozen=True)
class Audience:
    """Who follows a solve. The functions are called from the solver's threads, one call at a time."""

    on_progress: Callable[[Progress], None] | None = None
    on_results: Callable[[Results], None] | None = None
    is_cancelled: Callable[[], bool] = lambda: False


def solve_one(problem: Problem, approach: Approach, method: str, options: Options, audience: Audience) -> Results:
    """One plan, not evaluated."""
    try:
        run = _Run(problem, options, audience)
    except StoppedError:
        return _unbuilt(problem, options, [approach], audience)
    if approach in run.results.unavailable:
        raise refusal(f"There is no {approach} plan for this study.", run.results.unavailable[approach])
    Threads(1).map(lambda monitor: run.search(approach, monitor, method), [run.monitor])
    return run.results


def compare_all(
    problem: Problem,
    options: Options,
    audience: Audience,
    kept: Mapping[PlanName, Entry] | None = None,
    variations: Sequence[Variation] = (),
) -> Results:
    """Every plan on offer, evaluated on the same futures. With `kept`, only variations that it lacks are searched."""
    try:
        run = _Run(problem, options, audience, is_patient=kept is not None)
    except StoppedError:
        return _unbuilt(problem, options, list(Approach), audience)
    current = [] if problem.current_plan is None else [Variation(CURRENT, locked=problem.current_plan)]
    run.results = replace(run.results, variations={each.name: each for each in (*current, *variations)})
    approaches = [
        each for each in run.results.offered if kept is None or each in kept or each in run.results.variations
    ]
    workers = worker_count(options)
    run.publish(*(_for_today(entry, run.results) for entry in (kept or {}).values()))

    searched = {approach: threading.Event() for approach in approaches}

    def share_of_time(position: int) -> float:
        return run.monitor.seconds_left / math.ceil((len(approaches) - position) / workers)

    def pursue(position: int) -> None:
        approach, seconds = approaches[position], share_of_time(position)
        turn = run.monitor.lasting(seconds)
        try:
            if approach not in (kept or {}):
                run.search(approach, turn.lasting(seconds * (1 - _EVALUATION_SHARE)), breaks_ties=True)
            run.evaluate(approach, turn, on_set=False)
        finally:
            searched[approach].set()

    def expose(position: int) -> None:
        approach = approaches[position]
        searched[approach].wait()
        if approach in run.results.entries:
            run.evaluate(approach, run.monitor.lasting(share_of_time(position)), on_set=True)

    # Worst cases queue behind every search, so that a hard one does not keep the planner waiting for a plan.
    steps = [partial(step, position) for step in (pursue, expose) for position in range(len(approaches))]
    Threads(workers).map(lambda step: step(), steps)
    Threads(workers).map(run.explain, leads_to_explain(run.results))
    return run.results


def _unbuilt(problem: Problem, options: Options, approaches: list[Approach], audience: Audience) -> Results:
    note = "Stopped while the model was being built." + " Raise the time limit." * (not audience.is_cancelled())
    entries = (Entry(Plan(approach, Status.NO_SOLUTION, method="auto", note=note)) for approach in approaches)
    base = single_future("Base values", problem.futures.base, problem.periods)
    results = Results(problem, options, base, Layout({}, {}), {}, 0, False, {})
    results = replace(results, entries={entry.plan.approach: entry for entry in entries})
    if audience.on_results:
        audience.on_results(results)
    return results


def _for_today(entry: Entry, results: Results) -> Entry:
    """A saved plan may list bookings that only some futures keep, which are no part of today's."""
    decisions = entry.plan.decisions
    if decisions.keys() - {name for name, _, _ in results.layout.named.values()}:
        raise refusal("The saved plans do not fit the study’s data.", "Solve it again.")
    today = {name: value for name, value in decisions.items() if name in results.decision_columns}
    return replace(entry, plan=replace(entry.plan, decisions=today))


class _Run:
    def __init__(self, problem: Problem, options: Options, audience: Audience, *, is_patient: bool = False) -> None:
        """Plans that are kept need their model, so a patient run builds it whatever the monitor says."""
        self.monitor = Monitor(audience.is_cancelled).lasting(seconds_allowed(options))
        self._audience = audience
        self._engine = Engine(problem, options, UNHURRIED if is_patient else self.monitor)
        self._lock = threading.Lock()
        self._last_told: dict[PlanName, float] = {}
        self.results = self._engine.start

    def search(self, approach: PlanName, monitor: Monitor, method: str = "auto", *, breaks_ties: bool = False) -> None:
        self._tell(Progress(approach, "Searching"))
        tell = self._tell_bounds if self._audience.on_progress else None
        entry = make_plan(self._engine, self.results.wanted(approach), monitor, tell, method)
        self.publish(entry)
        if breaks_ties and approach is Approach.DETERMINISTIC:
            self.publish(replace(entry, plan=with_fairest_tie(self._engine, entry.plan, monitor)))

    def evaluate(self, approach: PlanName, monitor: Monitor, *, on_set: bool) -> None:
        entry = self.results.entries[approach]
        plan, wanted = entry.plan, self.results.wanted(approach)
        is_due = self.results.searches_set and not entry.exposure if on_set else not entry.outcomes
        if plan.status.has_solution and is_due:
            activity = "Finding its worst case" if on_set else "Trying it in every scenario"
            self._tell(Progress(approach, activity, plan.objective, plan.bound))
            try:
                if on_set:
                    entry = replace(entry, exposure=self._engine.exposure(plan, monitor))
                else:
                    outcomes = self._engine.judged(plan, monitor, wanted)
                    entry = replace(entry, outcomes=outcomes and self._engine.with_prices(outcomes, monitor))
            except SolverError as error:
                note = f"{plan.note} It could not be fully evaluated. {error}".strip()
                entry = replace(entry, plan=replace(plan, note=note))
            self.publish(with_evaluated_promise(self._engine, entry, wanted))
        is_done = on_set or not self.results.searches_set or entry.exposure or not plan.status.has_solution
        self._tell(Progress(approach, "Done" if is_done else "Ready", plan.objective, plan.bound))

    def explain(self, lead: Lead) -> None:
        share = share_explained(self._engine, self.results, lead, self.monitor)
        with self._lock:
            self.results = replace(self.results, explained={**self.results.explained, lead: share})
        self.publish()

    def publish(self, *entries: Entry) -> None:
        with self._lock:
            for entry in entries:
                self.results = self.results.with_entry(entry)
            if self._audience.on_results:
                self._audience.on_results(self.results)

    def _tell_bounds(self, progress: Progress) -> None:
        now = time.monotonic()
        if progress.plan or now - self._last_told.get(progress.approach, 0) >= _SECONDS_BETWEEN_BOUNDS:
            self._last_told[progress.approach] = now
            self._tell(progress)

    def _tell(self, progress: Progress) -> None:
        if self._audience.on_progress:
            with self._lock:
                self._audience.on_progress(progress)
