"""Work off the window's thread."""

import logging
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from planner.study.findings import InputError

_Result = TypeVar("_Result")
_log = logging.getLogger(__name__)


class Worker(QObject):
    """Runs one kind of job. A new job supersedes the old one, whose late news is dropped."""

    busy_changed = Signal()
    _arrived = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._threads: list[threading.Thread] = []
        self._current: threading.Thread | None = None
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return self._current is not None

    def start(
        self, job: Callable[[], _Result], on_done: Callable[[_Result], None], on_failure: Callable[[str], None]
    ) -> None:
        def work() -> None:
            try:
                result = job()
            except InputError as error:
                self.post(self._finish, on_failure, error.advice)
            except Exception as error:
                _log.exception("A background job failed")
                self.post(
                    self._finish, on_failure, f"Something went wrong unexpectedly ({error!r}). Nothing was changed."
                )
            else:
                self.post(self._finish, on_done, result)

        self._current = threading.Thread(target=work, name="hedgeplan-job")
        self._threads = [*(thread for thread in self._threads if thread.is_alive()), self._current]
        self._current.start()
        self.busy_changed.emit()

    def post(self, callback: Callable[..., None], *arguments: Any) -> None:
        """From a job: call this on the window's thread, unless the job has been superseded."""
        self._arrived.emit(threading.current_thread(), lambda: callback(*arguments))

    def abandon(self) -> None:
        if self._current:
            self._current = None
            self.busy_changed.emit()

    def close(self) -> None:
        self._current = None
        for thread in self._threads:
            thread.join()

    def _deliver(self, sender: threading.Thread, call: Callable[[], None]) -> None:
        if sender is self._current:
            call()

    def _finish(self, callback: Callable[[Any], None], result: object) -> None:
        self._current = None
        callback(result)
        self.busy_changed.emit()
