"""Take the pictures in docs/images: python docs/take_screenshots.py"""

import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QSettings
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QApplication

from planner.presentation.brief import brief_of
from planner.solving.options import Approach
from ui import theme
from ui.brief import pdf_of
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


def take_brief(pdf: bytes, folder: Path) -> None:
    subprocess.run(["pdftoppm", "-r", "55", "-png", "-", str(folder / "page")], input=pdf, check=True)
    pages = [QImage(str(path)) for path in sorted(folder.glob("page*.png"))]
    step = pages[0].width() + 8
    sheet = QImage(len(pages) * step + 8, pages[0].height() + 16, QImage.Format.Format_RGB32)
    sheet.fill(QColor(theme.LIGHT.strong_border))
    with QPainter(sheet) as painter:
        for at, page in enumerate(pages):
            painter.drawImage(8 + at * step, 8, page)
    sheet.save(str(IMAGES / "brief.png"))


def main() -> None:
    application = QApplication()
    theme.follow_system(application)
    theme.apply(application, theme.LIGHT)
    samples = {sample.title: sample.path for sample in shipped_samples()}
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(QSettings(f"{folder}/preferences.ini", QSettings.Format.IniFormat), Path(folder))
        window.resize(1366, 700)
        window.show()
        plans, solving = window.plans_page, window.workspace.solving

        def show(title: str, *, solved: bool = True) -> None:
            window.document.history.setClean()
            window.open_file(samples[title])
            settle(lambda: not window.document.reader.is_busy)
            if solved:
                window.commands.solve.trigger()

        def take(name: str) -> None:
            settle(lambda: not (solving.is_running or window.workspace.inquiring.is_busy))
            window.grab().save(str(IMAGES / f"{name}.png"))

        show("Distribution centres")
        take("plans")
        window.show_page("Insights")
        take("insights")
        assert solving.results is not None
        take_brief(pdf_of(brief_of(solving.results, window.workspace.inquiring.answers)), Path(folder))
        window.show_page("Uncertainty")
        window.uncertainty_page.tabs.setCurrentIndex(1)
        take("set-editor")
        window.show_page("Plans")
        plans.tabs.go_to(plans.decisions)
        settle()
        plans.decisions.maps.changed.emit(Approach.STOCHASTIC, {"Open: Lyon": 1.0})
        take("maps")

        for title, name in (("Island wind", "schedule"), ("Wheat by barge", "lanes")):
            show(title)
            plans.tabs.go_to(plans.decisions)
            take(name)
        window.show_page("Uncertainty")
        window.uncertainty_page.tabs.setCurrentIndex(0)
        settle()
        window.uncertainty_page.tree.state.select("Low, low")
        take("tree-editor")

        show("Coffee roaster", solved=False)
        take("solver-workbook")
        window.close()


if __name__ == "__main__":
    main()
