"""Tables that stay quick at any length."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QIcon, QKeyEvent, QKeySequence, QUndoStack
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from planner.files.typing_in import clipboard_rows, clipboard_text
from ui import theme
from ui.widgets import tooltip

Index: TypeAlias = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_WIDEST_COLUMN = 340
_ROWS_MEASURED = 60


@dataclass(frozen=True)
class Heading:
    text: str
    is_numeric: bool = False
    tip: str = ""
    is_centred: bool = False


@dataclass(frozen=True)
class Shown:
    text: str
    fill: str = ""
    tip: str = ""
    icon: QIcon | None = None
    # What an editor starts from. None for a cell that cannot be edited.
    editable: str | None = None
    is_quiet: bool = False
    is_strong: bool = False
    # None for a cell without a tick box.
    is_ticked: bool | None = None


def _bold() -> QFont:
    font = QApplication.font()
    font.setWeight(QFont.Weight.DemiBold)
    return font


_ANSWERS: dict[int, Callable[[Shown], Any]] = {
    _Role.DisplayRole: lambda cell: cell.text,
    _Role.EditRole: lambda cell: cell.editable,
    _Role.CheckStateRole: lambda cell: None if cell.is_ticked is None else Qt.CheckState(2 * cell.is_ticked),
    _Role.DecorationRole: lambda cell: cell.icon,
    _Role.BackgroundRole: lambda cell: QColor(cell.fill) if cell.fill else None,
    _Role.ForegroundRole: lambda cell: QColor(theme.colours().muted) if cell.is_quiet else None,
    _Role.FontRole: lambda cell: _bold() if cell.is_strong else None,
    _Role.ToolTipRole: lambda cell: tooltip(cell.tip or (cell.text if len(cell.text) > 24 else "")),
}


class GridModel(QAbstractTableModel):
    """Asks for a cell only when it comes into view."""

    typed = Signal(int, int, str)
    ticked = Signal(int, bool)

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.headings: Sequence[Heading] = ()
        self.row_labels: Sequence[int] = ()
        self.cell: Callable[[int, int], Shown] = lambda row, column: Shown("")

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.row_labels)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.TextAlignmentRole:
            return self._alignment(index.column())
        answer = _ANSWERS.get(role)
        return answer(self.cell(index.row(), index.column())) if answer else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        cell = self.cell(index.row(), index.column()) if index.isValid() else Shown("")
        if cell.is_ticked is not None:
            flags |= Qt.ItemFlag.ItemIsUserCheckable
        return flags if cell.editable is None else flags | Qt.ItemFlag.ItemIsEditable

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        if role == _Role.CheckStateRole:
            self.ticked.emit(index.row(), Qt.CheckState(value) is Qt.CheckState.Checked)
        else:
            self.typed.emit(index.row(), index.column(), str(value))
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return self.row_labels[section] if role == _Role.DisplayRole and section < len(self.row_labels) else None
        if section >= len(self.headings):
            return None
        heading = self.headings[section]
        answers: dict[int, Any] = {
            _Role.DisplayRole: heading.text,
            _Role.ToolTipRole: tooltip(heading.tip),
            _Role.TextAlignmentRole: self._alignment(section),
        }
        return answers.get(role)

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self.headings[column].is_numeric else Qt.AlignmentFlag.AlignLeft
        side = Qt.AlignmentFlag.AlignHCenter if self.headings[column].is_centred else side
        return side | Qt.AlignmentFlag.AlignVCenter


class Grid(QTableView):
    # The rows, the column, and the text typed for them. Typing goes to every selected row.
    edited = Signal(object, int, str)

    def __init__(self, name: str, history: QUndoStack | None = None) -> None:
        super().__init__()
        self.history = history
        self._is_refused = False
        self.setAccessibleName(name)
        self.grid_model = GridModel(self)
        self.setModel(self.grid_model)
        self.grid_model.typed.connect(self._spread)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 11)
        self.verticalHeader().hide()

    def show_cells(
        self,
        headings: Sequence[Heading],
        row_labels: Sequence[int],
        cell: Callable[[int, int], Shown],
        widths: Sequence[int] = (),
    ) -> None:
        model = self.grid_model
        # A view asks for each cell once per role.
        cell = lru_cache(maxsize=4096)(cell)
        is_same_shape = [each.text for each in headings] == [each.text for each in model.headings]
        if is_same_shape and len(row_labels) == len(model.row_labels):
            # No reset, so that the selection and the scroll position survive a refresh.
            model.headings, model.row_labels, model.cell = headings, row_labels, cell
            model.headerDataChanged.emit(Qt.Orientation.Vertical, 0, max(0, len(row_labels) - 1))
            model.dataChanged.emit(model.index(0, 0), model.index(len(row_labels) - 1, len(headings) - 1))
        else:
            current, scrolled = self.currentIndex(), self.verticalScrollBar().value()
            model.beginResetModel()
            model.headings, model.row_labels, model.cell = headings, row_labels, cell
            model.endResetModel()
            if is_same_shape and current.isValid():
                self.setCurrentIndex(model.index(min(current.row(), len(row_labels) - 1), current.column()))
                self.verticalScrollBar().setValue(scrolled)
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width)
        if not widths:
            self._fit_columns()

    def selected_rows(self) -> list[int]:
        ranges = self.selectionModel().selection()
        spans = (range(ranges.at(at).top(), ranges.at(at).bottom() + 1) for at in range(ranges.count()))
        return sorted({row for span in spans for row in span})

    def _spread(self, row: int, column: int, text: str) -> None:
        rows = self.selected_rows()
        if len(rows) > 1 or text != self.grid_model.cell(row, column).editable:
            self.edited.emit(rows if row in rows else [row], column, text)

    def _fit_columns(self) -> None:
        headings, row_labels, cell = self.grid_model.headings, self.grid_model.row_labels, self.grid_model.cell
        measure = self.fontMetrics().horizontalAdvance
        rows = range(0, len(row_labels), max(1, len(row_labels) // (_ROWS_MEASURED if len(headings) < 30 else 5)))
        for column, heading in enumerate(headings):
            cells = [*map(Shown, heading.text.split("\n")), *(cell(row, column) for row in rows)]
            width = max(measure(each.text) + (24 if each.icon else 0) for each in cells)
            self.setColumnWidth(column, min(_WIDEST_COLUMN, max(64, width + 22)))

    def stretch_column(self, column: int) -> None:
        self.horizontalHeader().setSectionResizeMode(column, QHeaderView.ResizeMode.Stretch)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste_clipboard()
        elif (
            self.state() == QTableView.State.EditingState
            or not self.currentIndex().flags() & Qt.ItemFlag.ItemIsEditable
        ):
            super().keyPressEvent(event)
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.clear_selected()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def copy(self) -> None:
        """Figures go in full, not as rounded for show."""
        chosen = self.selectedIndexes()
        rows, columns = sorted({each.row() for each in chosen}), sorted({each.column() for each in chosen})
        cells = ((self.grid_model.cell(row, column) for column in columns) for row in rows)
        QApplication.clipboard().setText(
            clipboard_text([[cell.editable or cell.text for cell in row] for row in cells])
        )

    def paste_clipboard(self) -> None:
        if rows := clipboard_rows(QApplication.clipboard().text()):
            self.paste(rows)

    def paste(self, rows: list[list[str]]) -> None:
        """From the current cell on, into whatever can be typed in, as one undo step."""
        model, at = self.grid_model, self.currentIndex()
        if not at.isValid():
            return
        columns = [
            column
            for column in range(at.column(), model.columnCount())
            if model.cell(at.row(), column).editable is not None
        ]
        if not columns:
            return
        self._is_refused = False
        if self.history is not None:
            self.history.beginMacro("Paste")
        for row, texts in zip(range(at.row(), model.rowCount()), rows, strict=False):
            for column, text in zip(columns, texts, strict=False):
                if not self._is_refused:
                    self.edited.emit([row], column, text)
        if self.history is not None:
            self.history.endMacro()

    def refuse_the_rest(self) -> None:
        """End a paste at a bad cell, so that the message about it is not replaced."""
        self._is_refused = True

    def clear_selected(self) -> None:
        self.edited.emit(self.selected_rows(), self.currentIndex().column(), "")
