"""OR-Library's capacitated location problems, against their published optima. Needs HEDGEPLAN_SHARED.

python -m benchmarks.location [SECONDS FOR THE WHOLE TREE]
"""

import csv
import gzip
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.measuring import print_row, shared_folder, verdict
from planner.checking.problem import check_study
from planner.program.monitor import Monitor
from planner.solving.engine import Engine
from planner.solving.options import Approach, Options
from planner.solving.planning import make_plan
from planner.solving.results import Progress
from planner.study.tables import Cell, Study, table_of


def _study(path: Path, name: str) -> Study:
    words = iter(gzip.decompress(path.read_bytes()).decode().replace("capacity", name.partition("_")[2]).split())
    sites, customers = [f"S{at}" for at in range(int(next(words)))], [f"C{at}" for at in range(int(next(words)))]
    sheets: dict[str, list[tuple[Cell, ...]]] = {
        "Sites": [
            ("Site", "Capacity", "Fixed cost"),
            *((site, float(next(words)), float(next(words))) for site in sites),
        ],
        "Customers": [("Customer", "Demand")],
        "Costs": [("To", *sites)],
    }
    for customer in customers:
        sheets["Customers"].append((customer, demand := float(next(words))))
        sheets["Costs"].append((customer, *(float(next(words)) / demand for _ in sites)))
    return Study(name, "facility", {title: table_of(title, rows) for title, rows in sheets.items()})


def _run(path: Path, name: str, best: float, peer_seconds: float) -> tuple[object, ...]:
    began = time.perf_counter()
    engine = Engine(check_study(_study(path, name)).required(), Options(workers=1))
    building, began, good = time.perf_counter() - began, time.perf_counter(), []

    def note(progress: Progress) -> None:
        if progress.objective <= 1.005 * best:
            good.append(time.perf_counter() - began)

    plan = make_plan(engine, Approach.DETERMINISTIC, Monitor().lasting(300), note).plan
    peer = make_plan(engine, Approach.DETERMINISTIC, Monitor().lasting(peer_seconds), method="whole-tree").plan
    is_right = plan.status == "optimal" and plan.bound <= best * (1 + 1e-7) and plan.objective <= best * (1 + 1.1e-4)
    first = min(good, default=plan.seconds)
    return name, plan.method, building, first, plan.seconds, peer.seconds, 100 * peer.gap, verdict(is_right)


def main() -> int:
    if not (shared := shared_folder()):
        return 0
    folder, peer_seconds = shared / "data" / "facility" / "orlib", float(sys.argv[1]) if sys.argv[1:] else 300.0
    instances = csv.DictReader((folder / "instances.tsv").read_text().splitlines(), delimiter="\t")
    print_row(
        "Instance", "Method", "Building (s)", "To 0.5% (s)", "Proof (s)", "Whole tree (s)", "Its gap (%)", "Optimum"
    )
    with ProcessPoolExecutor(2) as pool:
        runs = [
            pool.submit(_run, folder / each["file"], each["name"], float(each["high"]), peer_seconds)
            for each in instances
        ]
        for run in runs:
            print_row(*run.result())
    return int(any(run.result()[-1] != verdict(True) for run in runs))


if __name__ == "__main__":
    sys.exit(main())
