"""One sheet of the workbook, with its own looks, and the model's cells outlined."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from planner.desktop.workbooks import MarkedWorkbook, Position, Region, Role
from planner.study.addresses import column_letters
from planner.study.wording import localised
from ui import theme
from ui.widgets.tables import Grid, Heading, Index, Shown

_Align = Qt.AlignmentFlag
_SIDES = {"left": _Align.AlignLeft, "center": _Align.AlignHCenter, "right": _Align.AlignRight}
_USUAL_WIDTH, _NARROWEST, _PADDING = 9.14, 0.8, 4
# How many cells a text may run on over, as it does in Excel where they are empty.
_LONGEST_RUN = 12
# Light, then dark. The line tells apart the two of a pair for those who cannot see colour.
_MARKS = {
    Role.TODAY: ("#1F5FB4", "#6FA8F5", Qt.PenStyle.SolidLine),
    Role.LATER: ("#7A3FC0", "#BE9AF2", Qt.PenStyle.DashLine),
    Role.OBJECTIVE: ("#12805C", "#4FD1A1", Qt.PenStyle.SolidLine),
    Role.CONSTRAINT: ("#6B7785", "#A5B1BF", Qt.PenStyle.SolidLine),
    Role.SOFT: ("#B0356B", "#F58DB8", Qt.PenStyle.DashLine),
    Role.UNCERTAIN: ("#D9730D", "#FFB14D", Qt.PenStyle.SolidLine),
    Role.CHANGED: ("#0E8A9A", "#5AD3E3", Qt.PenStyle.DotLine),
}


def paint_mark(painter: QPainter, box: QRectF, role: Role, *, is_filled: bool = True) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(_colour(role)), 1.2 if role is Role.CONSTRAINT else 2, _MARKS[role][2]))
    painter.setBrush(_tint(role) if is_filled else Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(box, 2, 2)


def _colour(role: Role) -> str:
    return _MARKS[role][1] if theme.colours() is theme.DARK else _MARKS[role][0]


def _tint(role: Role) -> QColor:
    return theme.faded(_colour(role), 0.07 if role is Role.CONSTRAINT else 0.14)


class _Background(QStyledItemDelegate):
    """Text is painted later, over all the cells, so that it can run on into its neighbours."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if fill := index.data(Qt.ItemDataRole.BackgroundRole):
            painter.fillRect(option.rect, fill)


