"""Getting figures in: opening, importing, reloading and recovering."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QFileDialog, QInputDialog, QWidget

from planner.files.power_systems import ENDINGS as POWER_ENDINGS
from planner.files.smps import ENDINGS
from planner.study.provenance import Provenance, stamps_of
from planner.study.recipe import Recipe
from planner.study.tables import Study
from planner.study.wording import listing
from ui.widgets.inputs import finish_typing
from ui.workspace.document import check
from ui.workspace.samples import sample_at
from ui.workspace.saving import Saving
from ui.workspace.state import Workspace

if TYPE_CHECKING:
    from planner.desktop.checking import Checked
    from planner.desktop.files import Gathered, Saved

    # A study, or else a question: what the cells are, or which of these sheets' models is meant.
    _Opened: TypeAlias = tuple[Saved, Checked] | Gathered | list[str]

_Result = TypeVar("_Result")
_SPREADSHEETS = "*.xlsx *.xlsm *.xls *.xlsb *.ods *.csv *.tsv *.txt"
# Polling works on network drives and across Excel's way of saving, where file notifications do not.
_MILLISECONDS_BETWEEN_LOOKS = 1_000


def choose_spreadsheets(parent: QWidget, title: str, folder: Path, *, or_study: bool = False) -> list[Path]:
    kinds = f"Spreadsheets ({_SPREADSHEETS})"
    if or_study:
        others = " ".join(f"*{each}" for each in (*ENDINGS, *POWER_ENDINGS))
        kinds = f"Studies, spreadsheets, SMPS and power systems (*.hedgeplan {_SPREADSHEETS} {others})"
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(folder), kinds)
    return [Path(name) for name in names]


class Opening(QObject):
    """Whatever fails, the study that is open stays so."""

    def __init__(self, window: QWidget, workspace: Workspace, saving: Saving) -> None:
        super().__init__(window)
        self._window, self._workspace, self._document = window, workspace, workspace.document
        self._saving = saving
        self._offered: tuple[str, ...] = ()
        self._look: Future[tuple[Provenance, tuple[str, ...]]] | None = None
        self._looker: threading.Thread | None = None
        self.watch = QTimer(self, interval=_MILLISECONDS_BETWEEN_LOOKS)
        self.watch.timeout.connect(self._look_at_files)
        self.watch.start()

    def close(self) -> None:
        """It waits only briefly for a look at the files, which a lost network drive can block."""
        self.watch.stop()
        if self._looker:
            self._looker.join(2)

    def choose(self) -> None:
        if paths := choose_spreadsheets(self._window, "Open", self._workspace.preferences.folder, or_study=True):
            self.open(paths)

    def open(self, paths: Sequence[Path]) -> None:
        self._saving.once_safe(partial(self._open_now, paths))

    def open_template(self, family: str) -> None:
        def take(checked: "Checked") -> None:
            from planner.desktop.files import Saved

            self._adopt(Saved(checked.study), checked, None, is_saved=True)
            self._workspace.notice.say("Type or paste your own figures over the example. Add sheet offers more.")

        self._saving.once_safe(lambda: self._start(partial(_template, family), take))

    def choose_model(self) -> None:
        """The Solver model of a workbook whose tables were read instead."""
        if (study := self._document.study) and (paths := study.provenance.files):
            self._saving.once_safe(lambda: self._start(partial(_models_in, paths[0]), partial(self._take, paths)))

    def choose_import(self) -> None:
        """Starts from the open study's spreadsheets, if it has them."""
        study, endings = self._document.study, _SPREADSHEETS.replace("*", "").split()
        paths = list(study.provenance.files) if study and not self._document.is_sample else []
        if not (paths and all(stamps_of(paths)) and all(path.suffix.lower() in endings for path in paths)):
            paths = choose_spreadsheets(self._window, "Import", self._workspace.preferences.folder)
        if paths:
            recipe = study.provenance.recipe if study and tuple(paths) == study.provenance.files else None
            self._start(partial(_gather, paths, recipe), self._assist)

    def reload(self) -> None:
        if study := self._document.study:
            self._reload(study.provenance.files)

    def choose_new_figures(self) -> None:
        if paths := choose_spreadsheets(self._window, "Load new figures", self._workspace.preferences.folder):
            self._reload(paths)

    def start_from(self, study: Study) -> None:
        """A study that is in no file yet."""
        from planner.desktop.files import Saved

        def take(checked: "Checked") -> None:
            self._adopt(Saved(checked.study, self._workspace.solving.options), checked, None, is_saved=False)

        self._saving.once_safe(lambda: self._start(partial(check, study), take))

    def offer_recovery(self) -> None:
        self._workspace.offer.say("")
        if orphans := self._workspace.recovery.orphans():
            when = datetime.fromtimestamp(orphans[0].stat().st_mtime).astimezone()
            text = f"Hedgeplan did not close properly. Your unsaved work of {when:%d %B, %H:%M} was kept."
            self._workspace.offer.say(text, "Recover", partial(self._recover, orphans[0]))
            self._workspace.offer.also("Discard", partial(self._discard, orphans[0]))

    def _start(self, job: Callable[[], _Result], on_done: Callable[[_Result], None]) -> None:
        self._workspace.clear_messages()
        self._document.reader.start(job, on_done, self._workspace.error.say)

    def _open_now(self, paths: Sequence[Path], sheet: str | None = None) -> None:
        # The stamp comes first, so that a change while the file is being read still counts as one.
        self._start(lambda: (stamps_of(paths), _open(paths, sheet)), lambda read: self._take(paths, read[1], read[0]))

    def _ask_for_sheet(self, paths: Sequence[Path], sheets: list[str]) -> None:
        if len(sheets) == 1:
            self._open_now(paths, sheets[0])
            return
        dialog = QInputDialog(self._window)
        dialog.setWindowTitle("Which Solver model?")
        dialog.setLabelText("Each of these sheets has a model of its own.")
        dialog.setOption(QInputDialog.InputDialogOption.UseListViewForComboBoxItems)
        dialog.setComboBoxItems(sheets)
        dialog.setOkButtonText("Open")
        dialog.textValueSelected.connect(partial(self._open_now, paths))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _take(self, paths: Sequence[Path], opened: "_Opened", stamps: Sequence[str] = ()) -> None:
        if isinstance(opened, list):
            self._ask_for_sheet(paths, opened)
            return
        if not isinstance(opened, tuple):
            self._assist(opened, is_safe=True)
            return
        study_file = next((path for path in paths if path.suffix.lower() == ".hedgeplan"), None)
        self._adopt(*opened, study_file, is_saved=True)
        self._document.stamp = stamps[paths.index(study_file)] if study_file else ""
        self._document.is_sample = sample_at(paths[0]) is not None
        if not self._document.is_sample and (study_file or len(paths) == 1):
            self._workspace.file_used.emit(study_file or paths[0])

    def _adopt(self, saved: "Saved", checked: "Checked", path: Path | None, *, is_saved: bool) -> None:
        finish_typing()
        self._offered, self._document.is_sample = (), False
        self.offer_recovery()
        self._workspace.adopt(saved, checked, path, is_saved=is_saved)

    def _assist(self, gathered: "Gathered", *, is_safe: bool = False, is_reload: bool = False) -> None:
        from planner.desktop.files import Saved
        from ui.importing.assistant import ImportAssistant

        assistant = ImportAssistant(gathered, self._window)

        def finish() -> None:
            checked, study = assistant.agreed, self._document.study
            assert checked is not None
            is_same = study and (is_reload or study.provenance.files == checked.study.provenance.files)
            if study and is_same and study.family == checked.study.family and not is_safe:
                self._take_reloaded(_merged(study, checked.study))
                return
            adopt = partial(self._adopt, Saved(checked.study), checked, None, is_saved=False)
            adopt() if is_safe else self._saving.once_safe(adopt)
            if len(gathered.files) == 1:
                self._workspace.file_used.emit(gathered.files[0])

        assistant.accepted.connect(finish)
        assistant.finished.connect(assistant.deleteLater)
        assistant.open()

    def _reload(self, paths: Sequence[Path]) -> None:
        if study := self._document.study:
            self._start(partial(_read_again, study, paths), self._merge)

    def _merge(self, fresh: "Study | Gathered") -> None:
        """With the study as it is now, since it may have been edited while the files were read."""
        finish_typing()
        if not isinstance(fresh, Study):
            self._assist(fresh, is_reload=True)
            return
        study = self._document.study
        assert study is not None
        if fresh.family != study.family:
            self._workspace.error.say(
                f"That is a {fresh.family} problem, not a {study.family} one. Open it on its own."
            )
        else:
            self._take_reloaded(_merged(study, fresh))

    def _take_reloaded(self, reloaded: tuple[Study, list[str], list[str]]) -> None:
        study, kept, replaced = reloaded
        was_modified = self._document.is_modified
        self._document.edit(study, "Reload")
        if not was_modified and self._document.path is None and study.provenance.recipe is None:
            self._document.history.setClean()
        sentences = [f"The figures are now those of {listing([file.name for file in study.provenance.files])}."]
        sentences += [f"Kept as built here: {listing(kept)}."] * bool(kept)
        sentences += [f"Your edits to {listing(replaced)} were replaced, and Undo brings them back."] * bool(replaced)
        self.offer_recovery()
        self._workspace.notice.say(" ".join(sentences))

    def _look_at_files(self) -> None:
        """On a thread of its own, since a network drive that has gone can block it for minutes."""
        study, last = self._document.study, self._look
        if study is None or not study.provenance.files or (last and not last.done()):
            return
        self._look = look = Future[tuple[Provenance, tuple[str, ...]]]()
        source = study.provenance
        self._looker = threading.Thread(target=lambda: look.set_result((source, stamps_of(source.files))), daemon=True)
        self._looker.start()
        if last is None or last.result()[0] is not source or self._document.reader.is_busy:
            return
        # A file that is gone has nothing to offer.
        if all(stamps := last.result()[1]) and stamps not in (source.stamps, self._offered):
            self._offered = stamps
            names = listing(
                [
                    file.name
                    for file, now, then in zip(study.provenance.files, stamps, study.provenance.stamps, strict=False)
                    if now != then
                ]
            )
            self._workspace.offer.say(
                f"{names} changed on disk. Scenarios and ranges built here will be kept.", "Reload", self.reload
            )

    def _recover(self, orphan: Path) -> None:
        def take(opened: "_Opened") -> None:
            assert isinstance(opened, tuple)
            self._adopt(*opened, None, is_saved=False)
            self._workspace.recovery.take_over(orphan)
            self.offer_recovery()

        self._saving.once_safe(lambda: self._start(partial(_open, [orphan]), take))

    def _discard(self, orphan: Path) -> None:
        orphan.unlink(missing_ok=True)
        self.offer_recovery()


