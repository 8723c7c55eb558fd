"""Each value of a quantity as a bar, with ends to drag or to type."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPen, QUndoStack
from PySide6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from planner.desktop.uncertainty import EditError, split_groups
from planner.study.wording import number
from ui import theme
from ui.charts.dragging import snapped
from ui.pages.uncertainty.entry import HINT, plain, typed_values
from ui.pages.uncertainty.ranges.state import SetState
from ui.widgets.tables import Grid, Heading, Index, Shown

_NAME, _BASE, _LOW, _BAR, _HIGH, _GROUP = range(6)
_INSET = 12
_KEY_STEP = 0.05


class RangeBars(Grid):
    def __init__(self, state: SetState, history: QUndoStack) -> None:
        super().__init__("Ranges", history)
        self._state = state
        self.indices: list[int] = []
        # The bars' common scale runs from nothing to this many times the base.
        self._reach = 2.0
        self._held: tuple[int, bool | None] | None = None
        self.setShowGrid(False)
        # The end of a name often tells it from the others.
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setMouseTracking(True)
        self.setSelectionBehavior(Grid.SelectionBehavior.SelectRows)
        self.setItemDelegateForColumn(_BAR, _BarDelegate(self))
        self.edited.connect(self._type_into)

    @property
    def chosen(self) -> list[int]:
        return [self.indices[row] for row in self.selected_rows()]

    def refresh(self, indices: list[int]) -> None:
        draft, colours, space = self._state.draft, theme.colours(), self._state.draft.space
        self.indices = indices
        if self._held is None:
            widest = max((draft.span(index).high / self._unit(index) for index in indices), default=1)
            self._reach = (
                1.0 if indices and space.value(indices[0]).quantity.field.highest <= 1 else max(2.0, 1.15 * widest)
            )

        def cell(row: int, column: int) -> Shown:
            index = indices[row]
            span, base, value, fault = (
                draft.span(index),
                float(space.base[index]),
                space.value(index),
                draft.fault(index),
            )
            fill = colours.error_fill * bool(fault)
            if column == _NAME:
                parts = (value.item_name, space.periods[value.period] * (len(space.periods) > 1))
                return Shown(" @ ".join(filter(None, parts)) or value.quantity.name, fill, fault)
            if column in (_LOW, _HIGH):
                end = span.low if column == _LOW else span.high
                return Shown(number(end), fill, fault or HINT, editable=plain(end), is_quiet=end == base)
            if column == _GROUP:
                groups = "; ".join(span.groups)
                return Shown(groups, fill, "Type a name to give these values a budget of their own.", editable=groups)
            tip = "Drag an end. By key: Alt+← and Alt+→ move High, and with Shift, Low."
            return Shown(number(base), fill, is_quiet=True) if column == _BASE else Shown("", fill, fault or tip)

        headings = [
            Heading("Value"),
            Heading("Base", True),
            Heading("Low", True),
            Heading(""),
            Heading("High"),
            Heading("Group"),
        ]
        self.show_cells(headings, range(len(indices)), cell, widths=[150, 66, 66, 200, 66, 90])
        self.stretch_column(_BAR)

    def pixel_of(self, row: int, level: float) -> QPoint:
        track = self._track(row)
        return QPoint(
            round(track.left() + track.width() * level / (self._reach * self._unit(self.indices[row]))),
            round(track.center().y()),
        )

    def paint_bar(self, painter: QPainter, row: int) -> None:
        draft, colours, index = self._state.draft, theme.colours(), self.indices[row]
        span, track = draft.span(index), self._track(row)
        low, base, high = (
            QPointF(self.pixel_of(row, level)) for level in (span.low, float(draft.space.base[index]), span.high)
        )
        colour = QColor(
            colours.error if draft.fault(index) else colours.accent if span.low != span.high else colours.strong_border
        )
        painter.save()
        painter.setClipRect(track.adjusted(-_INSET, 0, _INSET, 0))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colours.border), 2))
        painter.drawLine(QPointF(track.left(), base.y()), QPointF(track.right(), base.y()))
        painter.setPen(QPen(colour, 5))
        painter.drawLine(low, high)
        painter.setPen(QPen(QColor(colours.muted), 1.5))
        painter.drawLine(base - QPointF(0, 7), base + QPointF(0, 7))
        painter.setPen(QPen(colour, 2))
        painter.setBrush(QColor(colours.surface))
        for end in (low, high):
            painter.drawEllipse(end, 5, 5)
        painter.restore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = self.indexAt(event.position().toPoint())
        is_on_bar = at.column() == _BAR and event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
        if not is_on_bar or at.row() not in self.selected_rows():
            super().mousePressEvent(event)
        if is_on_bar:
            self._held = (at.row(), None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            is_on_bar = self.indexAt(event.position().toPoint()).column() == _BAR
            self.viewport().setCursor(Qt.CursorShape.SizeHorCursor if is_on_bar else Qt.CursorShape.ArrowCursor)
            super().mouseMoveEvent(event)
            return
        row, is_high = self._held
        index, track, base = self.indices[row], self._track(row), self._state.settled.space.base
        pixel = self._reach * self._unit(index) / track.width()
        level = snapped((event.position().x() - track.left()) * pixel, pixel)
        if is_high is None and abs(level - base[index]) > 2 * pixel:
            # The side on which the drag begins says which end is meant, even where the two ends coincide.
            self._held = (row, is_high := bool(level > base[index]))
        if is_high is not None:
            # The other selected bars follow in proportion.
            levels = [float(f"{level * self._unit(each) / self._unit(index):.6g}") for each in self.chosen]
            self._state.drag_end(self.chosen, is_high, levels)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        has_dragged = self._held is not None and self._held[1] is not None
        self._held = None
        if has_dragged:
            self._state.drop("Change range")
        else:
            super().mouseReleaseEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_sideways = event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right)
        is_high = not event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if is_sideways and event.modifiers() & Qt.KeyboardModifier.AltModifier and self.chosen:
            draft, step = self._state.settled, _KEY_STEP * (1 if event.key() == Qt.Key.Key_Right else -1)
            ends = (draft.span(each).high if is_high else draft.span(each).low for each in self.chosen)
            levels = [
                float(f"{end + step * self._unit(each):.12g}") for end, each in zip(ends, self.chosen, strict=True)
            ]
            self._state.drag_end(self.chosen, is_high, levels)
            self._state.drop("Change range")
        else:
            super().keyPressEvent(event)

    def _track(self, row: int) -> QRectF:
        return QRectF(self.visualRect(self.grid_model.index(row, _BAR))).adjusted(_INSET, 0, -_INSET, 0)

    def _unit(self, index: int) -> float:
        """The base, or where that is nothing, the quantity's largest."""
        space = self._state.settled.space
        quantity = space.value(index).quantity
        if quantity.field.highest <= 1:
            return 1.0
        return float(space.base[index] or quantity.base[np.isfinite(quantity.base)].max() or 1)

    def _type_into(self, rows: list[int], column: int, text: str) -> None:
        draft, indices = self._state.settled, [self.indices[row] for row in rows]
        if column == _GROUP:
            spans = [replace(draft.span(index), groups=split_groups(text)) for index in indices]
        else:
            try:
                ends = typed_values(text, draft.space.base[indices]).tolist()
            except EditError as error:
                self._state.refused.emit(str(error))
                return
            pairs = zip(map(draft.span, indices), ends, strict=True)
            spans = [replace(span, low=end) if column == _LOW else replace(span, high=end) for span, end in pairs]
        edited = draft.with_spans(dict(zip(indices, spans, strict=True)))
        # A group's budget does not bind until the planner lowers it, however the group grows.
        limits, before = dict(draft.group_budgets), draft.groups
        for name, members in edited.groups.items():
            if column == _GROUP and limits.get(name, math.inf) >= len(before.get(name, members)):
                limits[name] = float(len(members))
        self._state.edit("Change group" if column == _GROUP else "Change range", replace(edited, group_budgets=limits))


class _BarDelegate(QStyledItemDelegate):
    def __init__(self, bars: RangeBars) -> None:
        super().__init__(bars)
        self._paint_bar = bars.paint_bar

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        self._paint_bar(painter, index.row())
