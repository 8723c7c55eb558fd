"""Answers laid out as cards: the words on the left, and the chart or the table on the right."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHeaderView, QWidget

from planner.desktop.presentation import Cell, Exhibit, FigureTable, Reply, text_of
from ui import theme
from ui.charts.exhibits import ExhibitChart
from ui.widgets.basics import STRETCH, clear, column, holder, label, row
from ui.widgets.tables import Grid, Heading, Shown

_MOST_ROWS_IN_SIGHT = 12


class ExhibitCard(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.replies: Sequence[Reply] = ()
        self.chart, self.grid = ExhibitChart(), Grid("Figures")
        self._texts = column(spacing=3)
        self._words = holder(self._texts)
        self._top = row(self._words, self.chart, spacing=28)
        self._top.setStretch(0, 2)
        self._top.setStretch(1, 3)
        self._layout = column(self._top, self.grid, spacing=12, margin=14)
        self.setLayout(self._layout)

    def show_exhibit(self, exhibit: Exhibit, currency: str) -> None:
        if exhibit.replies != self.replies:
            self._show_replies(exhibit.replies)
        self._words.setVisible(bool(exhibit.replies))
        self.chart.setVisible((chart := exhibit.telling_chart) is not None)
        if chart:
            self.chart.show_chart(chart, currency)
        table = None if exhibit.table is None or (exhibit.table.repeats_chart and chart) else exhibit.table
        self.grid.setVisible(table is not None)
        if table:
            self._show_table(table)

    def _show_replies(self, replies: Sequence[Reply]) -> None:
        self.replies = replies
        clear(self._texts)
        for position, reply in enumerate(replies):
            self._texts.addSpacing(14 * bool(position))
            for text, role in ((reply.question, "strong"), (reply.answer, "answer"), (reply.small_print, "small")):
                if text:
                    line = label(text, role, wrap=True)
                    line.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                    self._texts.addWidget(line)
        self._texts.addStretch(1)

    def _show_table(self, table: FigureTable) -> None:
        def cell(position: int, at: int) -> Shown:
            content = table.rows[position][at]
            is_failure = isinstance(content, Cell) and content.is_failure
            return Shown(text_of(content), theme.colours().error_fill if is_failure else "")

        grid = self.grid
        headings = [Heading(text, at > 0) for at, text in enumerate(table.headings)]
        grid.show_cells(headings, range(len(table.rows)), cell)
        # Too many columns to share the width keep their own, and scroll.
        is_wide = len(headings) > 7
        grid.horizontalHeader().setSectionResizeMode(
            QHeaderView.ResizeMode.Interactive if is_wide else QHeaderView.ResizeMode.Stretch
        )
        rows = min(len(table.rows), _MOST_ROWS_IN_SIGHT) * grid.verticalHeader().defaultSectionSize()
        grid.setFixedHeight(rows + grid.horizontalHeader().sizeHint().height() + 2 + 12 * is_wide)


class Exhibits(QWidget):
    """Cards are kept and filled again, since an answer grows many times a second."""

    # A point of a curve was chosen.
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._cards: list[ExhibitCard] = []
        self._shown = 0
        self._layout = column(STRETCH, spacing=10)
        self.setLayout(self._layout)

    @property
    def cards(self) -> list[ExhibitCard]:
        return self._cards[: self._shown]

    def show_exhibits(self, exhibits: Sequence[Exhibit], currency: str) -> None:
        while len(self._cards) < len(exhibits):
            card = ExhibitCard()
            card.chart.chosen.connect(self.chosen)
            self._layout.insertWidget(len(self._cards), card)
            self._cards.append(card)
        self._shown = len(exhibits)
        for position, card in enumerate(self._cards):
            card.setVisible(position < len(exhibits))
        for card, exhibit in zip(self._cards, exhibits, strict=False):
            card.show_exhibit(exhibit, currency)
