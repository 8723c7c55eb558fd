"""Tables that stay quick at any length."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelectionModel,
    QMimeData,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFont, QIcon, QKeyEvent, QKeySequence, QResizeEvent, QUndoStack
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView, QWidget

from planner.desktop.checking import clipboard_html, clipboard_rows, clipboard_text
from ui import theme
from ui.widgets.basics import tooltip
from ui.widgets.cell_keys import CellKeys
from ui.widgets.find_bar import FindBar
from ui.widgets.view import View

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
        self.row_labels: Sequence[int | str] = ()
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
    # The rows, the column, and the text typed for them.
    edited = Signal(object, int, str)
    # Otherwise that takes Ctrl+Enter.
    types_into_every_row = True
    # How many rows Enter goes down by.
    row_step = 1

    def __init__(self, name: str, history: QUndoStack | None = None) -> None:
        super().__init__()
        self.history = history
        self._is_refused = self._fills_selection = False
        self.setAccessibleName(name)
        self.grid_model = GridModel(self)
        self.setModel(self.grid_model)
        self.grid_model.typed.connect(self._spread)
        self._keys = CellKeys(self)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 11)
        self.verticalHeader().hide()

    @cached_property
    def find_bar(self) -> FindBar:
        return FindBar(self)

    @property
    def is_finding(self) -> bool:
        return "find_bar" in vars(self) and not self.find_bar.isHidden()

    def show_cells(
        self,
        headings: Sequence[Heading],
        row_labels: Sequence[int | str],
        cell: Callable[[int, int], Shown],
        widths: Sequence[int] = (),
    ) -> None:
        model = self.grid_model
        # A view asks for each cell once per role.
        cell = lru_cache(maxsize=4096)(cell)
        is_same_shape = [each.text for each in headings] == [each.text for each in model.headings]
        had, has = len(model.row_labels), len(row_labels)
        # No reset where it can be helped, so that the selection, the scrolling and what is half typed survive.
        if not is_same_shape:
            model.beginResetModel()
        elif has > had:
            model.beginInsertRows(_ROOT, had, has - 1)
        elif has < had:
            model.beginRemoveRows(_ROOT, has, had - 1)
        model.headings, model.row_labels, model.cell = headings, row_labels, cell
        if not is_same_shape:
            model.endResetModel()
        elif has > had:
            model.endInsertRows()
        elif has < had:
            model.endRemoveRows()
        model.headerDataChanged.emit(Qt.Orientation.Vertical, 0, max(0, has - 1))
        if self.state() == QTableView.State.EditingState:
            # News of changed data would refill the editor.
            self.viewport().update()
        else:
            model.dataChanged.emit(model.index(0, 0), model.index(has - 1, len(headings) - 1))
        if self.is_finding:
            self.find_bar.search()
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width)
        if not widths:
            self._fit_columns()

    def selected_rows(self) -> list[int]:
        ranges = self.selectionModel().selection()
        spans = (range(ranges.at(at).top(), ranges.at(at).bottom() + 1) for at in range(ranges.count()))
        return sorted({row for span in spans for row in span if not self.isRowHidden(row)})

    def texts_in_row(self, row: int) -> list[str]:
        """What Find looks through."""
        cells = (self.grid_model.cell(row, column) for column in range(self.grid_model.columnCount()))
        return [f"{cell.text} {cell.editable or ''}" for cell in cells]

    def go_to_cell(self, row: int, column: int) -> None:
        """Not by the view's own call, which extends the selection while Shift is down."""
        flags = QItemSelectionModel.SelectionFlag.ClearAndSelect
        if self.selectionBehavior() == QTableView.SelectionBehavior.SelectRows:
            flags |= QItemSelectionModel.SelectionFlag.Rows
        self.setRowHidden(row, False)
        self.selectionModel().setCurrentIndex(self.grid_model.index(row, column), flags)
        self.scrollTo(self.currentIndex())

    def can_type_in(self, index: Index) -> bool:
        return bool(index.flags() & Qt.ItemFlag.ItemIsEditable) and not self.isRowHidden(index.row())

    def edit(self, index: Index, trigger: Any = None, event: Any = None) -> Any:
        trigger = QTableView.EditTrigger.AllEditTriggers if trigger is None else trigger
        was_open = self.indexWidget(index) is not None
        is_taken = not self.isRowHidden(index.row()) and super().edit(index, trigger, event)
        if not was_open and (editor := self.indexWidget(index)):
            self._keys.watch(editor, is_amending=trigger != QTableView.EditTrigger.AnyKeyPressed)
        return is_taken

    def commit(self, editor: QWidget, *, to_selection: bool) -> bool:
        """Whether it was taken."""
        self._fills_selection, self._is_refused = to_selection, False
        self.commitData(editor)
        self._fills_selection = False
        return not self._is_refused

    def leave(self, *, forward: bool) -> bool:
        """Pass the focus on."""
        parent = self.parentWidget()
        return parent is not None and parent.focusNextPrevChild(forward)

    def fill_selection(self, text: str) -> None:
        self.edited.emit(self.selected_rows(), self.currentIndex().column(), text)

    def _spread(self, row: int, column: int, text: str) -> None:
        rows = self.selected_rows()
        if self._fills_selection or (self.types_into_every_row and len(rows) > 1 and row in rows):
            self.fill_selection(text)
        elif text != self.grid_model.cell(row, column).editable:
            self.edited.emit([row], column, text)

    def catch_up(self) -> None:
        """Keys can come faster than redraws, and each must meet the table that the last one left."""
        views, widget = [], self.parentWidget()
        while widget is not None:
            views += [widget] if isinstance(widget, View) else []
            widget = widget.parentWidget()
        for view in reversed(views):
            view.catch_up()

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

    def event(self, event: QEvent) -> bool:
        is_key = event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and self.hasFocus()
        if is_key and isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
            self.catch_up()
            if self._keys.press(event):
                return True
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.is_finding:
            self.find_bar.fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.state() == QTableView.State.EditingState:
            super().keyPressEvent(event)
            return
        self.catch_up()
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste_clipboard()
        elif event.matches(QKeySequence.StandardKey.Find):
            self.find_bar.bring_out()
        elif event.key() == Qt.Key.Key_D and event.modifiers() == Qt.KeyboardModifier.ControlModifier:
            self.fill_downwards()
        elif event.key() == Qt.Key.Key_Escape and self.is_finding:
            self.find_bar.put_away()
        elif not self._keys.press(event):
            super().keyPressEvent(event)

    def fill_downwards(self) -> None:
        """From the first row selected, or with one row, from the row above."""
        rows, at = self.selected_rows(), self.currentIndex()
        source = rows[0] - (len(rows) == 1) if rows else -1
        if source >= 0 and (text := self.grid_model.cell(source, at.column()).editable) is not None:
            typed = [row for row in rows if row != source and self.can_type_in(at.siblingAtRow(row))]
            self.edited.emit(typed, at.column(), text)

    def copy(self) -> None:
        """Figures go in full, not as rounded for show."""
        chosen = self.selectedIndexes()
        rows, columns = sorted({each.row() for each in chosen}), sorted({each.column() for each in chosen})
        cells = ((self.grid_model.cell(row, column) for column in columns) for row in rows)
        texts, data = [[cell.editable or cell.text for cell in row] for row in cells], QMimeData()
        data.setText(clipboard_text(texts))
        if marked := clipboard_html(texts):
            data.setHtml(marked)
        QApplication.clipboard().setMimeData(data)

    def paste_clipboard(self) -> None:
        if rows := clipboard_rows(QApplication.clipboard().text()):
            if len(rows) > 1 and self.is_finding:
                # A block fills the rows below, and none of them may change unseen.
                self.find_bar.is_filtering.setChecked(False)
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
        """Stay at a bad cell, and end a paste there, so that the message about it is not replaced."""
        self._is_refused = True

    def clear_selected(self) -> None:
        self.fill_selection("")