class CellsGrid(Grid):
    def __init__(self, *, is_editable: bool) -> None:
        super().__init__("Your sheet")
        self.title = ""
        self._is_editable = is_editable
        self._book: MarkedWorkbook | None = None
        self._faults: Collection[Position] = ()
        self._widths: list[float] = []
        self._as_fitted: list[int] = []
        self._last_marked = 1
        self.setItemDelegate(_Background(self))
        self.verticalHeader().show()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setMinimumSectionSize(8)
        self.selectionModel().selectionChanged.connect(self.viewport().update)

    @property
    def selected_cells(self) -> list[Position]:
        selection = self.selectionModel().selection()
        ranges = (selection.at(at) for at in range(selection.count()))
        regions = (
            Region(self.title, each.top() + 1, each.left() + 1, each.bottom() + 1, each.right() + 1) for each in ranges
        )
        return list(dict.fromkeys(cell for region in regions if region.size < 2_000_000 for cell in region.positions()))

    @property
    def current_cell(self) -> Position | None:
        index = self.currentIndex()
        return (self.title, index.row() + 1, index.column() + 1) if index.isValid() else None

    def show_sheet(self, book: MarkedWorkbook, title: str, faults: Collection[Position] = ()) -> None:
        is_same = self._book is not None and self._book.model is book.model and title == self.title
        self._book, self.title, self._faults = book, title, faults
        sheet = book.model.book.sheets[title]
        corners = [sheet.extent, *((area.bottom, area.right) for area, _ in book.outlines if area.sheet == title)]
        rows, columns = max(30, max(row for row, _ in corners) + 2), max(16, max(column for _, column in corners) + 2)

        def cell(row: int, column: int) -> Shown:
            position = (title, row + 1, column + 1)
            can_type = self._is_editable and book.can_be_changed(position)
            typed = localised(repr(book.value(position)).removesuffix(".0")) if can_type else None
            # A tint over the planner's own colour would muddy both.
            role = book.roles.get(position)
            fill = book.look(position).fill or (_tint(role).name(QColor.NameFormat.HexArgb) if role else "")
            return Shown(book.text(position), fill, editable=typed)

        digit = self.fontMetrics().horizontalAdvance("0")
        widths = [_USUAL_WIDTH] * columns
        for first, last, width in sheet.widths:
            widths[first - 1 : last] = [max(width, 1.5)] * len(widths[first - 1 : last])
        self._widths = [width * digit for width in widths]
        self._last_marked = max((right for _, right in corners[1:]), default=1)
        pixels = [self.columnWidth(at) for at in range(columns)] if is_same else self._fitted()
        headings = [Heading(column_letters(column + 1), is_centred=True) for column in range(columns)]
        self.show_cells(headings, range(1, rows + 1), cell, pixels)
        if not is_same:
            self._as_fitted = pixels
            self.clearSelection()
            self.clearSpans()
            self.scrollTo(self.grid_model.index(0, 0))
            for area in sheet.merged:
                if area.top <= rows and area.left <= columns and (area.top, area.left) != (area.bottom, area.right):
                    height, width = min(area.bottom, rows) - area.top + 1, min(area.right, columns) - area.left + 1
                    self.setSpan(area.top - 1, area.left - 1, height, width)
        self.viewport().update()

    def select(self, regions: Sequence[Region]) -> None:
        index, selection = self.grid_model.index, QItemSelection()
        own = [region for region in regions if region.sheet == self.title]
        for each in own:
            selection.select(index(each.top - 1, each.left - 1), index(each.bottom - 1, each.right - 1))
        if own:
            self.setCurrentIndex(index(own[0].top - 1, own[0].left - 1))
            self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
            self.scrollTo(self.currentIndex())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._as_fitted == [self.columnWidth(at) for at in range(len(self._widths))]:
            self._as_fitted = self._fitted()
            for at, width in enumerate(self._as_fitted):
                self.setColumnWidth(at, width)

    def _fitted(self) -> list[int]:
        """The sheet's own widths, narrowed a little if that brings the whole model into view."""
        scale = (self.viewport().width() - 10) / max(1, sum(self._widths[: self._last_marked]))
        return [max(8, int(width * min(1, max(_NARROWEST, scale)))) for width in self._widths]

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._book is None or self.rowAt(0) < 0:
            return
        viewport, model, colours = self.viewport(), self.grid_model, theme.colours()
        bottom, right = self.rowAt(viewport.height()), self.columnAt(viewport.width())
        seen = Region(
            self.title,
            self.rowAt(0) + 1,
            max(1, self.columnAt(0) + 1 - _LONGEST_RUN),
            bottom + 1 if bottom >= 0 else model.rowCount(),
            right + 1 if right >= 0 else model.columnCount(),
        )
        with QPainter(viewport) as painter:
            for region, role in self._book.outlines:
                if box := self._box(region, seen):
                    paint_mark(painter, box.adjusted(1, 1, -1, -1), role, is_filled=False)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.faded(colours.accent, 0.25))
            selection = self.selectionModel().selection()
            for each in (selection.at(at) for at in range(selection.count())):
                if box := self._box(
                    Region(self.title, each.top() + 1, each.left() + 1, each.bottom() + 1, each.right() + 1), seen
                ):
                    painter.drawRect(box)
            for position in seen.positions():
                self._paint_text(painter, self._book, position)
            if self.hasFocus() and self.currentIndex().isValid():
                painter.setPen(QPen(QColor(colours.text), 1.5))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(self.visualRect(self.currentIndex()))

    def _box(self, region: Region, seen: Region) -> QRectF | None:
        """Cut off a little beyond the view, since a dashed line a million pixels long is slow."""
        top, bottom = max(region.top, seen.top - 1), min(region.bottom, seen.bottom + 1, self.grid_model.rowCount())
        left, right = max(region.left, seen.left - 1), min(region.right, seen.right + 1, self.grid_model.columnCount())
        if region.sheet != self.title or top > bottom or left > right:
            return None
        first, last = (
            self.visualRect(self.grid_model.index(*at)) for at in ((top - 1, left - 1), (bottom - 1, right - 1))
        )
        return QRectF(first.united(last))

    def _paint_text(self, painter: QPainter, book: MarkedWorkbook, position: Position) -> None:
        _, row, column = position
        box = self.visualRect(self.grid_model.index(row - 1, column - 1))
        if position in self._faults:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.colours().error))
            painter.drawEllipse(QRect(box.left() + 3, box.top() + 3, 6, 6))
        if not (text := " ".join(self.grid_model.cell(row - 1, column - 1).text.split())):
            return
        look, is_text, font = book.look(position), isinstance(book.value(position), str), QFont(self.font())
        side = _SIDES.get(look.alignment, _Align.AlignLeft if is_text else _Align.AlignRight)
        font.setBold(look.is_bold)
        painter.setFont(font)
        measure = painter.fontMetrics().horizontalAdvance
        runs_on = is_text and side == _Align.AlignLeft and not look.fill
        for beside in range(column, min(column + _LONGEST_RUN, self.grid_model.columnCount())) if runs_on else ():
            if box.width() >= measure(text) + 2 * _PADDING or self.grid_model.cell(row - 1, beside).text:
                break
            box = box.united(self.visualRect(self.grid_model.index(row - 1, beside)))
        box = box.adjusted(_PADDING, 0, -_PADDING, 0)
        # The screen's font is often wider than the sheet's, and a figure must not lose digits to that.
        for scale in (0.9, 0.8, 0.75):
            if painter.fontMetrics().horizontalAdvance(text) > box.width():
                font.setPointSizeF(scale * self.font().pointSizeF())
                painter.setFont(font)
        on_fill = look.ink or ("#000000" if QColor(look.fill).lightnessF() > 0.4 else "#FFFFFF")
        painter.setPen(QColor(on_fill if look.fill else theme.colours().text))
        painter.drawText(
            box,
            side | _Align.AlignVCenter,
            painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, box.width() + 1),
        )
