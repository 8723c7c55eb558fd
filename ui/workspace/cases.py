"""The what-if cases that the planner has kept."""

import threading
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from planner.desktop.checking import family_of
from planner.desktop.files import read_study
from planner.desktop.solving import LONGEST_NAME, Case, Entry, News, Request, Results, case_of, unused_name
from planner.study.findings import refusal
from planner.study.schema import fold
from ui.workspace.document import Document, check
from ui.workspace.jobs import Worker
from ui.workspace.solving import Solving

_LATEST = "Latest"


class Cases(QObject):
    changed, failed = Signal(), Signal(str)

    def __init__(self, document: Document, solving: Solving, parent: QObject) -> None:
        super().__init__(parent)
        # The first is the baseline.
        self.kept: tuple[Case, ...] = ()
        self._document, self._solving = document, solving
        self.opener, self._stop = Worker(self), threading.Event()
        self.opener.busy_changed.connect(self.changed)
        document.opened.connect(self.stop_opening)

    def restore(self, cases: tuple[Case, ...]) -> None:
        self.kept = cases
        self.changed.emit()

    def keep(self, text: str, results: Results) -> None:
        name = " ".join(text.split()) or self.suggested_name
        if fold(name) in (fold(case.name) for case in self.kept):
            raise refusal(f"There is already a case called {name}.", "Choose another name.")
        self._change((*self.kept, case_of(name, results)), f"Keep the case {name}")

    def open(self, path: Path) -> None:
        """Another saved study. Its plans are evaluated on its own data, or made if it has none."""
        study, solving = self._document.study, self._solving
        assert study is not None
        self.stop_opening()
        self._stop = stop = threading.Event()

        def job() -> Case:
            saved, news = read_study(path), list[News]()
            if family_of(saved.study) is not family_of(study):
                raise refusal(
                    f"{path.name} is another kind of problem.", "Choose a study of the same kind as this one."
                )
            kept = {name: Entry(plan) for name, plan in saved.plans.items()} or None
            request = Request(check(saved.study).required(), saved.options, kept, saved.variations)
            ending = solving.run(request, stop, news.append)
            results = next((each for each in reversed(news) if isinstance(each, Results)), None)
            if ending.failure or results is None or not results.plans:
                raise refusal(f"{path.name} has no plan to compare with.", ending.failure or "Open it, to see why.")
            return case_of(path.stem[: LONGEST_NAME - 2], results)

        def take(case: Case) -> None:
            name = unused_name(case.name, (each.name for each in self.kept))
            self._change((*self.kept, replace(case, name=name)), f"Compare with {name}")

        self.opener.start(job, take, self.failed.emit)

    def stop_opening(self) -> None:
        self._stop.set()
        self.opener.abandon()

    def close(self) -> None:
        self._stop.set()
        self.opener.close()

    def remove(self, case: Case) -> None:
        self._change(tuple(each for each in self.kept if each is not case), f"Remove the case {case.name}")

    def make_baseline(self, case: Case) -> None:
        if case is not self.kept[0]:
            self._change((case, *(each for each in self.kept if each is not case)), "Choose the baseline")

    @property
    def suggested_name(self) -> str:
        return unused_name("Case" if self.kept else "Baseline", (case.name for case in self.kept))

    def beside(self, results: Results) -> tuple[Case, ...]:
        """The kept cases and the latest results, unless those are kept already."""
        now = case_of(unused_name(_LATEST, (case.name for case in self.kept)), results)
        is_kept = any(
            replace(case.study, name=now.study.name) == now.study
            and case.options == now.options
            and set(case.plans) >= set(now.plans)
            for case in self.kept
        )
        return self.kept if is_kept or not self.kept else (*self.kept, now)

    def _change(self, cases: tuple[Case, ...], description: str) -> None:
        self._document.change(self.restore, self.kept, cases, description)
