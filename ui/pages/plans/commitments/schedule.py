"""A schedule of all the plans, in which a cell can be clicked or typed over."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from planner.desktop.presentation import Schedule, Slot, decision_text
from planner.desktop.solving import PlanName
from planner.study.wording import localised
from ui import theme
from ui.drawing.slots import paint_slot
from ui.widgets.tables import Grid, Heading, Index, Shown

_WIDEST_LABEL, _WIDEST_PERIOD = 280, 120


class ScheduleGrid(Grid):
    # A plan, and the text for each of its decisions.
    typed = Signal(object, object)
    refused = Signal(str)
    types_into_every_row = False

    def __init__(self, is_switch: Callable[[str], bool]) -> None:
        super().__init__("Decisions")
        self.schedule: Schedule | None = None
        self._is_switch = is_switch
        self.setItemDelegate(_Delegate(self))
        self.setShowGrid(False)
        self.setVerticalScrollMode(Grid.ScrollMode.ScrollPerItem)
        # A long name keeps its period.
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.verticalHeader().setMaximumWidth(_WIDEST_LABEL)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.verticalHeader().setObjectName("items")
        self.verticalHeader().setMinimumSectionSize(12)
        self.horizontalHeader().setMinimumSectionSize(12)
        self.verticalScrollBar().valueChanged.connect(self._relabel)
        self.edited.connect(lambda rows, column, text: self._send([(self.slot_at(rows[0], column), text)]))

    def show_schedule(self, schedule: Schedule, follow: PlanName | None) -> None:
        """The current cell stays on its decision when rows come and go, in the plan to follow if there is one."""
        was, self.schedule = self.slot_at(self.currentIndex().row(), self.currentIndex().column()), schedule
        each, metrics = schedule.rows_each, self.fontMetrics()
        self.row_step = each

        def cell(row: int, column: int) -> Shown:
            if column == 0:
                return Shown(
                    schedule.plans[row % each].label if schedule.is_dated else schedule.items[row],
                    is_quiet=schedule.is_dated,
                )
            slot = schedule.slot(row, column - 1)
            if slot.is_later or not slot.name:
                return Shown(slot.text, tip=f"{slot.name}\nThis waits for news." * slot.is_later)
            text = decision_text(slot.name, slot.value)
            typed = text if text.isalpha() else localised(f"{slot.value:.15g}")
            return Shown(slot.text, tip=f"{slot.name}\n{slot.plan.label}: {text}", editable=typed)

        first = Heading("Plan" if schedule.is_dated else schedule.noun)
        headings = [first, *(Heading(text, is_centred=True) for text in schedule.headings)]
        self.verticalHeader().setVisible(schedule.is_dated)
        self.verticalHeader().setDefaultSectionSize(metrics.height() + (6 if schedule.is_dated else 12))
        self.show_cells(headings, self._labels(), cell)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        if schedule.is_dated:
            self._share_width()
        else:
            self.stretch_column(0)
            for column in range(1, len(headings)):
                self.setColumnWidth(column, max(96, self.columnWidth(column)))
        if was and self.state() != Grid.State.EditingState:
            self._return_to(was.name, follow or was.plan)

    def _labels(self) -> list[str]:
        """An item is named on its first row in sight."""
        assert self.schedule is not None
        each, top = self.schedule.rows_each, self.verticalScrollBar().value()
        return [self.schedule.items[row // each] * (not row % each or row == top) for row in range(len(self.schedule))]

    def _relabel(self) -> None:
        if self.schedule and self.schedule.is_dated and len(self.schedule) == self.grid_model.rowCount():
            self.grid_model.row_labels = self._labels()
            self.verticalHeader().viewport().update()

    def _share_width(self) -> None:
        assert self.schedule is not None
        schedule, measure = self.schedule, self.fontMetrics().horizontalAdvance
        rows = range(0, len(schedule), 1 + len(schedule) // 20)
        texts = [schedule.slot(row, at).text for row in rows for at in range(len(schedule.periods))]
        needed = max(map(measure, [*texts, *schedule.periods])) + 14
        room = self.width() - self.verticalHeader().sizeHint().boundedTo(self.verticalHeader().maximumSize()).width()
        width = min(_WIDEST_PERIOD, max(needed, (room - self.columnWidth(0) - 14) // len(schedule.periods)))
        for column in range(len(schedule.periods)):
            self.setColumnWidth(1 + column, width)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.schedule and self.schedule.is_dated:
            self._share_width()

    def _return_to(self, name: str, plan: PlanName) -> None:
        assert self.schedule is not None
        schedule = self.schedule
        item = next((at for at, names in enumerate(schedule.names) if name in names), None)
        if item is not None and plan in schedule.plans:
            at, period = schedule.plans.index(plan), list(schedule.names[item]).index(name)
            place = (item * schedule.rows_each + at, 1 + period) if schedule.is_dated else (item, 1 + at)
            if place != (self.currentIndex().row(), self.currentIndex().column()):
                self.go_to_cell(*place)

    def slot_at(self, row: int, column: int) -> Slot | None:
        """None for a cell that is no decision of today."""
        schedule = self.schedule
        if schedule is None or not (0 <= row < len(schedule) and 0 < column <= len(schedule.headings)):
            return None
        slot = schedule.slot(row, column - 1)
        return slot if slot.name and not slot.is_later else None

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        at = self.indexAt(event.position().toPoint())
        if event.button() == Qt.MouseButton.LeftButton and not event.modifiers() and at == self.currentIndex():
            self._act()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.state() != Grid.State.EditingState:
            self.catch_up()
            self._act()
        else:
            super().keyPressEvent(event)

    def fill_selection(self, text: str) -> None:
        self._send([(slot, text) for slot in self._selected()])

    def keyboardSearch(self, text: str) -> None:
        """Typing has reached a cell that takes none. Qt would jump to one that begins alike."""
        self.refused.emit("Only today’s decisions can be changed here. Grey figures wait for news.")

    def fill_downwards(self) -> None:
        """The row above is another plan's."""

    def paste(self, rows: list[list[str]]) -> None:
        """Into the current cell's plan, as one change."""
        at, schedule = self.currentIndex(), self.schedule
        if schedule:
            self._send(
                [
                    (self.slot_at(at.row() + down * schedule.rows_each, at.column() + across), text)
                    for down, texts in enumerate(rows)
                    for across, text in enumerate(texts if schedule.is_dated else texts[:1])
                ]
            )

    def _selected(self) -> list[Slot]:
        """Of the current cell's plan, starting with that cell."""
        cells = (self.slot_at(each.row(), each.column()) for each in (self.currentIndex(), *self.selectedIndexes()))
        slots = list(dict.fromkeys(filter(None, cells)))
        return [slot for slot in slots if slot.plan == slots[0].plan]

    def _act(self) -> None:
        """Turn switches over, or open a number for typing."""
        slots = self._selected()
        if slots and all(self._is_switch(slot.name) for slot in slots):
            self.fill_selection("0" if slots[0].value else "1")
        elif len(slots) == 1 and self.state() != Grid.State.EditingState:
            self.edit(self.currentIndex(), Grid.EditTrigger.AllEditTriggers)
            if isinstance(editor := self.indexWidget(self.currentIndex()), QLineEdit):
                editor.selectAll()

    def _send(self, entries: list[tuple[Slot | None, str]]) -> None:
        if slots := [(slot, text) for slot, text in entries if slot]:
            self.typed.emit(slots[0][0].plan, {slot.name: text for slot, text in slots})


class _Delegate(QStyledItemDelegate):
    def __init__(self, grid: ScheduleGrid) -> None:
        super().__init__(grid)
        self._grid = grid

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        schedule, colours, box = self._grid.schedule, theme.colours(), QRectF(option.rect)
        if schedule is None or index.column() == 0:
            super().paint(painter, option, index)
        painter.save()
        if schedule and schedule.rows_each > 1 and index.row() and not index.row() % schedule.rows_each:
            painter.fillRect(QRectF(box.left(), box.top(), box.width(), 1), QColor(colours.strong_border))
            box.setTop(box.top() + 2)
        if schedule and index.column():
            paint_slot(painter, box, schedule.slot(index.row(), index.column() - 1), colours)
            if option.state & QStyle.StateFlag.State_Selected:
                painter.setPen(QPen(QColor(colours.accent), 2, Qt.PenStyle.DotLine))
                painter.setBrush(theme.faded(colours.selection, 0.3))
                painter.drawRect(box.adjusted(1, 1, -1, -1))
        painter.restore()
