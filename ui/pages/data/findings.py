"""The list of findings, each of which leads to its cell."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QTableView

from planner.study.findings import Finding, Place, Severity
from ui import theme
from ui.widgets.basics import severity_colour
from ui.widgets.tables import Grid, Heading, Index, Shown

# So that a long name or value leaves room for the finding itself.
_WIDEST_PLACE = 170


class FindingsList(Grid):
    def __init__(self, go_to: Callable[[Place], None]) -> None:
        super().__init__("Findings")
        self.findings: Sequence[Finding] = ()
        self._go_to = go_to
        self._clicks: tuple[Finding | None, int] = (None, 0)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.clicked.connect(self._follow)
        self.activated.connect(self._follow)

    def show_findings(self, findings: Sequence[Finding]) -> None:
        self.findings = findings
        icons = {each: theme.icon(each, getattr(theme.colours(), severity_colour(each))) for each in Severity}

        def cell(row: int, column: int) -> Shown:
            finding = findings[row]
            if column == 0:
                return Shown(finding.severity.capitalize(), icon=icons[finding.severity])
            others = ", ".join(each.cell for each in finding.repeats[:30])
            texts = (finding.where, finding.value, finding.message, finding.remedy)
            return Shown(texts[column - 1], tip=f"Also {others}" if column == 1 and others else texts[column - 1])

        headings = [Heading(text) for text in ("Kind", "Where", "Value", "What was found or done", "Remedy")]
        self.show_cells(headings, range(len(findings)), cell)
        for at in (1, 2):
            self.setColumnWidth(at, min(self.columnWidth(at), _WIDEST_PLACE))
        self.stretch_column(3)
        self.stretch_column(4)

    def _follow(self, index: Index) -> None:
        """Each further click goes on to the next cell with the same finding."""
        first = self.findings[index.row()]
        self._clicks = (first, self._clicks[1] + 1 if self._clicks[0] is first else 0)
        if place := (first, *first.repeats)[self._clicks[1] % (1 + len(first.repeats))].place:
            self._go_to(place)
