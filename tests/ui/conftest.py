import gc
import multiprocessing
import threading

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QMessageBox

from tests.ui.driver import Driver
from ui import theme
from ui.window import MainWindow


@pytest.fixture(scope="session", autouse=True)
def _styled(qapp):
    theme.follow_system(qapp)


@pytest.fixture
def app(qtbot, qapp, tmp_path, monkeypatch):
    """A window to drive. The test fails if closing it leaves a thread or a process."""
    threads = set(threading.enumerate())
    gc.disable()
    window = MainWindow(QSettings(str(tmp_path / "preferences.ini"), QSettings.Format.IniFormat), tmp_path / "recovery")
    window.resize(1366, 700)
    window.show()
    with qtbot.waitActive(window):
        window.activateWindow()
    # A question that the test did not expect would wait for ever.
    monkeypatch.setattr(QMessageBox, "exec", lambda box: pytest.fail(f"Unexpected question: {box.text()}"))
    driver = Driver(window, qtbot, tmp_path, monkeypatch)
    yield driver
    window.close_without_asking()
    left_behind = [*multiprocessing.active_children(), *(set(threading.enumerate()) - threads)]
    window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()
    assert not left_behind
