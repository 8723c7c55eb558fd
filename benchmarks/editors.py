"""Scenario reduction, and dragging in a large tree: python -m benchmarks.editors"""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.measuring import print_row, run_python, verdict
from planner.checking.problem import check_study
from planner.files.tidy import write_tidy_workbook
from planner.study.tables import Study, table_of
from planner.uncertainty.distributions import Marginal, Sampling, Shape, sample
from planner.uncertainty.drafts.tree_sheets import fan_of
from planner.uncertainty.generators.paths import Paths
from planner.uncertainty.generators.reduction import clustered, reduced


def depots(count: int, periods: int) -> Study:
    names = [f"Depot {number}" for number in range(count)]
    tables = [
        table_of("Suppliers", [("Supplier",), ("Mill",)]),
        table_of("Destinations", [("Destination", "Demand"), *((name, 100) for name in names)]),
        table_of("Lanes", [("From", "To", "Cost"), *(("Mill", name, 1) for name in names)]),
        table_of("Periods", [("Period",), *((period + 1,) for period in range(periods))]),
    ]
    return Study("Depots", "transportation", {table.name: table for table in tables})


def demand_paths(study: Study, count: int) -> Paths:
    space = check_study(study).required().futures.space
    marginals = dict.fromkeys(space.indices("Demand").ravel().tolist(), Marginal(Shape.NORMAL, 100, 15))
    return sample(space, marginals, Sampling(count, 0.5, 0.6))[0]


def time_reduction(is_plain: bool) -> None:
    """The peer is the textbook loop, which weighs every candidate again at each step."""
    from scipy.spatial.distance import cdist

    paths = demand_paths(depots(200, 1), 5_000)
    draft = fan_of(paths)
    began = time.perf_counter()
    if is_plain:
        distances = cdist(paths.values, paths.values)
        for _ in range(50):
            np.minimum(distances, distances[np.argmin(distances @ paths.probabilities)].copy(), out=distances)
    else:
        assert len(reduced(draft, 50)[0].paths()) == 50
    print(time.perf_counter() - began)


def time_drags() -> list[bool]:
    from PySide6.QtCore import QPoint, QSettings, Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication, QWidget

    from ui import theme
    from ui.window import MainWindow

    application = QApplication()
    theme.follow_system(application)
    folder = tempfile.TemporaryDirectory()
    window = MainWindow(QSettings(f"{folder.name}/preferences.ini", QSettings.Format.IniFormat), Path(folder.name))
    window.resize(1366, 700)
    window.show()

    def seconds(action: Callable[[], object]) -> float:
        began = time.perf_counter()
        action()
        for _ in range(3):  # The event, the redraw that it asks for, and the paint.
            application.processEvents()
        return time.perf_counter() - began

    def settle() -> None:
        while window.document.reader.is_busy or window.document.checker.is_busy:
            QTest.qWait(20)
        QTest.qWait(200)

    def drag(widget: QWidget, start: QPoint) -> float:
        QTest.mousePress(widget, Qt.MouseButton.LeftButton, pos=start)
        steps = [seconds(lambda: QTest.mouseMove(widget, start - QPoint(0, 3 + step % 7 * 3))) for step in range(40)]  # noqa: B023
        edits = window.document.history.count()
        QTest.mouseRelease(widget, Qt.MouseButton.LeftButton, pos=start)
        assert window.document.history.count() == edits + 1, "the drag changed nothing"
        settle()
        return statistics.median(steps)

    study, results = depots(10, 3), []
    write_tidy_workbook(study, Path(folder.name, "depots.xlsx"), "")
    window.open_file(Path(folder.name, "depots.xlsx"))
    settle()
    window.show_page("Uncertainty")
    editor, many = window.uncertainty_page.tree, demand_paths(study, 10_000)
    settle()
    print_row("Tree", "Nodes", "Apply (s)", "Probability drag (ms)", "Value drag (ms)", "× an empty repaint", "Target")
    empty = statistics.median(seconds(window.update) for _ in range(20))
    for name, draft in (
        ("Three stages", clustered(many, [(0, 10), (1, 10), (2, 9)])),
        ("1,000 scenarios", fan_of(demand_paths(study, 1_000))),
        ("10,000 scenarios", fan_of(many)),
    ):
        applying = seconds(lambda: editor.state.replace(name, draft))  # noqa: B023
        editor.state.select(draft.children[draft.root.name][1])
        settle()
        pill = editor.canvas.scene.pill(editor.canvas.place_of(editor.state.selected)).center().toPoint()
        times = [drag(editor.canvas.viewport(), pill)]
        times.append(drag(editor.fan.plot.viewport(), editor.fan.pixel_of(*editor.fan.handles[0])))
        has_target = len(draft.nodes) < 2_000
        results += [max(times) <= 0.03] * has_target
        milliseconds = (round(1000 * each) for each in times)
        print_row(
            name, len(draft.nodes), applying, *milliseconds, max(times) / empty, verdict(results[-1]) * has_target
        )
    window.close_without_asking()
    return results


def main() -> int:
    ours, plain = (
        run_python("-c", f"import benchmarks.editors as e; e.time_reduction({flag})") for flag in (False, True)
    )
    is_met = float(ours.output) <= 5 and ours.megabytes < 1000
    print(
        f"5,000 scenarios of 200 values to 50: {float(ours.output):.2f} s, {ours.megabytes:.0f} MB, "
        f"{float(plain.output) / float(ours.output):.1f}× as fast as the textbook loop: {verdict(is_met)}\n"
    )
    return int(not all([is_met, *time_drags()]))


if __name__ == "__main__":
    sys.exit(main())
