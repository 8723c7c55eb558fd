"""Getting work out: saving the study, and exporting reports, data and models."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMessageBox, QWidget

from planner.files.smps import files_written_for
from planner.study.findings import InputError
from planner.study.provenance import stamps_of
from planner.study.wording import listing
from ui.widgets.inputs import finish_typing
from ui.workspace.document import check
from ui.workspace.file_dialog import ask_about, ask_where, may_replace
from ui.workspace.jobs import Worker
from ui.workspace.state import Workspace

if TYPE_CHECKING:
    from planner.desktop.presentation import Brief
    from planner.desktop.solving import Answers, Results
    from planner.desktop.workbooks import SpreadsheetOperations
    from planner.study.tables import Study

_WORKBOOK = "Excel workbook"
_Answer = QMessageBox.StandardButton


class Saving(QObject):
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace, self._document = window, workspace, workspace.document
        self.writer = Worker(self)
        self._is_gathering = False

    @property
    def is_busy(self) -> bool:
        return self._is_gathering or self.writer.is_busy

    def once_safe(self, proceed: Callable[[], object]) -> None:
        """Go on once unsaved changes are saved or given up. Not at all if the planner cancels, or the save fails."""
        finish_typing()
        study = self._document.study
        if study is None or not self._document.is_modified:
            proceed()
            return
        answer = ask_about(
            self._window,
            "Unsaved changes",
            f"Save your changes to {study.name}?",
            "They are saved as a study, with its plans. Your workbook is never changed.",
            {_Answer.Save: "", _Answer.Discard: ""},
        )
        if answer == _Answer.Discard:
            proceed()
        elif answer == _Answer.Save:
            self.save(then=proceed)

    def save(self, *, ask: bool = False, then: Callable[[], object] = lambda: None) -> None:
        from planner.desktop.files import ENDING, write_study

        study, path = self._document.study, self._document.path
        if study and path and not ask and stamps_of([path])[0] not in ("", self._document.stamp):
            answer = ask_about(
                self._window,
                "Changed elsewhere",
                f"{path.name} has been changed since you opened it, perhaps in another window.",
                "Saving over it would lose those changes.",
                {_Answer.Save: "Save as…", _Answer.Yes: "Replace"},
            )
            if answer not in (_Answer.Save, _Answer.Yes):
                return
            ask = answer == _Answer.Save
        if study and (ask or path is None):
            path = self._ask_where("Save study", study.name, ENDING, "Hedgeplan study")
        if study is None or path is None:
            return

        document, saved = self._document, self._workspace.snapshot()
        step, touches, opening = document.history.index(), document.touches, self._workspace.edition

        def write() -> str:
            write_study(saved, path)
            return stamps_of([path])[0]

        def finish(stamp: str) -> None:
            if self._workspace.edition != opening:
                return
            document.path, document.stamp = path, stamp
            self._workspace.file_used.emit(path)
            if document.study is study and document.history.index() == step:
                if document.touches == touches:
                    document.history.setClean()
                self._workspace.notice.say(f"The study is saved as {path.name}.")
                then()

        self._workspace.clear_messages()
        self.writer.start(write, finish, self._workspace.error.say)

    def export_report(self) -> None:
        from planner.desktop.files import write_report

        workspace, results = self._workspace, self._signable_results()
        path = results and self._ask_where("Export report", f"{results.problem.study.name} report", ".xlsx", _WORKBOOK)
        if results and path:
            write = partial(
                write_report, results, cases=workspace.cases.beside(results), choice=workspace.solving.choice
            )
            self._with_answers(lambda answers: self._write(path, partial(write, answers=answers), "The report"))

    def export_brief(self) -> None:
        from planner.desktop.files import write_atomically
        from ui.brief import pdf_of

        results = self._signable_results()
        if results and (
            path := self._ask_where("Save the brief", f"{results.problem.study.name} brief", ".pdf", "PDF")
        ):
            self._with_brief(
                lambda brief: self._write(path, partial(write_atomically, content=pdf_of(brief)), "The brief")
            )

    def print_brief(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        from ui.brief import print_brief

        if not self._signable_results():
            return
        printer = QPrinter()
        printer.setResolution(300)
        dialog = QPrintDialog(printer, self._window)
        dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
        if dialog.exec():
            self._with_brief(partial(print_brief, device=printer))
        dialog.deleteLater()

    def _signable_results(self) -> "Results | None":
        """A brief must not commit to another plan than the chosen one."""
        from planner.desktop.presentation import describe_lost_choice

        solving = self._workspace.solving
        if solving.results and (loss := describe_lost_choice(solving.results, solving.choice)):
            self._workspace.error.say(f"{loss} Mend it, or choose another.")
            return None
        return solving.results

    def _with_brief(self, draw: "Callable[[Brief], None]") -> None:
        """On this thread, since the window shares its fonts and outlines."""
        from planner.desktop.presentation import brief_of

        results, choice = self._workspace.solving.results, self._workspace.solving.choice

        def proceed(answers: "Answers") -> None:
            assert results is not None
            try:
                draw(brief_of(results, answers, choice))
            except InputError as error:
                self._workspace.error.say(error.advice)

        self._with_answers(proceed)

    def _with_answers(self, proceed: "Callable[[Answers], None]") -> None:
        def take(answers: "Answers") -> None:
            self._is_gathering = False
            proceed(answers)
            self.writer.busy_changed.emit()

        self._is_gathering = True
        self.writer.busy_changed.emit()
        self._workspace.inquiring.once_ready_for_report(take)

    def export_data(self) -> None:
        from planner.desktop.files import export_data

        if study := self._document.study:
            self._export("Export data", f"{study.name} data", partial(export_data, study), "The data")

    def export_copy(self, study: "Study", operations: "SpreadsheetOperations", plan: str) -> None:
        from planner.desktop.files import copy_ending, write_copy

        name, workspace = f"{study.name}, {plan} plan", self._workspace
        if path := self._ask_where(
            "Save a copy with this plan", name, copy_ending(operations.data.workbook), _WORKBOOK
        ):
            workspace.clear_messages()
            write = partial(write_copy, study, operations, path)
            self.writer.start(
                write, lambda lacks: self._announce(path, "The copy", " ".join(lacks)), workspace.error.say
            )

    def export_model(self, ending: str) -> None:
        study, workspace, options = self._document.study, self._workspace, self._workspace.solving.options
        path = study and self._ask_where(
            "Export model", study.name, ending, "MPS model" if ending == ".mps" else "SMPS core"
        )
        if not study or not path or not may_replace(self._window, files_written_for(path)[1:]):
            return

        def write() -> list[Path]:
            from planner.desktop.models import export_model

            return export_model(check(study).required(), options, path)

        def announce(paths: list[Path]) -> None:
            workspace.notice.say(f"The model is saved as {listing([each.name for each in paths])}.")

        workspace.clear_messages()
        self.writer.start(write, announce, workspace.error.say)

    def _export(self, title: str, name: str, write: Callable[[Path], None], what: str) -> None:
        if path := self._ask_where(title, name, ".xlsx", _WORKBOOK):
            self._write(path, write, what)

    def _write(self, path: Path, write: Callable[[Path], None], what: str) -> None:
        self._workspace.clear_messages()
        self.writer.start(partial(write, path), lambda _: self._announce(path, what, ""), self._workspace.error.say)

    def _announce(self, path: Path, what: str, advice: str) -> None:
        action = "Open it" if path.suffix.lower() == ".pdf" else "Open in Excel"
        show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(str(path)))
        self._workspace.notice.say(f"{what} is saved as {path.name}. {advice}".strip(), action, show)

    def _ask_where(self, title: str, name: str, ending: str, kind: str) -> Path | None:
        return ask_where(self._window, title, self._workspace.preferences.folder, name, ending, kind)
