"""Finding text in a table, and hiding the rows that lack it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QLineEdit

from planner.study.schema import fold
from planner.study.wording import count, counted
from ui import theme
from ui.widgets.basics import label, row, tool

if TYPE_CHECKING:
    from ui.widgets.tables import Grid

_ROWS_SEARCHED_AT_ONCE = 2_000
_MILLISECONDS_OF_PAUSE = 250


class FindBar(QFrame):
    """It sits in a margin at the top of its table, so that any table can have one wherever it is laid out."""

    def __init__(self, grid: "Grid") -> None:
        super().__init__(grid)
        self._grid = grid
        self._matches: list[tuple[int, int]] = []
        self._hidden: set[int] = set()
        self.text = QLineEdit(placeholderText="Find")
        self.text.setAccessibleName("Find")
        self.text.installEventFilter(self)
        self.is_filtering = QCheckBox("Filter")
        self.is_filtering.setToolTip("Show only the rows that match.")
        self.tally = label(role="small")
        close = QAction(theme.icon("close"), "", self)
        close.setToolTip("Close (Esc)")
        close.triggered.connect(self.put_away)
        closer = tool(close)
        closer.setAccessibleName("Close")
        layout = row(self.text, self.tally, self.is_filtering, closer, spacing=8)
        layout.setContentsMargins(0, 0, 0, 4)
        self.setLayout(layout)
        self._pause = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_PAUSE)
        self._pause.timeout.connect(self._search_and_go)
        self.text.textChanged.connect(self._search_soon)
        self.is_filtering.toggled.connect(self.search)
        self.hide()

    def bring_out(self) -> None:
        self._grid.setStyleSheet(f"QTableView {{ margin-top: {self.sizeHint().height()}px; }}")
        self.show()
        self.fit()
        self.text.setFocus()
        self.text.selectAll()

    def put_away(self) -> None:
        had_focus = self.isAncestorOf(self.window().focusWidget())
        self.text.clear()
        self.search()
        self._grid.setStyleSheet("")
        if had_focus:
            self._grid.setFocus()
        self.hide()

    def fit(self) -> None:
        self.setGeometry(0, 0, self._grid.width(), self.sizeHint().height())

    def search(self) -> None:
        """A blank row stays, since it is where a new one is typed."""
        self._pause.stop()
        grid, wanted, hidden = self._grid, fold(self.text.text()), set()
        rows = grid.grid_model.rowCount()
        self._matches = []
        for at in range(rows if wanted else 0):
            texts = grid.texts_in_row(at)
            found = [(at, column) for column, text in enumerate(texts) if wanted in fold(text)]
            self._matches += found
            if self.is_filtering.isChecked() and not found and any(map(str.strip, texts)):
                hidden.add(at)
        for at in hidden | self._hidden:
            if at < rows and grid.isRowHidden(at) != (at in hidden):
                grid.setRowHidden(at, at in hidden)
        self._hidden = hidden
        self.tally.setText(count(len(self._matches), "match", "matches") if wanted else "")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent):
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
                self.search()
                self._go(-1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1)
                return True
            if event.key() == Qt.Key.Key_Escape:
                self.put_away()
                return True
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Nothing typed here may reach the table."""
        if event.key() == Qt.Key.Key_Escape:
            self.put_away()

    def _search_soon(self) -> None:
        if self._grid.grid_model.rowCount() > _ROWS_SEARCHED_AT_ONCE:
            self._pause.start()
        else:
            self._search_and_go()

    def _search_and_go(self) -> None:
        self.search()
        self._go(0)

    def _go(self, step: int) -> None:
        """To the match after or before the current cell, or with 0 to the first from it on."""
        if not self._matches:
            return
        current = self._grid.currentIndex()
        here = (current.row(), current.column())
        before = sum(each <= here if step > 0 else each < here for each in self._matches)
        at = (before - (step < 0)) % len(self._matches)
        self._grid.go_to_cell(*self._matches[at])
        self.tally.setText(f"{counted(at + 1)} of {counted(len(self._matches))}")
