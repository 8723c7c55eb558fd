"""The solve that is running, and the results that it leaves."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from planner.desktop.presentation import plan_to_take
from planner.desktop.solving import (
    CURRENT,
    Ending,
    Entry,
    Inquiry,
    News,
    Options,
    OwnName,
    Plan,
    PlanName,
    Progress,
    Request,
    Results,
    SolverProcess,
    Variation,
    name_for,
)
from planner.study.schema import fold
from ui.workspace.document import Document
from ui.workspace.jobs import Worker

_log = logging.getLogger(__name__)


class Solving(QObject):
    # The results, their staleness, or whether a solve is running.
    changed = Signal()
    progressed = Signal()
    # A solve was asked for, but the study has errors.
    refused = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.options = Options()
        self.variations: tuple[Variation, ...] = ()
        self.results: Results | None = None
        # The name of the plan that the planner chose over the proposal.
        self.choice: str | None = None
        # Counts fresh starts. Adding a plan or finishing an evaluation is not one.
        self.edition = 0
        self.progress: dict[PlanName, Progress] = {}
        self.failure = ""
        # A preference, and never part of a study: opening a file must not connect anywhere.
        self.scheduler = ""
        self.has_lost_cluster = False
        self.is_stale = False
        self.process = SolverProcess()
        self._document = document
        self._worker = Worker(self)
        self._stop = threading.Event()
        # A superseded job must let go of the process before the next one takes it.
        self._turn = threading.Lock()
        self._request: Request | None = None
        self._began = time.monotonic()
        self._is_waiting_for_check = self._is_revising = False
        self._worker.busy_changed.connect(self.changed)
        document.opened.connect(self._forget)
        document.edited.connect(self._mark_staleness)
        document.checked_changed.connect(self._solve_if_waiting)

    @property
    def is_running(self) -> bool:
        return self._worker.is_busy

    @property
    def is_revising(self) -> bool:
        """Only plans set by hand are being evaluated, so the rest of the comparison stands."""
        return self.is_running and self._is_revising

    @property
    def plan_to_take(self) -> PlanName | None:
        return plan_to_take(self.results, self.choice) if self.results else None

    def choose(self, plan: PlanName) -> None:
        def take(choice: str | None) -> None:
            self.choice = choice
            self.changed.emit()

        if plan != self.choice:
            self._document.change(take, self.choice, str(plan), f"Choose the {plan} plan")

    @property
    def was_stopped(self) -> bool:
        return self._stop.is_set()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def set_options(self, options: Options) -> None:
        if options != self.options:
            self._document.touch()
        self.options = options
        self._mark_staleness()

    def solve(self) -> None:
        self._is_waiting_for_check = not self._document.is_checked
        if problem := self._document.problem:
            self.results, tree = None, problem.futures.tree
            self.edition += 1
            if fold(self.options.forecast) not in ("base", *map(fold, tree.names if tree else ())):
                # The scenario chosen under Advanced is gone. The plan's heading says what it is made for instead.
                self.options = replace(self.options, forecast="mean")
            self._start(Request(problem, self.options, variations=self.variations))
        elif not self._is_waiting_for_check:
            self.refused.emit()

    def solve_locally(self) -> None:
        """Until the window is closed, or Advanced says otherwise."""
        self.scheduler = ""
        self.solve()

    @property
    def plans_to_keep(self) -> dict[PlanName, Plan]:
        if self.is_stale or self._request is None:
            return {}
        entries = self.results.plans if self.results else self._request.kept or {}
        return {approach: entry.plan for approach, entry in entries.items()}

    def restore(self, options: Options, plans: Mapping[PlanName, Plan], variations: tuple[Variation, ...]) -> None:
        """A saved study holds only its plans' decisions, so what they cost is worked out afresh."""
        self.options, self.variations = options, variations
        if plans and (problem := self._document.problem):
            kept = {approach: Entry(plan) for approach, plan in plans.items()}
            self._start(Request(problem, options, kept, variations))

    def finish_evaluating(self) -> None:
        """Evaluate the plans that a stop or a time limit left, without searching again."""
        if self._request and self.results:
            options = replace(self._request.options, time_limit=None)
            self._start(replace(self._request, options=options, kept=self.results.entries))

    def add_variation(self, draft: Variation, plan: Plan | None = None, replacing: Variation | None = None) -> None:
        """Its plan, if that is known already, is only evaluated."""
        others = [each for each in self.variations if each != replacing]
        variation = replace(draft, name=name_for(draft.name, others))
        known = {variation.name: Entry(replace(plan, approach=variation.name))} if plan else {}
        edition, verb = self.edition, "Change" if replacing else "Add"

        def show(variations: tuple[Variation, ...]) -> None:
            self._vary(variations, known if edition == self.edition else {})

        after = [variation if each == replacing else each for each in self.variations]
        after += [variation] * (variation not in after)
        self._document.change(show, self.variations, tuple(after), f"{verb} the plan {variation.name}")

    def remove_variation(self, variation: Variation) -> None:
        others = tuple(each for each in self.variations if each != variation)

        def show(state: tuple[tuple[Variation, ...], str | None]) -> None:
            self.choice = state[1]
            self._vary(state[0])

        # A later plan of the same name is not the one that was chosen.
        after = others, None if self.choice == variation.name else self.choice
        self._document.change(show, (self.variations, self.choice), after, f"Remove the plan {variation.name}")

    def run(self, request: Request | Inquiry, stop: threading.Event, tell: Callable[[News], None]) -> Ending:
        """For a background thread, which waits its turn for the solver."""
        with self._turn:
            return Ending() if stop.is_set() else self.process.run(request, stop, tell, self.scheduler)

    def stop(self) -> None:
        self._stop.set()
        self.changed.emit()

    def close(self) -> None:
        self._stop.set()
        self._worker.close()
        self.process.close()

    def _vary(self, variations: tuple[Variation, ...], known: Mapping[OwnName, Entry] | None = None) -> None:
        """Plans that are there stay. Only a search for one of the three is not broken off: it goes stale."""
        self.variations, request, results = variations, self._request, self.results
        is_searching = self.is_running and request is not None and request.kept is None
        if request and results and not is_searching and not self._differs_from(replace(request, variations=variations)):
            gone = [each.name for each in request.variations if each not in variations]
            entries = {**(request.kept or {}), **results.entries}
            kept = {name: entry for name, entry in entries.items() if name not in gone}
            kept |= {each.name: known[each.name] for each in variations if known and each.name in known}
            self.results = replace(results, entries={name: kept[name] for name in kept if name not in gone})
            is_quick = all(each.approach is None or each.name in kept for each in variations)
            is_settled = self.is_revising or not self.is_running
            self._start(replace(request, kept=kept, variations=variations), is_revising=is_quick and is_settled)
        else:
            self._mark_staleness()
            self.changed.emit()

    def _start(self, request: Request, *, is_revising: bool = False) -> None:
        self._is_revising = is_revising
        self._stop.set()
        self._stop = stop = threading.Event()
        self._request, self.progress, self.failure = request, {}, ""
        self._began = time.monotonic()

        def job() -> Ending:
            return self.run(request, stop, lambda news: self._worker.post(self._take, news))

        self.is_stale = self._differs_from(request)
        self._worker.start(job, self._end, lambda failure: self._end(Ending(failure)))

    def _take(self, news: News) -> None:
        if isinstance(news, Progress):
            self.progress[news.approach] = news
            self.progressed.emit()
        elif isinstance(news, Results):
            self.results = news
            self._note_work()
            self.changed.emit()

    def _note_work(self) -> None:
        """Plans that were only evaluated again are no new work."""
        kept = self._request.kept or {} if self._request else {}
        if any(name not in kept and name != CURRENT for name in self.plans_to_keep):
            self._document.touch(self.seconds)

    def _end(self, ending: Ending) -> None:
        self.failure, self.has_lost_cluster = ending.failure, ending.is_about_cluster
        if ending.traceback:
            _log.error("Solving failed:\n%s", ending.traceback)

    def _forget(self) -> None:
        self._stop.set()
        self._stop = threading.Event()
        self.results, self._request, self.progress, self.failure = None, None, {}, ""
        self.is_stale = self._is_waiting_for_check = False
        self.variations, self.choice = (), None
        self.edition += 1
        self._worker.abandon()
        self.changed.emit()

    def _mark_staleness(self) -> None:
        is_stale = self._request is not None and self._differs_from(self._request)
        if is_stale != self.is_stale:
            self.is_stale = is_stale
            self.changed.emit()

    def _differs_from(self, request: Request) -> bool:
        # How hard the search tried is on record with each plan. These change what was asked.
        asked, now = request.options, self.options
        if (asked.forecast, asked.seed, request.variations) != (now.forecast, now.seed, self.variations):
            return True
        return request.problem.study != self._document.study

    def _solve_if_waiting(self) -> None:
        if self._is_waiting_for_check:
            self.solve()
