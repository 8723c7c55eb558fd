"""Starts the window."""

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QLocale, QObject, QSettings, QStandardPaths, QTimer
from PySide6.QtWidgets import QApplication

from planner.files.formats.calamine import keep_apart
from planner.study.wording import use_marks
from planner.version import VERSION
from ui import theme
from ui.mishaps import Mishaps
from ui.window import MainWindow


def run(path: Path | None) -> int:
    application = QApplication(sys.argv[:1])
    application.setApplicationName("Hedgeplan")
    application.setApplicationVersion(VERSION)
    theme.follow_system(application)
    if (system := QLocale.system()) != QLocale.c():
        use_marks(system.decimalPoint(), system.groupSeparator())
    share_the_interpreter(application)
    keep_apart()
    own_folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation))
    window = MainWindow(QSettings("Hedgeplan", "Hedgeplan"), own_folder / "recovery")
    Mishaps(window, own_folder / "hedgeplan.log")
    signal.signal(signal.SIGINT, lambda *_: window.close())
    window.show()
    # Once the window is on screen, so that loading the rest does not hold it back.
    QTimer.singleShot(50, window.warm_up)
    if path:
        window.open_file(path)
    return application.exec()


def share_the_interpreter(parent: QObject) -> None:
    """Make background threads safe and unobtrusive for the window."""
    # Every call from Qt into Python waits this long for a busy thread, and one repaint makes hundreds.
    sys.setswitchinterval(0.0005)

    def collect() -> None:
        due = [generation for generation in range(3) if gc.get_count()[generation] > gc.get_threshold()[generation]]
        if due:
            gc.collect(due[-1])

    # On this thread only, since a collection on a background thread would destroy widgets there.
    gc.disable()
    timer = QTimer(parent)
    timer.timeout.connect(collect)
    timer.start(500)
