"""Start-up, and each sample from Solve to verdict, in a real window: python -m benchmarks.main_job"""

import statistics
import sys
import time

from benchmarks.measuring import median_run, print_row, run_python, verdict
from ui.workspace.samples import shipped_samples

# Prints the time of the first paint, and ends.
_PAINTED = """
import os, time
from PySide6.QtWidgets import QMainWindow
def painted(self, event): print(time.time(), flush=True); os._exit(0)
QMainWindow.paintEvent = painted
"""
_OUR_WINDOW = _PAINTED + "from ui.launch import main; main([])"
_EMPTY_WINDOW = (
    _PAINTED + "from PySide6.QtWidgets import QApplication as A; a = A(); w = QMainWindow(); w.show(); a.exec()"
)

# The planner takes a few seconds to choose a sample, and the solver warms up meanwhile.
_SOLVE = """
import sys, tempfile, time
from pathlib import Path
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication
from ui import theme
from ui.window import MainWindow
application = QApplication(); theme.follow_system(application)
folder = tempfile.TemporaryDirectory()
window = MainWindow(QSettings(folder.name + "/preferences.ini", QSettings.Format.IniFormat), Path(folder.name))
window.show(); window.warm_up(); window.open_file(Path(sys.argv[1]))
def solve():
    began = time.perf_counter()
    window.commands.solve.trigger()
    def finish():
        if not window.workspace.solving.is_running:
            application.processEvents()
            assert window.plans_page.headline.text() and window.workspace.solving.results.is_fully_evaluated
            print(time.perf_counter() - began)
            window.close_without_asking()
    window.workspace.solving.changed.connect(finish)
QTimer.singleShot(3000, solve)
application.exec()
"""
_LOAD_THE_STACK = "import highspy, openpyxl, pyomo.core, scipy.sparse"


def seconds_to_first_paint(script: str) -> float:
    def once() -> float:
        began = time.time()
        return float(run_python("-c", script).output) - began

    return statistics.median(once() for _ in range(5))


def main() -> int:
    ours, empty = seconds_to_first_paint(_OUR_WINDOW), seconds_to_first_paint(_EMPTY_WINDOW)
    targets = [ours <= 2]
    print(f"Window visible in {ours:.2f} s, {ours / empty:.1f}× an empty Qt window: {verdict(targets[0])}\n")
    stack = median_run("-c", _LOAD_THE_STACK).seconds
    print_row("Sample", "Solve to verdict (s)", "Peak (MB)", "Cold command (s)", "× loading the libraries", "Target")
    for position, sample in enumerate(shipped_samples()):
        runs = [run_python("-c", _SOLVE, str(sample.path)) for _ in range(3)]
        seconds, megabytes = statistics.median(float(run.output) for run in runs), max(run.megabytes for run in runs)
        cold = median_run("-c", "import planner, sys; planner.compare(sys.argv[1])", str(sample.path)).seconds
        targets.append(seconds <= (5 if position else 2) and megabytes < 500)
        print_row(sample.title, seconds, round(megabytes), cold, cold / stack, verdict(targets[-1]))
    return int(not all(targets))


if __name__ == "__main__":
    sys.exit(main())
