"""The workbook's tables, a picture of them, and what is wrong with them."""

from collections import Counter

from PySide6.QtWidgets import QTabBar

from planner.analysis.stories import describe_uncertainty
from planner.families import FAMILIES
from planner.study.findings import Finding, Place, Severity
from planner.study.tables import Cell, Table, cell_text
from planner.study.wording import count, listing
from ui import theme
from ui.charts.pictures import Picture
from ui.document import Document
from ui.pages.findings import FindingsList
from ui.tables import Grid, Heading, Shown
from ui.view import View
from ui.widgets import ACROSS, DOWN, PAGE_MARGIN, Banner, ElidedLabel, card, column, label, split


class DataPage(View):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._question = label(role="headline")
        self.summary = ElidedLabel(role="muted")
        self.blocked = Banner(Severity.ERROR)
        self.tabs = QTabBar(expanding=False)
        self.tabs.setAccessibleName("Sheets")
        self.grid = Grid("Data")
        self.grid.verticalHeader().show()
        self._help = label(role="small", wrap=True)
        self.picture = Picture()
        self._picture_card = card(self.picture)
        self.findings = FindingsList(self.go_to)
        self._findings_title = label(role="strong")
        self._findings_card = card(self._findings_title, self.findings, spacing=2)

        across = split(ACROSS, (card(self.tabs, self.grid, self._help), 55), (self._picture_card, 45))
        down = split(DOWN, (across, 60), (self._findings_card, 40))
        layout = column(
            column(self._question, self.summary, spacing=2), self.blocked, down, spacing=10, margin=PAGE_MARGIN
        )
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.tabs.currentChanged.connect(self._show_table)
        document.opened.connect(self._forget_tabs)
        document.checked_changed.connect(self.invalidate)

    def redraw(self) -> None:
        checked = self._document.checked
        if checked is None:
            return
        family, problem = FAMILIES[checked.study.family], checked.problem
        self._question.setText(family.question)
        self._list_tabs(list(checked.study.tables), family.own_sheets[0].name)
        self._show_table()
        self._show_findings(checked.findings)
        self._picture_card.setVisible(problem is not None)
        if problem:
            self.picture.show_data(problem)
            facts = [*problem.data.sizes(), *(describe_uncertainty(problem) or ["nothing uncertain"])]
            self.summary.setText("  ·  ".join(facts))
        self.summary.setVisible(problem is not None)

    def go_to(self, place: Place) -> None:
        names = [self.tabs.tabText(index) for index in range(self.tabs.count())]
        if place.table in names:
            self.tabs.setCurrentIndex(names.index(place.table))
            index = self.grid.grid_model.index(place.row or 0, place.column or 0)
            self.grid.setCurrentIndex(index)
            self.grid.scrollTo(index)

    def _forget_tabs(self) -> None:
        while self.tabs.count():
            self.tabs.removeTab(0)

    def _list_tabs(self, names: list[str], first_choice: str) -> None:
        current = self.tabs.tabText(self.tabs.currentIndex()) or first_choice
        self.tabs.blockSignals(True)
        self._forget_tabs()
        for name in names:
            self.tabs.addTab(name)
        self.tabs.setCurrentIndex(names.index(current) if current in names else 0)
        self.tabs.blockSignals(False)

    def _show_table(self) -> None:
        checked, name = self._document.checked, self.tabs.tabText(self.tabs.currentIndex())
        if checked is None or name not in checked.study.tables:
            return
        table, colours = checked.study.tables[name], theme.colours()
        schema = next(sheet for sheet in FAMILIES[checked.study.family].sheets if sheet.name == name)
        fills = {Severity.ERROR: colours.error_fill, Severity.WARNING: colours.warning_fill, Severity.NOTE: ""}
        marks = {each.place: each for each in reversed(checked.findings)}

        def cell(row: int, position: int) -> Shown:
            text = _display(table.rows[row][position])
            mark = marks.get(Place(name, row, position)) or marks.get(Place(name, row))
            return Shown(text, fills[mark.severity], f"{mark.message} {mark.remedy}") if mark else Shown(text)

        headings = [
            Heading(
                heading, _is_numeric(table, position), field.explanation if (field := schema.field(heading)) else ""
            )
            for position, heading in enumerate(table.columns)
        ]
        self.grid.show_cells(headings, table.origin.rows if table.origin else range(2, len(table.rows) + 2), cell)
        self._help.setText(schema.help)

    def _show_findings(self, findings: tuple[Finding, ...]) -> None:
        tally = Counter(finding.severity for finding in findings)
        self._findings_title.setText(listing([count(number, severity) for severity, number in tally.items()]))
        self.findings.show_findings(findings)
        self._findings_card.setVisible(bool(findings))
        source = self._document.study and self._document.study.source
        if tally[Severity.ERROR] and source:
            text = (
                f"This workbook cannot be solved yet. Mend {count(tally[Severity.ERROR], 'error')} in Excel, and save."
            )
            self.blocked.say(text, "Reload", lambda: self._document.open(source))
        else:
            self.blocked.say("")


def _display(cell: Cell) -> str:
    if isinstance(cell, float) and abs(cell) < 1e15:
        return f"{cell:,.6f}".rstrip("0").rstrip(".") if cell == 0 or abs(cell) >= 1e-4 else f"{cell:.12f}".rstrip("0")
    return cell_text(cell)


def _is_numeric(table: Table, position: int) -> bool:
    cells = [row[position] for row in table.rows[:50] if row[position] is not None]
    return 2 * sum(isinstance(cell, float) for cell in cells) > len(cells)
