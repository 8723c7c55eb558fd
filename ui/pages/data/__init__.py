"""The study's tables, a picture of them, and what is wrong with them."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QMenu, QTabBar

from planner.analysis.stories import describe_uncertainty
from planner.families import FAMILIES
from planner.study.findings import Finding, Place, Severity
from planner.study.schema import SETTINGS, Sheet
from planner.study.tables import Table
from planner.study.wording import count, listing
from ui.charts.pictures import Picture
from ui.document import Document
from ui.pages.data.findings import FindingsList
from ui.pages.data.sheet_grid import SheetGrid
from ui.view import View
from ui.widgets import (
    ACROSS,
    DOWN,
    PAGE_MARGIN,
    STRETCH,
    Banner,
    ElidedLabel,
    button,
    card,
    column,
    label,
    row,
    split,
    tool,
)


class DataPage(View):
    def __init__(self, document: Document, start_import: Callable[[], None]) -> None:
        super().__init__()
        self._document, self._start_import = document, start_import
        self._pictured: object = None
        self._question = label(role="headline")
        self.summary = ElidedLabel(role="muted")
        self.blocked = Banner(Severity.ERROR)
        self.tabs = QTabBar(expanding=False)
        self.tabs.setAccessibleName("Sheets")
        self.grid = grid = SheetGrid(document)
        self._help = label(role="small", wrap=True)
        self.picture = Picture()
        self._picture_card = card(self.picture)
        self.findings = FindingsList(self.go_to)
        self._findings_title = label(role="strong")
        self._findings_card = card(self._findings_title, self.findings, spacing=2)

        self.new_sheets = QMenu(self)
        self.new_sheets.aboutToShow.connect(self._list_new_sheets)
        add_sheet, self._add_column = (
            button("Add sheet", lambda: None, "menu"),
            button("Add column", lambda: None, "menu"),
        )
        add_sheet.setMenu(self.new_sheets)
        self._add_column.setMenu(grid.additions)
        tools = row(
            *map(tool, (grid.insert_rows, grid.delete_rows, grid.fill_down)),
            STRETCH,
            self._add_column,
            add_sheet,
            spacing=4,
        )
        across = split(ACROSS, (card(self.tabs, tools, grid, self._help), 56), (self._picture_card, 44))
        layout = column(column(self._question, self.summary, spacing=2), self.blocked, spacing=10, margin=PAGE_MARGIN)
        layout.addWidget(split(DOWN, (across, 66), (self._findings_card, 34)), 1)
        self.setLayout(layout)
        self.tabs.currentChanged.connect(self._show_table)
        document.opened.connect(self._forget_tabs)
        for signal in (document.edited, document.checked_changed):
            signal.connect(self.invalidate)

    def redraw(self) -> None:
        study, checked = self._document.study, self._document.checked
        if study is None or checked is None:
            return
        family, problem = FAMILIES[study.family], checked.problem
        self._question.setText(family.question)
        self._list_tabs(
            [sheet.name for sheet in family.sheets if sheet.name in study.tables], family.own_sheets[0].name
        )
        self._show_table()
        self._show_findings(checked.findings)
        # A slip while editing must not take the picture away and make the tables jump.
        self._picture_card.setVisible(problem is not None or self._pictured is not None)
        self._picture_card.setEnabled(problem is not None)
        if problem:
            self._pictured = problem
            self.picture.show_data(problem)
        facts = [*problem.data.sizes(), *(describe_uncertainty(problem) or ["nothing uncertain"])] if problem else []
        self.summary.setText("  ·  ".join(facts) or "It cannot be solved until its errors are mended.")

    def go_to(self, place: Place) -> None:
        if place.table in self._tab_names():
            self.tabs.setCurrentIndex(self._tab_names().index(place.table))
            index = self.grid.grid_model.index(place.row or 0, place.column or 0)
            self.grid.setCurrentIndex(index)
            self.grid.scrollTo(index)
            self.grid.setFocus()

    def _tab_names(self) -> list[str]:
        return [self.tabs.tabText(index) for index in range(self.tabs.count())]

    def _forget_tabs(self) -> None:
        self._pictured = None
        self._list_tabs([], "")

    def _list_tabs(self, names: list[str], first_choice: str) -> None:
        if names == self._tab_names():
            return
        current = self.tabs.tabText(self.tabs.currentIndex()) or first_choice
        with QSignalBlocker(self.tabs):
            while self.tabs.count():
                self.tabs.removeTab(0)
            for name in names:
                self.tabs.addTab(name)
            self.tabs.setCurrentIndex(names.index(current) if current in names else 0)

    def _show_table(self) -> None:
        document, name = self._document, self.tabs.tabText(self.tabs.currentIndex())
        if document.study and document.checked and name in document.study.tables:
            self.grid.show_table(name, document.checked.findings if document.is_checked else ())
            self._help.setText(self.grid.sheet.help)
            self._add_column.setText("Add setting" if name == SETTINGS.name else "Add column")

    def _show_findings(self, findings: tuple[Finding, ...]) -> None:
        tally = Counter(finding.severity for finding in findings)
        self._findings_title.setText(listing([count(number, severity) for severity, number in tally.items()]))
        self.findings.show_findings(findings)
        self._findings_card.setVisible(bool(findings))
        is_misread = self._document.sources is None and self._pictured is None and not self._document.history.count()
        text = "Click an error to mend its cell. If the layout was misread, point out the tables instead."
        self.blocked.say(text * (is_misread and bool(tally[Severity.ERROR])), "Import assistant…", self._start_import)

    def _list_new_sheets(self) -> None:
        self.new_sheets.clear()
        self.new_sheets.setToolTipsVisible(True)
        study = self._document.study
        for sheet in FAMILIES[study.family].sheets if study else ():
            if study and sheet.name not in study.tables:
                self.new_sheets.addAction(sheet.name, partial(self._add_sheet, sheet)).setToolTip(sheet.help)

    def _add_sheet(self, sheet: Sheet) -> None:
        if study := self._document.study:
            columns = tuple(field.name for field in sheet.fields) or ("From",)
            self._document.edit(study.with_table(Table(sheet.name, columns, ())), f"Add {sheet.name}")
            self.redraw()
            self.go_to(Place(sheet.name))
