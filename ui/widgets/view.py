"""A part of the window that redraws itself from the current state."""

import sys
from abc import abstractmethod

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget


class View(QWidget):
    """Redraws once for any burst of changes, and not at all while it is out of sight."""

    def __init__(self) -> None:
        super().__init__()
        self._is_outdated = True
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self.catch_up)

    @abstractmethod
    def redraw(self) -> None: ...

    def invalidate(self) -> None:
        self._is_outdated = True
        self._timer.start()

    def showEvent(self, event: QShowEvent) -> None:
        try:
            self.catch_up()
        except Exception:
            # PySide crashes on an error that leaves a show event.
            sys.excepthook(*sys.exc_info())
        super().showEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()
        super().changeEvent(event)

    def catch_up(self) -> None:
        if self._is_outdated and self.isVisible():
            self._is_outdated = False
            self.redraw()