# These import where they run, on a background thread, so that start-up does not wait for them.
def _open(paths: Sequence[Path], sheet: str | None = None) -> "_Opened":
    from planner.desktop.files import DoubtfulError, SeveralModelsError, open_files

    try:
        saved = open_files(paths, sheet, may_guess=False)
    except SeveralModelsError as error:
        return error.sheets
    except DoubtfulError as error:
        return error.gathered
    sample = sample_at(paths[0])
    return saved, check(replace(saved.study, name=sample.title) if sample else saved.study)


def _read_again(study: Study, paths: Sequence[Path]) -> "Study | Gathered":
    from planner.desktop.files import DoubtfulError, read_again

    try:
        return read_again(study, paths)
    except DoubtfulError as error:
        return error.gathered


def _template(family: str) -> "Checked":
    from planner.desktop.files import template_study

    study = template_study(family)
    filled = {name: table for name, table in study.tables.items() if table.rows}
    return check(replace(study, name=f"New {family} plan", tables=filled))


def _models_in(path: Path) -> list[str]:
    from planner.desktop.files import model_sheets

    return model_sheets(path)


def _gather(paths: Sequence[Path], recipe: Recipe | None) -> "Gathered":
    from planner.desktop.files import gather

    return gather(paths, recipe)


def _merged(study: Study, fresh: Study) -> tuple[Study, list[str], list[str]]:
    from planner.desktop.files import with_new_figures

    return with_new_figures(study, fresh)
