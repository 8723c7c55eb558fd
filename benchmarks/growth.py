"""Each sample, and the same ten times over, in a real window: python -m benchmarks.growth [GAP [FAMILY]]

A sample grows by copies of its customers, destinations or generators, so the job is ten times as large.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from benchmarks.measuring import print_row, run_python, verdict
from planner.files.opening import open_files
from planner.files.tidy import write_tidy_workbook
from planner.study.tables import Cell, Study, Table
from ui.workspace.samples import shipped_samples

_TIMES, _SOLVE_LIMIT = 10, 30.0
_ITEMS = {"facility": "Customers", "transportation": "Destinations", "power": "Generators"}
# What the copies share, and so must grow with them.
_SHARED = {
    "Sites": ("Capacity", "Fixed cost"),
    "Suppliers": ("Capacity", "Minimum"),
    "Contracts": ("Capacity", "Minimum"),
    "Storage": ("Energy", "Discharge", "Min level", "Initial level"),
    "Renewables": ("Output",),
    "Markets": ("Buy limit", "Sell limit"),
}
_TOTALS = ("Demand", "Wind", "Solar", "Spinning reserve", "Output")


def enlarged(study: Study) -> Study:
    names = {row[0] for row in study.tables[_ITEMS[study.family]].rows}

    def copy(name: object, number: int) -> str:
        return f"{name} {number + 1}" if number else str(name)

    def grown(table: Table) -> Table:
        scaled = _SHARED.get(table.name, _TOTALS if study.family == "power" else ())
        keys = [
            at
            for at, heading in enumerate(table.columns)
            if heading in ("Customer", "Destination", "Generator", "To", "Item")
        ]
        owned = [at for at, heading in enumerate(table.columns) if heading.rpartition(": ")[2] in names]
        rows: list[tuple[Cell, ...]] = []
        for row in table.rows:
            factors = [
                _TIMES
                if heading.partition(":")[0] in scaled or (row[0] in scaled and heading in ("Low", "High"))
                else 1
                for heading in table.columns
            ]
            cells = [
                cell * factor if isinstance(cell, float) else cell for cell, factor in zip(row, factors, strict=True)
            ]
            cells += [row[at] for _ in range(1, _TIMES) for at in owned]
            for number in range(_TIMES if any(row[at] in names for at in keys) else 1):
                rows.append(
                    tuple(copy(cell, number) if at in keys and cell in names else cell for at, cell in enumerate(cells))
                )
        more = (copy(table.columns[at], number) for number in range(1, _TIMES) for at in owned)
        return Table(table.name, (*table.columns, *more), tuple(rows))

    return replace(study, tables={name: grown(table) for name, table in study.tables.items()})


def walk_here(path: str, gap: float) -> None:
    from PySide6.QtCore import QSettings
    from PySide6.QtWidgets import QApplication, QTabWidget

    from planner.files.report import write_report
    from planner.solving.options import Options
    from ui import theme
    from ui.widgets.topics import Topics
    from ui.window import MainWindow

    application, folder = QApplication(), Path(path).parent
    theme.follow_system(application)
    window = MainWindow(QSettings(str(folder / "preferences.ini"), QSettings.Format.IniFormat), folder)
    window.show()
    window.warm_up()
    time.sleep(2)

    def timed(action: Callable[[], object]) -> float:
        began = time.perf_counter()
        action()
        application.processEvents()
        while window.document.reader.is_busy or window.workspace.solving.is_running:
            time.sleep(0.005)
            application.processEvents()
        return time.perf_counter() - began

    def solve() -> None:
        window.workspace.solving.set_options(Options(gap=gap, time_limit=_SOLVE_LIMIT))
        window.commands.solve.trigger()

    def look_at_everything() -> None:
        for name in ("Data", "Uncertainty", "Plans"):
            window.show_page(name)
            tabs = getattr(window, f"{name.lower()}_page").findChild(QTabWidget)
            for at in range(len(tabs.views) if isinstance(tabs, Topics) else tabs.count() if tabs else 1):
                if isinstance(tabs, Topics):
                    tabs.go_to(tabs.views[at])
                elif tabs:
                    tabs.setCurrentIndex(at)
                application.processEvents()
                window.grab()

    def export() -> None:
        assert window.workspace.solving.results is not None and window.workspace.solving.results.plans
        write_report(window.workspace.solving.results, folder / "report.xlsx")

    steps = (lambda: window.open_file(Path(path)), solve, export, look_at_everything)
    seconds, results = [timed(step) for step in steps], window.workspace.solving.results
    assert results is not None
    print(json.dumps([*seconds, max(entry.plan.gap for entry in results.plans.values())]))
    window.close_without_asking()


def main() -> int:
    print_row("Sample", "Reading", "Solving", "Report", "Tables and charts", "Peak memory", "Gap left", "Target")
    targets, gap = [], float((sys.argv[1:] or ["0.005"])[0])
    for sample in (each for each in shipped_samples() if each.family in (sys.argv[2:] or _ITEMS)):
        figures, study = [], open_files([sample.path]).study
        for each in (study, enlarged(study)):
            with tempfile.TemporaryDirectory() as folder:
                write_tidy_workbook(each, path := Path(folder, "in.xlsx"), "")
                run = run_python("-c", f"from benchmarks.growth import walk_here; walk_here({str(path)!r}, {gap})")
            *seconds, left = json.loads(run.output)
            figures.append([*seconds, run.megabytes])
        ratios = [large / small for small, large in zip(*figures, strict=True)]
        targets.append(max(ratios) <= 1.2 * _TIMES and left <= 1.001 * gap)
        cells = (
            f"{large:,.1f} {unit} ({ratio:.1f}×)"
            for large, ratio, unit in zip(figures[1], ratios, [*"ssss", "MB"], strict=True)
        )
        print_row(sample.title, *cells, f"{left:.2%}", verdict(targets[-1]))
    return int(not all(targets))


if __name__ == "__main__":
    sys.exit(main())
