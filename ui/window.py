"""The main window: it joins the pages, the commands and the open study."""

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QMimeData, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QTextCursor
from PySide6.QtWidgets import QMainWindow, QMessageBox, QSplitter, QStackedWidget, QTabWidget, QWidget

from planner.study.findings import Finding
from planner.study.wording import in_a_sentence
from planner.version import VERSION
from ui.commands import Commands
from ui.help import HelpWindow
from ui.pages.start import StartPage
from ui.rail import Rail
from ui.widgets.basics import PAGE_MARGIN, column, holder, row, without_mnemonic
from ui.widgets.inputs import finish_typing
from ui.widgets.topics import Topics
from ui.workspace.opening import Opening
from ui.workspace.preferences import Preferences
from ui.workspace.saving import Saving
from ui.workspace.state import Workspace

if TYPE_CHECKING:
    from ui.pages.data import DataPage
    from ui.pages.insights import InsightsPage
    from ui.pages.plans import PlansPage
    from ui.pages.uncertainty import UncertaintyPage

# Room for the title bar and borders, which the system adds outside the size that is asked for.
_FRAME = QSize(12, 48)
_START_SIZE = QSize(1360, 860)


class MainWindow(QMainWindow):
    """All but the start page is loaded on first use, so that the window appears at once."""

    def __init__(self, settings: QSettings, recovery_folder: Path) -> None:
        super().__init__()
        self.preferences = Preferences(settings)
        self.workspace = workspace = Workspace(self.preferences, recovery_folder, self)
        self.document, self.saving = workspace.document, Saving(self, workspace)
        self.opening = Opening(self, workspace, self.saving)
        self._may_close = False
        self._splitters: dict[str, QSplitter] = {}
        self.commands = Commands(self, self.document.history)
        self.rail = Rail(("Start", "Data", "Uncertainty", "Plans", "Insights"), self.show_page)
        banners = workspace.error, workspace.offer
        self.start_page = StartPage(self.open_file, self.opening.choose)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.start_page)
        for banner in banners:
            banner.setStyleSheet(f"Banner {{ margin: 8px {PAGE_MARGIN}px 0 {PAGE_MARGIN}px; }}")
        self.setCentralWidget(centre := holder(row(self.rail, column(*banners, self.pages, spacing=0), spacing=0)))
        workspace.notice.float_over(centre)
        self.setAcceptDrops(True)
        self.setWindowTitle("Hedgeplan")
        if not self.restoreGeometry(self.preferences.geometry):
            self.resize((self.screen().availableSize() - _FRAME).boundedTo(_START_SIZE))
        self._connect()
        self._list_recent_files()
        self._repaint_icons()
        self._update_commands()
        self.show_page("Start")
        # Not on the first button, whose focus ring would look like a choice already made.
        self.pages.setFocus()
        self.opening.offer_recovery()

    @cached_property
    def help(self) -> HelpWindow:
        return HelpWindow(self)

    @cached_property
    def data_page(self) -> "DataPage":
        from ui.pages.data import DataPage

        return DataPage(self.document, self.opening.choose_import, self.opening.choose_model)

    @cached_property
    def uncertainty_page(self) -> "UncertaintyPage":
        from ui.pages.uncertainty import UncertaintyPage

        return UncertaintyPage(self.document, self.workspace.solving, partial(self.show_page, "Data"))

    @cached_property
    def plans_page(self) -> "PlansPage":
        from ui.pages.plans import PlansPage

        page = PlansPage(self.document, self.workspace.solving, self.workspace.inquiring, self.workspace.cases)
        page.data_wanted.connect(partial(self.show_page, "Data"))
        page.offer_accepted.connect(self._accept_offer)
        page.overview.brief_wanted.connect(self.commands.export_brief.trigger)
        page.copy_wanted.connect(self.saving.export_copy)
        page.study_wanted.connect(self.opening.start_from)
        return page

    @cached_property
    def insights_page(self) -> "InsightsPage":
        from ui.pages.insights import InsightsPage

        page = InsightsPage(self.workspace.solving, self.workspace.inquiring, partial(self.show_page, "Plans"))
        self.document.opened.connect(page.tabs.start_again)
        return page

    def warm_up(self) -> None:
        """Load the solver and the charts while the planner is still choosing a file."""
        if self.isVisible():
            self.workspace.solving.process.warm_up()
            self.list_templates()
            QTimer.singleShot(0, self, lambda: self._page("Plans"))

    def list_templates(self) -> None:
        from planner.desktop.checking import PLANNING_FAMILIES

        for name, family in PLANNING_FAMILIES.items():
            title = f"{name.capitalize()}: {in_a_sentence(family.question)}"
            self.commands.templates.addAction(title, partial(self.opening.open_template, name))
            self.start_page.add_template(title, partial(self.opening.open_template, name))

    def open_file(self, path: Path) -> None:
        self.opening.open([path])

    def _remember_file(self, path: Path) -> None:
        self.preferences.remember_file(path)
        self._list_recent_files()

    def show_page(self, name: str) -> None:
        self.pages.setCurrentWidget(self._page(name))
        self.rail.choices[name].setChecked(True)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := _dropped_files(event.mimeData()):
            event.acceptProposedAction()
            # Later, or a question about saving would hold up the program that the files came from.
            QTimer.singleShot(0, self, partial(self.opening.open, paths))

    def focusNextPrevChild(self, forward: bool) -> bool:
        """A button that vanishes under the click passes the focus on, and that should not take it off the page."""
        old, page = self.focusWidget(), self.pages.currentWidget()
        has_vanished = old and page and page.isAncestorOf(old) and not (old.isVisible() and old.isEnabled())
        has_moved = super().focusNextPrevChild(forward)
        if has_vanished and (new := self.focusWidget()) and self.rail.isAncestorOf(new):
            getattr(page, "tabs", self.pages).setFocus()
        return has_moved

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.centralWidget():
            self._repaint_icons()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        finish_typing()
        if self.document.is_modified and not self._may_close:
            event.ignore()
            self.saving.once_safe(lambda: QTimer.singleShot(0, self, self.close_without_asking))
            return
        self.preferences.remember_geometry(self.saveGeometry())
        for key, splitter in self._splitters.items():
            self.preferences.remember_panes(key, splitter.saveState())
        # First out of sight, since a search may take a second to end.
        self.hide()
        self.workspace.close()
        self.saving.writer.close()
        self.opening.close()
        super().closeEvent(event)

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def _page(self, name: str) -> QWidget:
        page: QWidget = getattr(self, f"{name.lower()}_page")
        if self.pages.indexOf(page) < 0:
            self.pages.addWidget(page)
            for number, splitter in enumerate(page.findChildren(QSplitter)):
                self._splitters[key := f"{name}{number}"] = splitter
                splitter.restoreState(self.preferences.panes(key))
        return page

    def _connect(self) -> None:
        commands, document = self.commands, self.document
        for action, slot in (
            (commands.open, self.opening.choose),
            (commands.import_files, self.opening.choose_import),
            (commands.reload, self.opening.reload),
            (commands.new_figures, self.opening.choose_new_figures),
            (commands.save, lambda: self.saving.save()),
            (commands.save_as, lambda: self.saving.save(ask=True)),
            (commands.export, self.saving.export_report),
            (commands.export_brief, self.saving.export_brief),
            (commands.print_brief, self.saving.print_brief),
            (commands.export_data, self.saving.export_data),
            (commands.export_smps, lambda: self.saving.export_model(".cor")),
            (commands.export_mps, lambda: self.saving.export_model(".mps")),
            (commands.quit, self.close),
            (commands.solve, self._solve),
            (commands.stop, lambda: self.workspace.solving.stop()),
            (commands.advanced, self._show_advanced),
            (commands.help, lambda: self._show_help("Help")),
            (commands.glossary, lambda: self._show_help("Glossary")),
            (commands.next_tab, lambda: self._turn_tabs(1)),
            (commands.previous_tab, lambda: self._turn_tabs(-1)),
            (commands.find, self._find),
            (commands.about, self._show_about),
        ):
            action.triggered.connect(finish_typing)
            action.triggered.connect(slot)
        commands.view_menu.addActions(list(self.rail.choices.values()))
        commands.view_menu.addSeparator()
        commands.view_menu.addActions([commands.next_tab, commands.previous_tab])
        self.workspace.file_used.connect(self._remember_file)
        self.workspace.solving_refused.connect(partial(self.show_page, "Data"))
        self.workspace.adopted.connect(lambda: self.show_page("Plans" if self.workspace.solving.is_running else "Data"))
        for signal in (
            document.reader.busy_changed,
            self.saving.writer.busy_changed,
            document.history.cleanChanged,
            document.opened,
            self.workspace.solving_changed,
        ):
            signal.connect(self._update_commands)

    def _update_commands(self) -> None:
        commands, study = self.commands, self.document.study
        is_running = study is not None and self.workspace.solving.is_running
        has_plans = study is not None and bool(self.workspace.solving.results and self.workspace.solving.results.plans)
        is_free = study is not None and not self.saving.is_busy
        for action in (commands.new_figures, commands.advanced, *list(self.rail.choices.values())[1:]):
            action.setEnabled(study is not None)
        for action in (
            commands.save,
            commands.save_as,
            commands.export_data,
            commands.export_smps,
            commands.export_mps,
        ):
            action.setEnabled(is_free)
        commands.reload.setEnabled(study is not None and bool(study.provenance.files))
        commands.solve.setEnabled(study is not None and not self.document.reader.is_busy)
        commands.solve.setVisible(not is_running)
        commands.stop.setVisible(is_running)
        commands.stop.setEnabled(is_running and not self.workspace.solving.was_stopped)
        for action in (commands.export, commands.export_brief, commands.print_brief):
            action.setEnabled(is_free and has_plans and not (is_running or self.workspace.solving.is_stale))
        self._show_title()

    def _show_title(self) -> None:
        study, mark = self.document.study, " (unsaved changes)" * self.document.is_modified
        activity = "Opening…" if self.document.reader.is_busy else "Saving…" if self.saving.is_busy else ""
        self.commands.title.setText(activity or (study.name + mark if study else ""))
        self.setWindowTitle(f"{study.name}{mark} – Hedgeplan" if study else "Hedgeplan")
        self.setCursor(Qt.CursorShape.BusyCursor if activity else Qt.CursorShape.ArrowCursor)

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

    def _solve(self) -> None:
        self.workspace.clear_messages()
        self.show_page("Plans")
        self.workspace.solving.solve()

    def _accept_offer(self, offer: str, finding: Finding) -> None:
        self.show_page("Data")
        self.data_page.accept_offer(offer, finding)

    def _show_advanced(self) -> None:
        from ui.advanced import AdvancedDialog

        problem = self.document.problem
        tree = problem.futures.tree if problem else None
        dialog = AdvancedDialog(
            self.workspace.solving.options, tree.names if tree else (), self.preferences.scheduler, self
        )

        def apply() -> None:
            self.workspace.solving.scheduler = dialog.scheduler.text().strip()
            self.preferences.remember_scheduler(self.workspace.solving.scheduler)
            self.workspace.solving.set_options(dialog.options)

        dialog.accepted.connect(apply)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _find(self) -> None:
        """In the table that has the focus, or else the largest in sight."""
        from ui.widgets.tables import Grid

        grids, focus = [each for each in self.findChildren(Grid) if each.isVisible()], self.focusWidget()
        if grids:
            grid = max(
                grids, key=lambda each: (each is focus or each.isAncestorOf(focus), each.width() * each.height())
            )
            grid.find_bar.bring_out()

    def _turn_tabs(self, step: int) -> None:
        page = self.pages.currentWidget() or self.pages
        if topics := page.findChild(Topics):
            topics.turn(step)
        elif tabs := page.findChild(QTabWidget):
            shown = [at for at in range(tabs.count()) if tabs.isTabVisible(at) or at == tabs.currentIndex()]
            tabs.setCurrentIndex(shown[(shown.index(tabs.currentIndex()) + step) % len(shown)])

    def _show_help(self, heading: str) -> None:
        self.help.show()
        self.help.activateWindow()
        self.help.go_to(heading)
        self.help.page.moveCursor(QTextCursor.MoveOperation.StartOfBlock)

    def _show_about(self) -> None:
        credits = (
            "Map: Natural Earth. Cities: GeoNames (CC BY 4.0). Qt and PySide: LGPL 3.\nThe help ends with the credits."
        )
        text = f"Hedgeplan {VERSION}\n\nPlans under uncertainty, solved by HiGHS.\n{credits}"
        QMessageBox.about(self, "About Hedgeplan", text)


def _dropped_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
