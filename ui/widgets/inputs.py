"""Fields that behave well in an editor where every change is an undo step."""

import re

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QMouseEvent, QValidator, QWheelEvent
from PySide6.QtWidgets import QAbstractItemView, QAbstractSpinBox, QApplication, QDoubleSpinBox, QLineEdit, QSlider


def finish_typing() -> None:
    """Enter what is half typed, before a command changes what it was typed for."""
    widget = QApplication.focusWidget()
    if isinstance(widget, QAbstractSpinBox):
        widget.interpretText()
    elif isinstance(widget, QLineEdit):
        table = viewport.parentWidget() if (viewport := widget.parentWidget()) else None
        # A cell's editor goes, and the keys that follow belong to its table.
        table.setFocus() if isinstance(table, QAbstractItemView) else widget.clearFocus()


class NumberBox(QDoubleSpinBox):
    """Reports a typed number once it is complete. While an arrow is held, `is_held` marks the changes as one."""

    released = Signal()

    def __init__(
        self, name: str, lowest: float, highest: float, value: float = 0, decimals: int = 0, suffix: str = ""
    ) -> None:
        super().__init__(decimals=decimals, minimum=lowest, maximum=highest, suffix=suffix)
        self.is_held = False
        self.setValue(value)
        self.setAccessibleName(name)
        self.setKeyboardTracking(False)
        self.setGroupSeparatorShown(True)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        meant = self._as_meant(text)
        verdict = super().validate(meant, position)
        if meant == text:
            return verdict
        state = verdict[0]
        return state if state == QValidator.State.Acceptable else QValidator.State.Intermediate, text, position

    def valueFromText(self, text: str) -> float:
        return super().valueFromText(self._as_meant(text))

    def fixup(self, text: str) -> str:
        return text if self._as_meant(text) != text else super().fixup(text)

    def _as_meant(self, text: str) -> str:
        """Qt drops a thousands separator wherever it stands, so in Germany a typed 2.5 would become 25."""
        decimal = self.locale().decimalPoint()
        other = re.escape("." if decimal == "," else ",")
        is_decimal = decimal not in text and re.search(rf"{other}(?!\d{{3}}(?!\d))|(?<![\d.,])0{other}", text)
        return re.sub(other, decimal, text) if is_decimal else text

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            is_history = event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
            if is_history and not self.lineEdit().isModified():
                # With nothing half typed, undo is the study's.
                event.ignore()
                return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.is_held = True
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.is_held = False
        self.released.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class Slider(QSlider):
    """`is_held` covers holding the track as well as dragging the handle. The wheel scrolls the page."""

    released = Signal()

    def __init__(self, name: str) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.is_held = False
        self.setAccessibleName(name)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        finish_typing()
        self.is_held = True
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.is_held = False
        self.released.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
