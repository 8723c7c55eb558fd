"""The workbook with its sheets' tabs, a line about the current cell, and a key to the marks."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QRectF, QSignalBlocker
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QTabBar, QWidget

from planner.desktop.workbooks import MarkedWorkbook, Position, Region, Role
from ui.widgets.basics import STRETCH, ElidedLabel, column, holder, label, row, without_mnemonic
from ui.workbook.cells import CellsGrid, paint_mark

_KEY = (Role.TODAY, Role.LATER, Role.OBJECTIVE, Role.CONSTRAINT, Role.SOFT, Role.UNCERTAIN, Role.CHANGED)


class MarkSwatch(QWidget):
    def __init__(self, role: Role) -> None:
        super().__init__()
        self._role = role
        self.setFixedSize(20, 14)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_mark(painter, QRectF(self.rect()).adjusted(1, 1, -1, -1), self._role)


class WorkbookView(QWidget):
    def __init__(self, *, is_editable: bool = False) -> None:
        super().__init__()
        self.book: MarkedWorkbook | None = None
        self._faults: Collection[Position] = ()
        self._titles: list[str] = []
        self.grid = CellsGrid(is_editable=is_editable)
        self.about = ElidedLabel(role="muted")
        self.top_line = row(self.about)
        self.top_line.setStretch(0, 1)
        self.tabs = QTabBar(expanding=False)
        self.tabs.setAccessibleName("Your sheets")
        self._keys = {role: holder(row(MarkSwatch(role), label(role, "small"), spacing=4)) for role in _KEY}
        key = holder(row(*self._keys.values(), STRETCH, spacing=12))
        key.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setLayout(column(self.top_line, self.grid, self.tabs, key, spacing=4))
        self.tabs.currentChanged.connect(self._show_sheet)
        self.grid.selectionModel().currentChanged.connect(self._describe)

    def show_workbook(self, book: MarkedWorkbook, faults: Collection[Position] = ()) -> None:
        is_another = self.book is None or self.book.model is not book.model
        self.book, self._faults = book, faults
        if is_another:
            self._titles = book.titles
            with QSignalBlocker(self.tabs):
                while self.tabs.count():
                    self.tabs.removeTab(0)
                for title in self._titles:
                    self.tabs.addTab(without_mnemonic(title))
                self.tabs.setCurrentIndex(self._titles.index(book.model.sheet))
            self.tabs.setVisible(len(self._titles) > 1)
        for role, key in self._keys.items():
            key.setVisible(any(each is role for _, each in book.outlines))
        self._show_sheet()

    def go_to(self, regions: Sequence[Region]) -> None:
        if self.book and regions and (title := regions[0].sheet) in self.book.model.book.sheets:
            if title not in self._titles:
                self._titles.append(title)
                self.tabs.addTab(without_mnemonic(title))
                self.tabs.show()
            self.tabs.setCurrentIndex(self._titles.index(title))
            self.grid.select(regions)
            self.grid.setFocus()

    def _show_sheet(self) -> None:
        if self.book:
            self.grid.show_sheet(self.book, self._titles[self.tabs.currentIndex()], self._faults)
            self._describe()

    def _describe(self) -> None:
        book, cell = self.book, self.grid.current_cell
        parts = (
            (book.describe(cell), book.formula(cell))
            if book and cell
            else ("Click a cell to see its name and formula.",)
        )
        self.about.setText("  ·  ".join(filter(None, parts)))
