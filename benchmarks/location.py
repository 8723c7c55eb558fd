"""OR-Library's capacitated location problems, against their published optima. Needs HEDGEPLAN_SHARED.

python -m benchmarks.location [SECONDS FOR THE PEER]
"""

import csv
import gzip
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

from benchmarks.measuring import print_row, run_python, shared_folder, verdict
from planner.checking.problem import check_study
from planner.solving.comparing import Audience, solve_one
from planner.solving.options import Approach, Options
from planner.solving.results import Progress
from planner.study.tables import Cell, Study, table_of

_LARGE = ("capa", "capc")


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


def _ours(study: Study, best: float) -> None:
    """From the study's tables, so checking and building count too."""
    began, good = time.perf_counter(), []

    def note(progress: Progress) -> None:
        if progress.objective <= 1.005 * best:
            good.append(time.perf_counter() - began)

    options, approach = Options(workers=1, time_limit=300), Approach.DETERMINISTIC
    plan = solve_one(check_study(study).required(), approach, "auto", options, Audience(note)).entries[approach].plan
    seconds = time.perf_counter() - began
    is_right = plan.status == "optimal" and plan.bound <= best * (1 + 1e-7) and plan.objective <= best * (1 + 1.1e-4)
    print(min(good, default=seconds), seconds, int(is_right))


def _peer(study: Study, most_seconds: float) -> None:
    """HiGHS as it comes, on the strong formulation: x_ij is a share of a demand, and at most y_i."""
    sites, customers, costs = (
        np.array([row[1:] for row in study.tables[name].rows], dtype=float) for name in ("Sites", "Customers", "Costs")
    )
    (capacity, fixed), [demand], (count, width) = sites.T, customers.T, costs.shape
    each, everyone = sparse.eye_array(width), np.ones((count, 1))
    blocks = [
        [sparse.kron(sparse.eye_array(count), np.ones((1, width))), None],
        [sparse.kron(demand[None], each), -sparse.diags_array(capacity)],
        [sparse.eye_array(count * width), -sparse.kron(everyone, each)],
    ]
    matrix, size = sparse.block_array(blocks, format="csr"), (count + 1) * width
    upper = np.arange(matrix.shape[0]) < count
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, "time_limit": most_seconds}.items():
        highs.setOptionValue(name, value)
    highs.addVars(size, np.zeros(size), np.ones(size))
    highs.changeColsCost(size, np.arange(size), np.append(costs * demand[:, None], fixed))
    highs.changeColsIntegrality(width, np.arange(size - width, size), np.ones(width, dtype=np.uint8))
    highs.addRows(
        len(upper), np.where(upper, 1.0, -np.inf), 1.0 * upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    )
    began = time.perf_counter()
    highs.run()
    print(min(most_seconds, time.perf_counter() - began), highs.getInfo().mip_gap)


def _row(path: Path, name: str, best: str, peer_seconds: str) -> tuple[str, float, float, int, float, float, bool]:
    ours = run_python("-m", "benchmarks.location", "ours", str(path), name, best)
    peer, gap = map(
        float, run_python("-m", "benchmarks.location", "peer", str(path), name, peer_seconds).output.split()
    )
    good, proof, is_right = map(float, ours.output.split())
    return name, good, proof, round(ours.megabytes), peer, 100 * gap, bool(is_right)


def main() -> int:
    if len(sys.argv) > 2:
        side, path, name, figure = sys.argv[1:]
        (_ours if side == "ours" else _peer)(_study(Path(path), name), float(figure))
        return 0
    if not (shared := shared_folder()):
        return 0
    folder, peer_seconds = shared / "data" / "facility" / "orlib", (sys.argv[1:] or ["300"])[0]
    instances = csv.DictReader((folder / "instances.tsv").read_text().splitlines(), delimiter="\t")
    print_row("Instance", "Within 0.5% (s)", "Proven (s)", "Memory (MB)", "HiGHS (s)", "Its gap (%)", "Optimum")
    rows = []
    with ThreadPoolExecutor(2) as pool:
        for row in pool.map(
            lambda each: _row(folder / each["file"], each["name"], each["high"], peer_seconds), instances
        ):
            print_row(*row[:-1], verdict(row[-1]))
            rows.append(row)
    large = [row for row in rows if row[0].startswith(_LARGE)]
    ratio = statistics.geometric_mean(row[4] / row[2] for row in large)
    is_met = ratio >= 10 and all(row[1] <= 5 and row[3] < 1000 for row in large) and all(row[-1] for row in rows)
    print(f"The large ones are proven {ratio:.1f} times as fast: {verdict(is_met)}")
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
