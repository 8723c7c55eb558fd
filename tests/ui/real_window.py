"""The stories of test_real_keys.py. Each needs a process of its own, since Qt chooses its display once."""

import subprocess
import sys
import time
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QApplication

from tests.support import SAMPLES, records
from ui import theme
from ui.pages.uncertainty.ranges.bars import RangeBars
from ui.window import MainWindow


class Desk:
    def __init__(self, folder):
        self.window = MainWindow(QSettings(str(folder / "preferences.ini"), QSettings.Format.IniFormat), folder)
        self._marks = []
        QShortcut("F12", self.window, lambda: self._marks.append(True))
        self.window.show()
        self.window.open_file(SAMPLES / "distribution-centres.xlsx")
        self.wait(lambda: self.window.document.study and self.window.windowHandle().isExposed())
        # There is no window manager to give it the focus.
        subprocess.run(["xdotool", "windowfocus", str(int(self.window.winId()))], check=True)
        self.wait(self.window.isActiveWindow)

    def wait(self, condition):
        deadline = time.monotonic() + 120
        while QApplication.processEvents() or not condition():
            assert time.monotonic() < deadline
            time.sleep(0.005)

    def send(self, *arguments):
        """F12 comes after them, and shows that all have arrived."""
        self._marks.clear()
        for each in (arguments, ("key", "F12")):
            process = subprocess.Popen(["xdotool", *map(str, each)])
            self.wait(lambda process=process: process.poll() is not None)
        self.wait(lambda: self._marks and self.window.document.is_checked)

    def click(self, grid, row, column):
        point = grid.viewport().mapToGlobal(grid.visualRect(grid.model().index(row, column)).center())
        self.send("mousemove", point.x(), point.y(), "click", 1)

    def type(self, text, delay=0):
        self.send("type", "--delay", delay, text)

    def rows(self, sheet, *columns):
        return [tuple(row.get(name) for name in columns) for row in records(self.window.document.study, sheet)]


def typing_rows(desk):
    grid = desk.window.data_page.grid
    desk.click(grid, 0, 1)
    desk.type("400000\t9000\r1\t2\r")
    desk.type("3\t4\r", delay=150)
    desk.click(grid, 6, 0)
    desk.type("Prague\t200000\rBrno\rLinz\r")
    sites = desk.rows("Sites", "Site", "Fixed cost", "Capacity")
    assert sites[:3] == [("Antwerp", 400_000, 9000), ("Kassel", 1, 2), ("Lyon", 3, 4)], sites
    assert sites[6:] == [("Prague", 200_000, None), ("Brno", None, None), ("Linz", None, None)], sites
    desk.send("key", "--delay", 0, "Up", "F2", "x", "Return", "9", "Escape", "ctrl+z", "ctrl+z", "ctrl+y", "ctrl+y")
    assert desk.rows("Sites", "Site")[-1] == ("Linzx",), desk.rows("Sites", "Site")


def typing_ranges(desk):
    desk.window.show_page("Uncertainty")
    desk.window.uncertainty_page.tabs.setCurrentIndex(1)
    bars = desk.window.findChild(RangeBars)
    desk.wait(lambda: bars.isVisible() and bars.indices)
    desk.click(bars, 0, 2)
    desk.type("100\t9000\r200\t8000\r")
    ends = [[bars.grid_model.cell(row, column).editable for column in (2, 4)] for row in (0, 1)]
    assert ends == [["100", "9000"], ["200", "8000"]], ends
    assert {(100, 9000), (200, 8000)} <= set(desk.rows("Ranges", "Low", "High"))


def typing_a_schedule(desk):
    window, solving = desk.window, desk.window.workspace.solving
    window.open_file(SAMPLES / "wheat-by-barge.xlsx")
    desk.wait(lambda: not window.document.reader.is_busy)
    desk.send("key", "F5")
    desk.wait(lambda: solving.results and not solving.is_running)
    window.plans_page.tabs.go_to(tab := window.plans_page.decisions)
    desk.send("key", "shift")
    names = [each[0] for each in tab.grid.schedule.names[:3]]
    desk.click(tab.grid, 1, 1)
    # The copy's rows appear between these keys.
    desk.type("11\r12\r")
    desk.type("13\r", delay=100)
    [copy] = solving.variations
    assert [copy.locked[name] for name in names] == [11, 12, 13], copy


if __name__ == "__main__":
    theme.follow_system(QApplication())
    desk = Desk(Path(sys.argv[2]))
    try:
        globals()[sys.argv[1]](desk)
    finally:
        desk.window.close_without_asking()
