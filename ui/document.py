"""The study that is open: its edits, and its findings."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from planner.study.schema import SETTINGS
from planner.study.tables import Study
from planner.uncertainty.sheets import UNCERTAINTY_SHEETS
from ui.jobs import Worker
from ui.samples import sample_at

if TYPE_CHECKING:
    from planner.analysis.problem import Checked, Problem, Sources


_UNCERTAINTY = {sheet.name for sheet in (SETTINGS, *UNCERTAINTY_SHEETS)}


class Document(QObject):
    opened = Signal()
    # The study changed. Its findings follow with `checked_changed`.
    edited = Signal()
    checked_changed = Signal()
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.study: Study | None = None
        # The last check to finish, which may be of an earlier study.
        self.checked: Checked | None = None
        self.history = QUndoStack(self)
        self.reader = Worker(self)
        self.checker = Worker(self)

    @property
    def is_checked(self) -> bool:
        return self.checked is not None and self.checked.study is self.study

    @property
    def problem(self) -> "Problem | None":
        """The study, ready to solve, unless it has errors or is still being checked."""
        return self.checked.problem if self.checked and self.is_checked else None

    @property
    def sources(self) -> "Sources | None":
        """What the uncertainty editors build on, unless the family's own sheets have errors or unchecked edits."""
        if self.study is None or self.checked is None:
            return None
        now, then = self.study.tables, self.checked.study.tables
        is_current = all(
            now.get(name) is then.get(name) for name in now.keys() | then.keys() if name not in _UNCERTAINTY
        )
        return self.checked.sources if is_current else None

    def open(self, path: Path) -> None:
        """The study that is open stays so, unless the new one can be read."""
        self.reader.start(lambda: _read_and_check(path), self._adopt, self.failed.emit)

    def edit(self, study: Study, description: str) -> None:
        """Make one undo step."""
        if self.study is not None and study != self.study:
            self.history.push(_Edit(self, self.study, study, description))

    def close(self) -> None:
        self.reader.close()
        self.checker.close()

    def replace_study(self, study: Study) -> None:
        self.study = study
        self.checker.start(lambda: _check(study), self._take_check, self.failed.emit)
        self.edited.emit()

    def _adopt(self, checked: "Checked") -> None:
        self.checker.abandon()
        self.history.clear()
        self.study, self.checked = checked.study, checked
        self.opened.emit()
        self.checked_changed.emit()

    def _take_check(self, checked: "Checked") -> None:
        self.checked = checked
        self.checked_changed.emit()


class _Edit(QUndoCommand):
    def __init__(self, document: Document, before: Study, after: Study, description: str) -> None:
        super().__init__(description)
        self._document, self._before, self._after = document, before, after

    def redo(self) -> None:
        self._document.replace_study(self._after)

    def undo(self) -> None:
        self._document.replace_study(self._before)


# These import where they run, on a background thread, so that start-up does not wait for them.
def _read_and_check(path: Path) -> "Checked":
    from planner.files.workbook import read_workbook

    study, sample = read_workbook(path), sample_at(path)
    return _check(replace(study, name=sample.title) if sample else study)


def _check(study: Study) -> "Checked":
    from planner.analysis.problem import check_study

    return check_study(study)
