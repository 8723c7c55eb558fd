"""The study that is open: its edits, and its findings."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from planner.study.schema import SETTINGS
from planner.study.tables import Study
from planner.uncertainty.sheets.schema import UNCERTAINTY_SHEETS
from ui.workspace.jobs import Worker

if TYPE_CHECKING:
    from planner.desktop.checking import Checked, Problem, Sources

_State = TypeVar("_State")
_UNCERTAINTY = {sheet.name for sheet in (SETTINGS, *UNCERTAINTY_SHEETS)}
_SECONDS_WORTH_KEEPING = 10.0


class Document(QObject):
    opened = Signal()
    # The study changed. Its findings follow with `checked_changed`.
    edited = Signal()
    checked_changed = Signal()
    # Something that is saved with the study changed, and no undo takes it back.
    touched = Signal()
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.study: Study | None = None
        # Its .hedgeplan file, once it has one.
        self.path: Path | None = None
        # Of that file, when it was last read or written here.
        self.stamp = ""
        self.is_sample = False
        self.touches = 0
        # The last check to finish, which may be of an earlier study.
        self.checked: Checked | None = None
        self.history = QUndoStack(self)
        self.reader = Worker(self)
        self.checker = Worker(self)

    @property
    def is_modified(self) -> bool:
        return self.study is not None and not self.history.isClean()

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
        is_current = all(now.get(name) is then.get(name) for name in (now.keys() | then.keys()) - _UNCERTAINTY)
        return self.checked.sources if is_current and self.study.workbook is self.checked.study.workbook else None

    def adopt(self, checked: "Checked", path: Path | None, *, is_saved: bool) -> None:
        self.checker.abandon()
        self.study, self.checked, self.path = checked.study, checked, path
        self.history.clear()
        if not is_saved:
            self.history.resetClean()
        self.opened.emit()
        self.checked_changed.emit()

    def edit(self, study: Study, description: str) -> None:
        """Make one undo step, unless nothing changes."""
        if self.study is not None and (study != self.study or study.provenance is not self.study.provenance):
            self.change(self._replace_study, self.study, study, description)

    def change(self, show: Callable[[_State], None], before: _State, after: _State, description: str) -> None:
        """One undo step, for anything that is saved with the study."""
        self.history.push(_Edit(partial(show, before), partial(show, after), description))

    def touch(self, seconds: float = math.inf) -> None:
        """For a result that took so long to get. A sample's quick ones are not worth a question on closing."""
        if self.study is not None and not (self.is_sample and self.path is None and seconds < _SECONDS_WORTH_KEEPING):
            self.touches += 1
            self.history.resetClean()
            self.touched.emit()

    def close(self) -> None:
        self.reader.close()
        self.checker.close()
        # A stack announces that it is clean while it is being destroyed.
        self.history.blockSignals(True)

    def _replace_study(self, study: Study) -> None:
        self.study = study
        self.checker.start(lambda: check(study), self._take_check, self.failed.emit)
        self.edited.emit()

    def _take_check(self, checked: "Checked") -> None:
        self.checked = checked
        self.checked_changed.emit()


class _Edit(QUndoCommand):
    def __init__(self, undo: Callable[[], None], redo: Callable[[], None], description: str) -> None:
        super().__init__(description)
        self._undo, self._redo = undo, redo

    def redo(self) -> None:
        self._redo()

    def undo(self) -> None:
        self._undo()


def check(study: Study) -> "Checked":
    from planner.desktop.checking import check_study

    return check_study(study)
