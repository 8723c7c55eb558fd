"""Planning period by period, beside the whole tree. Needs HEDGEPLAN_SHARED, except for `growth`.

python -m benchmarks.multistage [published] [large] [growth]
"""

import csv
import math
import sys
import time
from pathlib import Path

import planner
from benchmarks.measuring import print_row, run_python, shared_folder, verdict
from planner.solving.options import Options
from tests.support import plan_of
from tests.unfolding import stock_year

# Each with its gap, its seconds, its megabytes, and a cost to reach where the gap cannot be closed.
_LARGE = (
    ("year-6561", 1e-4, 300, 1000, math.inf),
    ("year-outcomes", 1e-3, 15, 1000, math.inf),
    ("year-81-trucks", 1e-4, 15, 1000, 597_336),
    ("year-729-trucks", 1e-4, 15, 1000, 579_878),
    ("expansion", 1e-2, 180, 4000, math.inf),
)
_LEAD = 10


def _solve(path: str, method: str, gap: str, seconds: str) -> None:
    options = planner.Options(gap=float(gap), time_limit=float(seconds))
    plan = planner.solve(path, "stochastic", method=method, options=options)
    print(plan.seconds, plan.objective, plan.bound, plan.gap)


def _measured(path: Path, method: str, gap: float, seconds: float) -> list[float]:
    """The seconds of the search, the cost, the bound, the gap and the megabytes."""
    arguments = ("-m", "benchmarks.multistage", "solve", str(path), method, str(gap), str(seconds))
    run = run_python(*arguments, most_seconds=seconds + 30, most_megabytes=4000)
    return [
        *(map(float, run.output.split()) if run.output else (run.seconds, math.inf, -math.inf, math.inf)),
        run.megabytes,
    ]


def published(shared: Path) -> list[bool]:
    met, folder = [], shared / "data" / "multistage"
    print_row("Instance", "Seconds", "Cost", "Bound", "Gap (%)", "MB", "Target")
    for row in csv.DictReader((folder / "instances.tsv").read_text().splitlines(), delimiter="\t"):
        low, high = float(row["low"]), float(row["high"])
        gap = 0.02 if high - low > 0.01 * abs(high) else 1e-4
        seconds, cost, bound, left, megabytes = _measured(folder / f"{row['name']}.cor", "sddp", gap, 300)
        allowed = max(gap, 1e-3)
        met.append(left <= allowed and bound <= high + 1e-6 * abs(high) and cost >= low - allowed * abs(low))
        print_row(row["name"], seconds, f"{cost:.8g}", f"{bound:.8g}", 100 * left, megabytes, verdict(met[-1]))
    return met


def large(shared: Path) -> list[bool]:
    met = []
    print_row("Case", "Seconds", "Cost", "Gap (%)", "MB", "Whole tree (s)", "Its gap (%)", "Its MB", "Target")
    for name, gap, limit, most, aim in _LARGE:
        path = shared / "cases" / "large" / f"{name}.xlsx"
        seconds, cost, _, left, megabytes = _measured(path, "auto", gap, limit)
        peer = [math.nan] * 5 if name == "year-outcomes" else _measured(path, "whole-tree", gap, limit)
        is_ahead = not peer[3] <= gap or peer[0] >= _LEAD * seconds
        met.append(megabytes < most and is_ahead and (cost <= aim if aim < math.inf else left <= gap))
        print_row(name, seconds, cost, 100 * left, megabytes, peer[0], 100 * peer[3], peer[4], verdict(met[-1]))
    return met


def growth() -> list[bool]:
    paces = []
    print_row("Periods", "Seconds", "Gap (%)", "Seconds a period")
    for periods in (12, 24, 48, 96):
        study, began = stock_year(periods, persistence=0.5), time.perf_counter()
        plan = plan_of(study, "stochastic", Options(time_limit=300))
        paces.append((seconds := time.perf_counter() - began) / periods)
        print_row(periods, seconds, 100 * plan.gap, paces[-1])
    print(f"About linear: {verdict(is_met := paces[-1] <= 2 * paces[0])}")
    return [is_met]


def main() -> int:
    if sys.argv[1:2] == ["solve"]:
        _solve(*sys.argv[2:])
        return 0
    wanted = sys.argv[1:] or ["published", "large", "growth"]
    met = growth() if "growth" in wanted else []
    if wanted != ["growth"] and (shared := shared_folder()):
        met += [each for part in (published, large) if part.__name__ in wanted for each in part(shared)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
