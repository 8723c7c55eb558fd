"""What happens on an error that nothing expected: it is logged, the study is kept, and the planner is told."""

import logging
import sys
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox

from planner.version import VERSION
from ui.window import MainWindow

_log = logging.getLogger(__name__)


class Mishaps(QObject):
    _happened = Signal(str)

    def __init__(self, window: MainWindow, log: Path) -> None:
        super().__init__(window)
        self.dialog: QMessageBox | None = None
        self._window, self._path, self._previous = window, log, sys.excepthook
        self._told: set[str] = set()
        self._handler = RotatingFileHandler(log, maxBytes=1_000_000, backupCount=1, encoding="utf-8", delay=True)
        self._handler.setFormatter(logging.Formatter(f"%(asctime)s Hedgeplan {VERSION} %(name)s: %(message)s"))
        with suppress(OSError):
            log.parent.mkdir(parents=True, exist_ok=True)
        logging.getLogger().addHandler(self._handler)
        # Queued, since the error may come from the middle of a paint, or from another thread.
        self._happened.connect(self._tell, Qt.ConnectionType.QueuedConnection)
        sys.excepthook = self._catch

    def close(self) -> None:
        sys.excepthook = self._previous
        logging.getLogger().removeHandler(self._handler)
        self._handler.close()

    def _catch(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        # An error in painting comes back with every repaint.
        if details not in self._told:
            self._told.add(details)
            with suppress(OSError):
                _log.error("Unexpected error\n%s", details)
            self._happened.emit(details)

    def _tell(self, details: str) -> None:
        if self._window.document.is_modified:
            self._window.workspace.recovery.keep()
        if self.dialog and self.dialog.isVisible():
            return
        self.dialog = QMessageBox(
            QMessageBox.Icon.Warning, "Hedgeplan", "Something went wrong unexpectedly.", parent=self._window
        )
        self.dialog.setTextFormat(Qt.TextFormat.PlainText)
        self.dialog.setInformativeText(
            f"Your study is still open, and nothing in it is lost. Save it "
            f"before you go on.\n\nThe details are in {self._path}"
        )
        self.dialog.setDetailedText(details)
        self.dialog.open()
