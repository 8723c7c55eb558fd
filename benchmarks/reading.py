"""Opening a large workbook in the window: python -m benchmarks.reading"""

import random
import sys
import tempfile
from pathlib import Path

from openpyxl import Workbook

from benchmarks.measuring import median_run, print_row, run_python, verdict

_CUSTOMERS = 200
# Prints the seconds from Open to the Data page, and the longest that the window went without answering meanwhile.
_OPEN = """
import sys, tempfile, time
from pathlib import Path
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication
from ui import application, theme
from ui.window import MainWindow
app = QApplication(); theme.follow_system(app); application.share_the_interpreter(app)
folder = tempfile.TemporaryDirectory()
window = MainWindow(QSettings(folder.name + "/preferences.ini", QSettings.Format.IniFormat), Path(folder.name))
window.show(); window.warm_up()
beats = []
def beat():
    beats.append(time.perf_counter())
    if window.document.problem:
        print(beats[-1] - beats[0], max(later - earlier for earlier, later in zip(beats, beats[1:])))
        timer.stop(); window.close_without_asking()
timer = QTimer(interval=10); timer.timeout.connect(beat)
QTimer.singleShot(3000, lambda: (beat(), window.open_file(Path(sys.argv[1])), timer.start()))
app.exec()
"""
_PANDAS = "import pandas, sys, time; began = time.perf_counter(); "
_PANDAS += "pandas.read_excel(sys.argv[1], sheet_name=None, engine='openpyxl'); print(time.perf_counter() - began)"


def write_workbook(path: Path, cells: int) -> None:
    dice, names = random.Random(0), [f"Store {number}" for number in range(_CUSTOMERS)]
    scenarios = ([f"S{row}", *(round(dice.uniform(50, 150), 1) for _ in names)] for row in range(cells // _CUSTOMERS))
    book = Workbook(write_only=True)
    sheets: dict[str, list[object]] = {
        "Sites": [["Site"], ["Hub"]],
        "Customers": [["Customer", "Demand"], *([name, 100] for name in names)],
        "Lanes": [["From", "To", "Cost"], *(["Hub", name, 1] for name in names)],
        "Scenarios": [["Scenario", *(f"Demand: {name}" for name in names)], *scenarios],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def main() -> int:
    print_row("Cells", "Open (s)", "Longest stall (ms)", "Peak (MB)", "× pandas.read_excel")
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        for cells in (50_000, 500_000):
            write_workbook(path := Path(folder, f"{cells}.xlsx"), cells)
            runs = [run_python("-c", _OPEN, str(path)) for _ in range(3)]
            seconds, stall = sorted(tuple(map(float, run.output.split())) for run in runs)[1]
            figures.append((seconds, stall, max(run.megabytes for run in runs)))
            peer = float(median_run("-c", _PANDAS, str(path)).output)
            print_row(f"{cells:,}", seconds, round(1000 * stall), round(figures[-1][2]), seconds / peer)
    (small, _, _), (large, stall, megabytes) = figures
    is_met = large <= 10 and megabytes < 1000 and stall < 0.5 and large <= 11 * small
    print(f"\nTen times the cells take {large / small:.1f}× as long. Targets: {verdict(is_met)}")
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
