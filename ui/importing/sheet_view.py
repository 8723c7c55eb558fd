"""A sheet as Excel shows it, with its figures outlined."""

from itertools import islice

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen

from planner.desktop.files import CellGrid, Entry
from planner.study.addresses import column_letters
from planner.study.recipe import Area
from planner.study.tables import cell_text
from ui import theme
from ui.widgets.tables import Grid, Heading, Shown


class SheetView(Grid):
    def __init__(self) -> None:
        super().__init__("The spreadsheet")
        self._entries: list[Entry] = []
        self._current: Entry | None = None
        self.verticalHeader().show()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.setSelectionMode(Grid.SelectionMode.ContiguousSelection)

    @property
    def selected_area(self) -> Area | None:
        selection = self.selectionModel().selection()
        if selection.isEmpty():
            return None
        chosen = selection.at(0)
        return Area(chosen.top() + 1, chosen.left() + 1, chosen.bottom() + 1, chosen.right() + 1)

    def show_sheet(self, sheet: CellGrid) -> None:
        columns = max(12, max(max(row) for row in sheet.cells.values()) + 1)

        widths = [76] * columns
        for cells in islice(sheet.cells.values(), 100):
            for at, each in cells.items():
                if at + 1 in cells or len(cells) > 1:
                    widths[at - 1] = min(
                        170, max(widths[at - 1], self.fontMetrics().horizontalAdvance(cell_text(each)) + 18)
                    )

        def cell(row: int, column: int) -> Shown:
            return Shown(cell_text(sheet.cells.get(row + 1, {}).get(column + 1)))

        headings = [Heading(column_letters(column + 1)) for column in range(columns)]
        self.show_cells(headings, range(1, max(20, max(sheet.cells) + 2)), cell, widths=widths)

    def show_area(self, area: Area, *, is_selected: bool) -> None:
        first, last = (
            self.grid_model.index(row - 1, at - 1) for row, at in ((area.top, area.left), (area.bottom, area.right))
        )
        self.scrollTo(self.grid_model.index(min(area.bottom, area.top + 4), area.left - 1))
        self.scrollTo(self.grid_model.index(max(0, area.top - 2), area.left - 1))
        chosen = QItemSelection(first, last) if is_selected else QItemSelection()
        self.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def outline(self, entries: list[Entry], current: Entry | None) -> None:
        self._entries, self._current = entries, current
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        colours, model = theme.colours(), self.grid_model
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for entry in sorted(self._entries, key=lambda each: each is self._current):
                area = entry.area
                first = self.visualRect(model.index(area.top - 1, area.left - 1))
                last = self.visualRect(
                    model.index(min(area.bottom, model.rowCount()) - 1, min(area.right, model.columnCount()) - 1)
                )
                box = QRectF(first.united(last)).adjusted(1, 1, -1, -1)
                colour = colours.muted if not entry.field else colours.warning if entry.doubt else colours.accent
                style = Qt.PenStyle.SolidLine if entry.field else Qt.PenStyle.DashLine
                painter.setPen(QPen(QColor(colour), 2.5 if entry is self._current else 1.2, style))
                painter.setBrush(theme.faded(colour, 0.09 if entry.field else 0))
                painter.drawRoundedRect(box, 3, 3)
                if entry is self._current:
                    self._tag(painter, box, entry.field or "Not used", colour)

    def _tag(self, painter: QPainter, box: QRectF, text: str, colour: str) -> None:
        """On the bottom edge, where it hides no heading."""
        size = painter.fontMetrics().size(0, text)
        tag = QRectF(max(0, box.right() - size.width() - 12), box.bottom(), size.width() + 12, size.height())
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(tag, 3, 3)
        painter.setPen(QColor(theme.colours().surface))
        painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)
