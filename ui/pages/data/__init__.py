"""The study's tables, a picture of them, and what is wrong with them."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QMenu, QTabBar

from planner.desktop.checking import describe_uncertainty, family_of
from planner.desktop.files import OPEN_MODEL
from planner.desktop.workbooks import region_at
from planner.study.findings import Finding, Place, Severity
from planner.study.schema import SETTINGS, Sheet
from planner.study.tables import Table
from planner.study.wording import count, listing
from ui.charts.pictures import PictureView
from ui.pages.data.findings import FindingsList
from ui.pages.data.sheet_grid import SheetGrid
from ui.pages.offers import show_offer
from ui.widgets.basics import (
    ACROSS,
    DOWN,
    PAGE_MARGIN,
    STRETCH,
    Banner,
    ElidedLabel,
    button,
    card,
    column,
    holder,
    label,
    row,
    split,
    tool,
)
from ui.widgets.view import View
from ui.workbook.marking import MarkingPanel
from ui.workspace.document import Document

_OWN_SHEET = "Your workbook"


class DataPage(View):
    def __init__(self, document: Document, start_import: Callable[[], None], open_model: Callable[[], None]) -> None:
        super().__init__()
        self._document, self._start_import, self._open_model = document, start_import, open_model
        self._pictured: object = None
        self._question = label(role="headline")
        self.summary = ElidedLabel(role="muted")
        self.blocked = Banner(Severity.ERROR)
        self.offer = Banner(Severity.WARNING)
        self.own_sheet = MarkingPanel(document)
        self.tabs = QTabBar(expanding=False)
        self.tabs.setAccessibleName("Sheets")
        self.grid = grid = SheetGrid(document)
        self._help = label(role="small", wrap=True)
        self.picture = PictureView()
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
            spacing=4,
        )
        self._table = holder(column(tools, grid, self._help, spacing=6))
        heading = row(self.tabs, add_sheet)
        heading.setStretch(0, 1)
        across = split(ACROSS, (card(heading, self._table, self.own_sheet), 56), (self._picture_card, 44))
        layout = column(
            column(self._question, self.summary, spacing=2), self.blocked, self.offer, spacing=10, margin=PAGE_MARGIN
        )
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
        family, problem = family_of(study), checked.problem
        self._question.setText(family.question)
        own = [_OWN_SHEET] * bool(study.workbook)
        names = [sheet.name for sheet in family.sheets if sheet.name in study.tables]
        self._list_tabs([*own, *names], (*own, family.own_sheets[0].name)[0])
        self._show_table()
        self._show_findings(checked.findings)
        # A slip while editing must not take the picture away and make the tables jump.
        self._picture_card.setVisible(not own and (problem is not None or self._pictured is not None))
        self._picture_card.setEnabled(problem is not None)
        if problem and not own:
            self._pictured = problem
            self.picture.show_data(problem)
        facts = [*problem.data.sizes(), *(describe_uncertainty(problem) or ["nothing uncertain"])] if problem else []
        self.summary.setText("  ·  ".join(facts) or "It cannot be solved until its errors are mended.")

    def go_to(self, place: Place) -> None:
        if place.is_in_workbook:
            self.tabs.setCurrentIndex(0)
            self.own_sheet.view.go_to([region_at((place.table, (place.row or 0) + 1, (place.column or 0) + 1))])
        elif place.table in self._tab_names():
            self.tabs.setCurrentIndex(self._tab_names().index(place.table))
            self.grid.go_to_cell(place.row or 0, place.column or 0)
            self.grid.setFocus()

    def accept_offer(self, offer: str, finding: Finding) -> None:
        if offer == OPEN_MODEL:
            self._open_model()
        else:
            self.redraw()
            self.tabs.setCurrentIndex(0)
            self.own_sheet.accept_offer(offer, finding)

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
        self._table.setVisible(name != _OWN_SHEET)
        self.own_sheet.setVisible(name == _OWN_SHEET)
        if document.study and document.study.workbook and document.checked and name == _OWN_SHEET:
            self.own_sheet.show_study(document.study, document.checked.findings)
        elif document.study and document.checked and name in document.study.tables:
            self.grid.show_table(name, document.checked.findings if document.is_checked else ())
            self._help.setText(self.grid.sheet.help)
            self._add_column.setText("Add setting" if name == SETTINGS.name else "Add column")

    def _show_findings(self, findings: tuple[Finding, ...]) -> None:
        tally = Counter(finding.severity for finding in findings)
        self._findings_title.setText(listing([count(number, severity) for severity, number in tally.items()]))
        self.findings.show_findings(findings)
        show_offer(self.offer, findings, self.accept_offer)
        # The banner says all there is to say about a finding of its own, and the sheet needs the room.
        self._findings_card.setVisible(len(findings) > bool(self.offer.text))
        is_misread = self._document.sources is None and self._pictured is None and not self._document.history.count()
        text = "Click an error to mend its cell. If the layout was misread, point out the tables instead."
        if self._document.study and self._document.study.workbook:
            text = "Solver’s model cannot be used as it is. Mend it in Excel, or import the workbook’s tables instead."
        self.blocked.say(text * (is_misread and bool(tally[Severity.ERROR])), "Import assistant…", self._start_import)

    def _list_new_sheets(self) -> None:
        self.new_sheets.clear()
        self.new_sheets.setToolTipsVisible(True)
        study = self._document.study
        for sheet in family_of(study).sheets if study else ():
            if study and sheet.name not in study.tables:
                self.new_sheets.addAction(sheet.name, partial(self._add_sheet, sheet)).setToolTip(sheet.help)

    def _add_sheet(self, sheet: Sheet) -> None:
        if study := self._document.study:
            columns = sheet.usual_columns or ("From",)
            self._document.edit(study.with_table(Table(sheet.name, columns, ())), f"Add {sheet.name}")
            self.redraw()
            self.go_to(Place(sheet.name))
