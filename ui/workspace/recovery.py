"""Unsaved work, kept on disk until it is saved or deliberately discarded."""

import uuid
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from ui.workspace.document import Document
from ui.workspace.jobs import Worker

if TYPE_CHECKING:
    from planner.desktop.files import Saved

_MILLISECONDS_AFTER_AN_EDIT = 5_000


class Recovery(QObject):
    """Each window locks its own copy, so a copy whose lock is free belongs to a window that died."""

    failed = Signal(str)

    def __init__(self, folder: Path, document: Document, snapshot: Callable[[], "Saved"], parent: QObject) -> None:
        super().__init__(parent)
        self.copy = folder / f"{uuid.uuid4().hex}.hedgeplan"
        self._document, self._snapshot = document, snapshot
        self._lock = _lock_of(self.copy)
        self.writer = Worker(self)
        self.timer = QTimer(self, singleShot=True, interval=_MILLISECONDS_AFTER_AN_EDIT)
        self.timer.timeout.connect(self.keep)
        for signal in (document.history.indexChanged, document.opened, document.history.cleanChanged, document.touched):
            signal.connect(self._schedule)

    def orphans(self) -> list[Path]:
        """The latest first."""
        found = []
        for path in self.copy.parent.glob("*.hedgeplan"):
            if path != self.copy and (lock := _lock_of(path)).tryLock(0):
                lock.unlock()
                found.append(path)
        return sorted(found, key=lambda path: path.stat().st_mtime, reverse=True)

    def take_over(self, orphan: Path) -> None:
        """The recovered copy becomes ours, so there is never a moment without one."""
        self.writer.close()
        self._lock.tryLock(0)
        orphan.replace(self.copy)

    def discard(self) -> None:
        self.timer.stop()
        self.writer.close()
        if self._lock.isLocked():
            self.copy.unlink(missing_ok=True)
            self._lock.unlock()

    def _schedule(self) -> None:
        if not self._document.is_modified:
            self.discard()
        elif not self.timer.isActive():  # Not restarted, or steady editing would never be kept.
            self.timer.start()

    def keep(self) -> None:
        from planner.desktop.files import write_study

        if self.writer.is_busy:
            self.timer.start()
            return
        try:
            self.copy.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            self._complain(f"{error.strerror}.")
            return
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        self.writer.start(partial(write_study, self._snapshot(), self.copy), lambda _: None, self._complain)

    def _complain(self, reason: str) -> None:
        self.failed.emit(f"Your changes could not be autosaved, so save them yourself soon. {reason}")


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    # Stale only once its process is gone, however long that has run.
    lock.setStaleLockTime(0)
    return lock
