"""The main window: it joins the pages, the commands and the open study."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QMimeData, QSettings, QSize, Qt, QTimer, QUrl
from PySide6.QtGui import QCloseEvent, QDesktopServices, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QFileDialog, QMainWindow, QMessageBox, QStackedWidget, QWidget

from planner.study.findings import Severity
from planner.version import VERSION
from ui.advanced import AdvancedDialog
from ui.commands import Commands
from ui.document import Document
from ui.jobs import Worker
from ui.pages.start import TEMPLATES, StartPage
from ui.preferences import Preferences
from ui.rail import Rail
from ui.samples import sample_at
from ui.widgets import PAGE_MARGIN, Banner, column, holder, row, without_mnemonic

if TYPE_CHECKING:
    from ui.pages.data import DataPage
    from ui.pages.plans import PlansPage
    from ui.pages.uncertainty import UncertaintyPage
    from ui.solving import Solving

_START_SIZE = QSize(1360, 860)
_WORKBOOKS = "Excel workbooks (*.xlsx *.xlsm)"


class MainWindow(QMainWindow):
    """All but the start page is loaded on first use, so that the window appears at once."""

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.preferences = Preferences(settings)
        self.document = Document(self)
        self.writer = Worker(self)
        self.commands = Commands(self, self.document.history)
        self.rail = Rail(("Start", "Data", "Uncertainty", "Plans"), self.show_page)
        self.error = Banner(Severity.ERROR, closable=True)
        self.notice = Banner(Severity.NOTE, closable=True)
        self.start_page = StartPage(self.open_file, self._choose_file, self._save_template)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.start_page)
        for banner in (self.error, self.notice):
            banner.setStyleSheet(f"Banner {{ margin: 8px {PAGE_MARGIN}px 0 {PAGE_MARGIN}px; }}")
        self.setCentralWidget(holder(row(self.rail, column(self.error, self.notice, self.pages, spacing=0), spacing=0)))
        self.setAcceptDrops(True)
        self.setWindowTitle("Hedgeplan")
        if not self.restoreGeometry(self.preferences.geometry):
            self.resize(self.screen().availableSize().boundedTo(_START_SIZE))
        self._connect()
        self._list_recent_files()
        self._repaint_icons()
        self._update_commands()
        self.show_page("Start")
        # Not on the first button, whose focus ring would look like a choice already made.
        self.pages.setFocus()

    @cached_property
    def solving(self) -> "Solving":
        from ui.solving import Solving

        solving = Solving(self.document, self)
        solving.changed.connect(self._update_commands)
        solving.refused.connect(partial(self.show_page, "Data"))
        return solving

    @cached_property
    def data_page(self) -> "DataPage":
        from ui.pages.data import DataPage

        return DataPage(self.document)

    @cached_property
    def uncertainty_page(self) -> "UncertaintyPage":
        from ui.pages.uncertainty import UncertaintyPage

        return UncertaintyPage(self.document, self.solving)

    @cached_property
    def plans_page(self) -> "PlansPage":
        from ui.pages.plans import PlansPage

        return PlansPage(self.document, self.solving)

    def warm_up(self) -> None:
        """Load the solver and the charts while the planner is still choosing a file."""
        if self.isVisible():
            self.solving.process.warm_up()
            QTimer.singleShot(0, self, lambda: self.pages.addWidget(self.plans_page))

    def open_file(self, path: Path) -> None:
        self._clear_messages()
        self.document.open(path)

    def show_page(self, name: str) -> None:
        page: QWidget = getattr(self, f"{name.lower()}_page")
        if self.pages.indexOf(page) < 0:
            self.pages.addWidget(page)
        self.pages.setCurrentWidget(page)
        self.rail.choices[name].setChecked(True)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event.mimeData()):
            event.acceptProposedAction()
            self.open_file(path)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.centralWidget():
            self._repaint_icons()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.preferences.remember_geometry(self.saveGeometry())
        # First out of sight, since a search may take a second to end.
        self.hide()
        if "solving" in vars(self):
            self.solving.close()
        self.document.close()
        self.writer.close()
        super().closeEvent(event)

    def _connect(self) -> None:
        commands, document = self.commands, self.document
        for action, slot in (
            (commands.open, self._choose_file),
            (commands.reload, self._reload),
            (commands.export, self._export_report),
            (commands.export_data, self._export_data),
            (commands.quit, self.close),
            (commands.solve, self._solve),
            (commands.stop, lambda: self.solving.stop()),
            (commands.advanced, self._show_advanced),
            (commands.about, self._show_about),
        ):
            action.triggered.connect(slot)
        commands.view_menu.addActions(list(self.rail.choices.values()))
        for family, question in TEMPLATES.items():
            commands.templates.addAction(f"{family.capitalize()}: {question}…", partial(self._save_template, family))
        document.opened.connect(self._greet_study)
        document.failed.connect(self.error.say)
        document.reader.busy_changed.connect(self._update_commands)
        self.writer.busy_changed.connect(self._update_commands)

    def _update_commands(self) -> None:
        commands, study = self.commands, self.document.study
        is_running = study is not None and self.solving.is_running
        has_plans = study is not None and bool(self.solving.results and self.solving.results.plans)
        for action in (commands.reload, commands.export_data, commands.advanced, *list(self.rail.choices.values())[1:]):
            action.setEnabled(study is not None)
        commands.solve.setEnabled(study is not None and not self.document.reader.is_busy)
        commands.solve.setVisible(not is_running)
        commands.stop.setVisible(is_running)
        commands.stop.setEnabled(is_running and not self.solving.was_stopped)
        commands.export.setEnabled(has_plans and not (is_running or self.solving.is_stale or self.writer.is_busy))
        activity = "Opening…" if self.document.reader.is_busy else "Saving…" if self.writer.is_busy else ""
        commands.title.setText(activity or (study.name if study else ""))
        self.setCursor(Qt.CursorShape.BusyCursor if activity else Qt.CursorShape.ArrowCursor)

    def _greet_study(self) -> None:
        study = self.document.study
        assert study is not None
        self.setWindowTitle(f"{study.name} – Hedgeplan")
        if study.source and not sample_at(study.source):
            self.preferences.remember_file(study.source)
            self._list_recent_files()
        self.show_page("Data")

    def _list_recent_files(self) -> None:
        paths, menu = self.preferences.recent_files, self.commands.recent
        self.start_page.list_recent_files(paths)
        menu.clear()
        menu.setEnabled(bool(paths))
        for path in paths:
            menu.addAction(without_mnemonic(path.name), partial(self.open_file, path))

    def _repaint_icons(self) -> None:
        self.commands.paint_icons()
        self.rail.paint_icons()

    def _clear_messages(self) -> None:
        self.error.say("")
        self.notice.say("")

    def _choose_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Open a workbook", str(self.preferences.folder), _WORKBOOKS)
        if name:
            self.open_file(Path(name))

    def _reload(self) -> None:
        if self.document.study and self.document.study.source:
            self.open_file(self.document.study.source)

    def _solve(self) -> None:
        self._clear_messages()
        self.show_page("Plans")
        self.solving.solve()

    def _ask_where(self, title: str, name: str) -> Path | None:
        dialog = QFileDialog(self, title, str(self.preferences.folder / name), "Excel workbook (*.xlsx)")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        # The dialog adds the ending itself, so that it asks before replacing the file that it really names.
        dialog.setDefaultSuffix("xlsx")
        chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        self._clear_messages()
        return chosen

    def _export_report(self) -> None:
        from planner.files.report import write_report

        results = self.solving.results
        if results and (path := self._ask_where("Export report", f"{results.problem.study.name} report.xlsx")):
            saved = partial(self._announce, f"The report is saved as {path.name}.", path)
            self.writer.start(partial(write_report, results, path), saved, self.error.say)

    def _export_data(self) -> None:
        from planner.files.tidy import export_data

        study = self.document.study
        if study and (path := self._ask_where("Export data", f"{study.name} data.xlsx")):
            saved = partial(self._announce, f"The data, scenarios and ranges are saved as {path.name}.", path)
            self.writer.start(partial(export_data, study, path), saved, self.error.say)

    def _save_template(self, family: str) -> None:
        from planner.files.template import write_template

        if path := self._ask_where("Save a template", f"{family.capitalize()} plan.xlsx"):
            study = self.document.study
            saved = partial(self._announce, f"{path.name} is saved. Fill it in, then open it here.", path)
            self.writer.start(
                partial(write_template, family, path, study.source if study else None), saved, self.error.say
            )

    def _announce(self, text: str, path: Path, _: None) -> None:
        self.notice.say(text, "Open in Excel", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))))

    def _show_advanced(self) -> None:
        problem = self.document.problem
        tree = problem.futures.tree if problem else None
        dialog = AdvancedDialog(self.solving.options, tree.names if tree else (), self)
        dialog.accepted.connect(lambda: self.solving.set_options(dialog.options))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _show_about(self) -> None:
        text = f"Hedgeplan {VERSION}\n\nPlans under uncertainty, solved by HiGHS.\nMap: Natural Earth."
        QMessageBox.about(self, "About Hedgeplan", text)


def _dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
