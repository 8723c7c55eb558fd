"""A sheet as Excel shows it, with its blocks outlined."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen

from planner.desktop.files import CellGrid
from planner.study.addresses import column_letters
from planner.study.recipe import Area, Part
from planner.study.tables import cell_text
from ui import theme
from ui.widgets.tables import Grid, Heading, Shown


class SheetView(Grid):
    def __init__(self) -> None:
        super().__init__("The spreadsheet")
        self._parts: list[Part] = []
        self._current: Part | None = None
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

        def cell(row: int, column: int) -> Shown:
            return Shown(cell_text(sheet.cells.get(row + 1, {}).get(column + 1)))

        headings = [Heading(column_letters(column + 1)) for column in range(columns)]
        self.show_cells(headings, range(1, max(20, max(sheet.cells) + 2)), cell, widths=[82] * columns)

    def outline(self, parts: list[Part], current: Part | None) -> None:
        self._parts, self._current = parts, current
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        colours, model = theme.colours(), self.grid_model
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for part in self._parts:
                area = part.area
                first = self.visualRect(model.index(area.top - 1, area.left - 1))
                last = self.visualRect(
                    model.index(min(area.bottom, model.rowCount()) - 1, min(area.right, model.columnCount()) - 1)
                )
                box, colour = (
                    QRectF(first.united(last)).adjusted(1, 1, 0, 0),
                    colours.accent if part.role else colours.muted,
                )
                style = Qt.PenStyle.SolidLine if part.role else Qt.PenStyle.DashLine
                painter.setPen(QPen(QColor(colour), 2.5 if part is self._current else 1.2, style))
                painter.setBrush(theme.faded(colour, 0.09 if part.role else 0))
                painter.drawRoundedRect(box, 3, 3)
                text = part.role or "Not used"
                size = painter.fontMetrics().size(0, text)
                # On the bottom edge, where it hides no heading.
                tag = QRectF(box.right() - size.width() - 12, box.bottom(), size.width() + 12, size.height())
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(colour))
                painter.drawRoundedRect(tag, 3, 3)
                painter.setPen(QColor(colours.surface))
                painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)
