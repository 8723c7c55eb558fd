"""The keys of a spreadsheet, for any table that can be typed in."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QComboBox, QLineEdit, QWidget

if TYPE_CHECKING:
    from ui.widgets.tables import Grid

_Key, _Modifier = Qt.Key, Qt.KeyboardModifier
_ENTERS, _TABS = (_Key.Key_Return, _Key.Key_Enter), (_Key.Key_Tab, _Key.Key_Backtab)
_SIDEWAYS, _UPS_AND_DOWNS = (
    (_Key.Key_Left, _Key.Key_Right),
    (_Key.Key_Up, _Key.Key_Down, _Key.Key_PageUp, _Key.Key_PageDown),
)
_Selection = QItemSelectionModel.SelectionFlag


class CellKeys(QObject):
    """Qt's own Tab opens the next cell's editor, and what is typed then joins that cell's old text."""

    def __init__(self, grid: "Grid") -> None:
        super().__init__(grid)
        self._grid = grid
        # After F2 or a double click left and right move the caret. After plain typing they leave the cell.
        self._is_amending = False
        # Where a run of Tabs began, for Enter to return to.
        self._first_column: int | None = None
        grid.selectionModel().currentChanged.connect(self._end_run)

    def watch(self, editor: QWidget, *, is_amending: bool) -> None:
        self._is_amending = is_amending
        editor.installEventFilter(self)
        if is_amending and isinstance(editor, QLineEdit):
            editor.end(False)

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent) or not isinstance(editor, QWidget):
            return False
        key, grid = event.key(), self._grid
        if key == _Key.Key_F2:
            self._is_amending = not self._is_amending
            return True
        is_leaving = key in _UPS_AND_DOWNS or (key in _SIDEWAYS and not self._is_amending)
        is_leaving &= not isinstance(editor, QComboBox)
        if not (key in _ENTERS or key in _TABS or is_leaving):
            return False
        fills = key in _ENTERS and bool(event.modifiers() & _Modifier.ControlModifier)
        is_taken = grid.commit(editor, to_selection=fills)
        grid.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        if is_taken and not fills:
            grid.keyPressEvent(event)
        return True

    def press(self, event: QKeyEvent) -> bool:
        """With no editor open. False where the key is none of these."""
        grid, key = self._grid, event.key()
        at, is_back = grid.currentIndex(), key == _Key.Key_Backtab or bool(event.modifiers() & _Modifier.ShiftModifier)
        if not at.isValid() or not self._typed_columns(at.row()) or event.modifiers() & _Modifier.AltModifier:
            return False
        step = -1 if is_back else 1
        if key == _Key.Key_F6:
            return grid.leave(forward=not is_back)
        if key in (*_ENTERS, *_TABS) and self._step_within_selection(step, is_down=key in _ENTERS):
            return True
        if key in _TABS:
            return self._tab(at, step) or grid.leave(forward=not is_back)
        if key in _ENTERS:
            column = at.column() if self._first_column is None or is_back else self._first_column
            row = self._next_row(at.row(), step)
            self._grid.go_to_cell(at.row() if row is None else row, column)
            self._first_column = None
            return True
        if key == _Key.Key_Delete and grid.can_type_in(at):
            grid.clear_selected()
            return True
        if key == _Key.Key_Backspace and grid.can_type_in(at):
            grid.edit(at)
            self._is_amending, editor = False, grid.indexWidget(at)
            if field := editor.lineEdit() if isinstance(editor, QComboBox) else editor:
                field.setProperty("text", "")
            return True
        return False

    def _tab(self, at: QModelIndex, step: int) -> bool:
        """Over cells that cannot be typed in, and from the end of a row to the next."""
        first = at.column() if self._first_column is None else self._first_column
        ahead = [column for column in self._typed_columns(at.row())[::step] if (column - at.column()) * step > 0]
        if ahead:
            self._grid.go_to_cell(at.row(), ahead[0])
            self._first_column = first
            return True
        if (row := self._next_row(at.row(), step)) is None:
            return False
        self._grid.go_to_cell(row, (self._typed_columns(row) or [at.column()])[::step][0])
        return True

    def _step_within_selection(self, step: int, *, is_down: bool) -> bool:
        grid = self._grid
        if grid.types_into_every_row:
            return False
        order = (lambda each: (each.column(), each.row())) if is_down else (lambda each: (each.row(), each.column()))
        cells = sorted(grid.selectedIndexes(), key=order)
        if len(cells) < 2 or grid.currentIndex() not in cells:
            return False
        following = cells[(cells.index(grid.currentIndex()) + step) % len(cells)]
        grid.selectionModel().setCurrentIndex(following, _Selection.NoUpdate)
        return True

    def _typed_columns(self, row: int) -> list[int]:
        model = self._grid.grid_model
        return [column for column in range(model.columnCount()) if model.cell(row, column).editable is not None]

    def _next_row(self, row: int, step: int) -> int | None:
        step *= self._grid.row_step
        rows = range(row + step, self._grid.grid_model.rowCount() if step > 0 else -1, step)
        return next((each for each in rows if not self._grid.isRowHidden(each)), None)

    def _end_run(self) -> None:
        self._first_column = None
