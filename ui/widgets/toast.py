"""News that floats over the foot of the page, and goes by itself."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QWidget

from planner.study.findings import Severity
from ui.widgets.basics import PAGE_MARGIN, Banner

_WIDEST = 760
_MILLISECONDS_AT_LEAST, _MILLISECONDS_A_LETTER = 8_000, 70


class Toast(Banner):
    def __init__(self) -> None:
        super().__init__(Severity.NOTE, closable=True)
        self.setObjectName("toast")
        self.timer = QTimer(self, singleShot=True)
        self.timer.timeout.connect(self._expire)

    def float_over(self, page: QWidget) -> None:
        self.setParent(page)
        self.hide()
        page.installEventFilter(self)

    def say(self, text: str, action: str = "", on_click: Callable[[], object] | None = None) -> None:
        super().say(text, action, on_click)
        self._place()
        self.timer.start(_MILLISECONDS_AT_LEAST + _MILLISECONDS_A_LETTER * len(text))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _place(self) -> None:
        if page := self.parentWidget():
            wanted = self.fontMetrics().horizontalAdvance(self.text + self.button.text()) + 140
            width = min(wanted, _WIDEST, page.width() - 2 * PAGE_MARGIN)
            height = self.heightForWidth(width)
            self.setGeometry(
                page.width() - width - 2 * PAGE_MARGIN, page.height() - height - 2 * PAGE_MARGIN, width, height
            )
            self.raise_()

    def _expire(self) -> None:
        if self.underMouse() or self.isAncestorOf(self.window().focusWidget() or self.window()):
            self.timer.start()
        else:
            super().say("")
