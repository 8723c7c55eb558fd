"""Take the pictures in docs/images: python docs/take_screenshots.py"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QSettings
from PySide6.QtWidgets import QApplication

from ui import theme
from ui.window import MainWindow
from ui.workspace.samples import shipped_samples

IMAGES = Path(__file__).with_name("images")


def settle(is_ready: Callable[[], bool] = lambda: True) -> None:
    calm_until = time.monotonic() + 0.4
    while time.monotonic() < calm_until:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.01)
        if not is_ready():
            calm_until = time.monotonic() + 0.4


def main() -> None:
    application = QApplication()
    theme.follow_system(application)
    theme.apply(application, theme.LIGHT)
    samples = {sample.title: sample.path for sample in shipped_samples()}
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(QSettings(f"{folder}/preferences.ini", QSettings.Format.IniFormat), Path(folder))
        window.resize(1366, 700)
        window.show()
        window.open_file(samples["Distribution centres"])
        settle(lambda: not window.document.reader.is_busy)
        window.commands.solve.trigger()
        settle(lambda: not window.workspace.solving.is_running)
        window.grab().save(str(IMAGES / "plans.png"))
        window.show_page("Insights")
        settle(lambda: not window.workspace.inquiring.is_busy)
        window.grab().save(str(IMAGES / "insights.png"))
        window.show_page("Uncertainty")
        window.uncertainty_page.tabs.setCurrentIndex(1)
        settle()
        window.grab().save(str(IMAGES / "set-editor.png"))

        window.open_file(samples["Wheat by barge"])
        settle(lambda: not window.document.reader.is_busy)
        window.show_page("Uncertainty")
        window.uncertainty_page.tabs.setCurrentIndex(0)
        settle()
        window.uncertainty_page.tree.state.select("Low, low")
        settle()
        window.grab().save(str(IMAGES / "tree-editor.png"))

        window.open_file(samples["Coffee roaster"])
        settle(lambda: not window.document.reader.is_busy)
        window.grab().save(str(IMAGES / "solver-workbook.png"))
        window.close()


if __name__ == "__main__":
    main()
