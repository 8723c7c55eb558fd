"""The reference networks, and the large ones beside the whole tree. Needs HEDGEPLAN_SHARED.

python -m benchmarks.networks
"""

import json
import math
import sys
import time
from pathlib import Path

import planner
from benchmarks.measuring import print_row, run_python, shared_folder, verdict

# Each with its gap and its seconds.
_LARGE = (
    ("capa-8000-scenarios", "stochastic", 0.005, 120),
    ("supply-chain", "stochastic", 0.005, 180),
    ("supply-chain", "robust", 0.02, 300),
)
# A plan this near the last one counts as good, and must be shown within these seconds.
_GOOD, _SECONDS_TO_A_GOOD_PLAN = 0.02, 20


def _solve(path: str, approach: str, method: str, gap: str, seconds: str) -> None:
    began, found = time.perf_counter(), []

    def note(progress: planner.Progress) -> None:
        found.append((time.perf_counter() - began, progress.objective))

    options = planner.Options(gap=float(gap), time_limit=float(seconds))
    plan = planner.solve(path, approach, method=method, options=options, progress=note)
    took = time.perf_counter() - began
    print(min((at for at, cost in found if cost <= (1 + _GOOD) * plan.objective), default=took), took, plan.gap)


def _are_right(folder: Path) -> bool:
    expected = json.loads((folder / "expected.json").read_text())
    errors = [
        abs(planner.solve(folder / f"{name}.xlsx", approach, options=planner.Options(gap=1e-5)).objective / cost - 1)
        for name, costs in expected.items()
        for approach, cost in costs.items()
        if "," not in approach
    ]
    print(f"{len(errors)} reference optima, each within {max(errors):.1e}: {verdict(max(errors) <= 1e-4)}")
    return bool(max(errors) <= 1e-4)


def main() -> int:
    if sys.argv[1:]:
        _solve(*sys.argv[1:])
        return 0
    if not (shared := shared_folder()):
        return 0
    met = [_are_right(shared / "cases" / "networks")]
    print_row("Case", "Plan", "Good plan (s)", "Done (s)", "Gap (%)", "MB", "Whole tree’s gap (%)", "Its MB", "Target")
    for name, approach, gap, seconds in _LARGE:
        path = str(shared / "cases" / "large" / f"{name}.xlsx")
        ours = run_python("-m", "benchmarks.networks", path, approach, "auto", str(gap), str(seconds))
        good, took, left = map(float, ours.output.split())
        peer: tuple[object, object] = ("–", "–")
        if approach == "stochastic":
            # HiGHS does not look at the clock while it loads and presolves.
            arguments = path, approach, "whole-tree", str(gap), str(seconds)
            whole = run_python("-m", "benchmarks.networks", *arguments, most_seconds=seconds + 10, most_megabytes=4000)
            gap_left = float(whole.output.split()[-1]) if whole.output else math.inf
            peer = (100 * gap_left if gap_left < math.inf else "no bound", round(whole.megabytes))
        met.append(left <= gap and took <= seconds and good <= _SECONDS_TO_A_GOOD_PLAN and ours.megabytes < 4000)
        print_row(name, approach, good, took, 100 * left, round(ours.megabytes), *peer, verdict(met[-1]))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
