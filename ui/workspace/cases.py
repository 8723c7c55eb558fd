"""The what-if cases that the planner has kept."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from planner.desktop.solving import Case, Results, case_of, unused_name
from planner.study.findings import refusal
from planner.study.schema import fold
from ui.workspace.document import Document

_LATEST = "Latest"


class Cases(QObject):
    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        # The first is the baseline.
        self.kept: tuple[Case, ...] = ()
        self._document = document

    def restore(self, cases: tuple[Case, ...]) -> None:
        self.kept = cases
        self.changed.emit()

    def keep(self, text: str, results: Results) -> None:
        name = " ".join(text.split()) or self.suggested_name
        if fold(name) in (fold(case.name) for case in self.kept):
            raise refusal(f"There is already a case called {name}.", "Choose another name.")
        self._change((*self.kept, case_of(name, results)), f"Keep the case {name}")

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
