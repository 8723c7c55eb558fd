"""Robust plans at full size: python -m benchmarks.robust [medians] [network] [variants] [--cap SECONDS]

HEDGEPLAN_SHARED names the folder that holds the cases. Every solve is a process of its own, on one core, two at a time.
The cap is the time that plain `ccg` gets, and counts as its time if it does not finish.
"""

import argparse
import json
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from benchmarks.measuring import print_row, run_python, shared_folder, verdict
from planner.checking.problem import check_study
from planner.files.opening import open_files
from planner.methods.robust.dependent_master import Refinements
from planner.methods.robust.solving import RobustTask
from planner.methods.table import Needs, choose
from planner.program.monitor import Monitor
from planner.program.status import relative_gap
from planner.solving.engine import Engine
from planner.solving.options import Options

# Zeng and Wang's lower and upper bounds after an hour of Gurobi, by weight and sites, for 1, 2 and 3 outages.
_PUBLISHED = {
    (0.2, 6): ((8378.25, 8378.25), (9230.12, 9339.90), (9470.48, 10749.89)),
    (0.2, 7): ((6853.43, 6853.43), (8146.95, 8146.95), (8406.53, 9097.02)),
    (0.2, 8): ((5718.85, 5718.85), (6913.56, 7148.04), (7207.98, 7965.62)),
    (0.4, 6): ((9001.85, 9001.85), (10235.21, 11772.54), (10798.42, 14827.25)),
    (0.4, 7): ((7463.87, 7463.87), (9033.49, 10427.17), (9327.13, 11919.62)),
    (0.4, 8): ((6200.78, 6200.78), (7880.31, 8598.00), (8305.78, 10397.08)),
}


@dataclass(frozen=True)
class Run:
    objective: float
    bound: float
    seconds: float
    is_proven: bool
    megabytes: float


def solve_here(path: str, settings: dict[str, float], method: str, gap: float, seconds: float, *refined: bool) -> None:
    study = open_files([Path(path)]).study
    for name, value in settings.items():
        study = study.with_setting(name, float(value))
    engine = Engine(check_study(study).required(), Options(gap=gap, workers=1))
    uncertainty, began = engine.problem.futures.uncertainty_set, time.perf_counter()
    assert uncertainty is not None
    task = RobustTask(engine.two_stage, uncertainty, {}, engine.accuracy, engine.executor, Refinements(*refined))
    found = choose(method, Needs.SET, task).run(task, Monitor().lasting(seconds)).root
    print(
        json.dumps(
            [
                found.objective * engine.scaling.money,
                found.bound * engine.scaling.money,
                time.perf_counter() - began,
                found.status == "optimal",
            ]
        )
    )


def solve(path: Path, *arguments: object) -> Run:
    run = run_python("-c", f"from benchmarks.robust import solve_here; solve_here{(str(path), *arguments)!r}")
    objective, bound, seconds, is_proven = json.loads(run.output)
    return Run(objective, bound, seconds, is_proven, run.megabytes)


def medians(cases: Path, cap: float) -> list[bool]:
    def compare(instance: tuple[int, tuple[float, int]]) -> tuple[list[object], float | None, bool]:
        outages, (weight, sites) = instance
        settings = {"Worst-case weight": weight, "Min sites": sites, "Max sites": sites, "Site outages": outages}
        path, (low, high) = cases / "reliable-median.xlsx", _PUBLISHED[weight, sites][outages - 1]
        run = solve(path, settings, "auto", 1e-4, 600.0)
        peer = solve(path, settings, "ccg", 1e-4, cap) if outages < 3 else None
        gap, theirs = relative_gap(run.objective, run.bound), relative_gap(high, low)
        is_met = low - 0.01 <= run.objective <= high * (1 + 1e-4) and run.is_proven
        is_met &= peer is None or (peer.bound <= run.objective + 0.01 and run.bound <= peer.objective + 0.01)
        about_peer = "" if peer is None else peer.seconds if peer.is_proven else f"over {cap:.0f}"
        cells = [f"{weight}, {sites}, {outages}", run.objective, 100 * gap, run.seconds, high, 100 * theirs, about_peer]
        return cells, min(peer.seconds, cap) / run.seconds if peer else None, is_met

    print_row("ρ, p, k", "Objective", "Gap (%)", "Time (s)", "Paper’s plan", "Its gap (%)", "`ccg` (s)", "Target")
    ratios, targets = [], []
    with ThreadPoolExecutor(2) as pool:
        for cells, ratio, is_met in pool.map(compare, product((1, 2, 3), _PUBLISHED)):
            ratios += [ratio] if ratio else []
            targets.append(is_met)
            print_row(*cells, verdict(is_met))
    mean = statistics.geometric_mean(ratios)
    print(f"Geometric mean at least {mean:.1f}×: {verdict(mean >= 20)}")
    return [*targets, mean >= 20]


def network(cases: Path, cap: float) -> list[bool]:
    with ThreadPoolExecutor(2) as pool:
        run, peer = pool.map(
            lambda method: solve(
                cases / "large" / "network.xlsx", {}, method, 0.01, 120.0 if method == "auto" else cap
            ),
            ("auto", "ccg"),
        )
    print_row("Method", "Objective", "Bound", "Time (s)", "Peak (MB)")
    for name, each in (("auto", run), ("ccg", peer)):
        print_row(name, each.objective, each.bound, each.seconds, round(each.megabytes))
    print(f"Proven to 1% in two minutes, under 2 GB: {verdict(is_met := run.is_proven and run.megabytes < 2000)}")
    return [is_met]


def variants(cases: Path, cap: float) -> list[bool]:
    instances = {
        "protection": ("protection", {}),
        "with 2 outages": ("protection", {"Site outages": 2}),
        "induced-demand": ("induced-demand", {}),
        "with 1 outage": ("induced-demand", {"Site outages": 1}),
    }
    ways = [("auto",), ("basis-ccg",), *product(("parametric-ccg", "benders-ccg"), (False, True), (False, True))]
    print_row("Method", *(f"{name} (s)" for name in instances))
    objectives = []
    for method, *refined in ways:
        jobs = [
            (cases / f"{name}.xlsx", settings, method, 1e-4, cap, *refined) for name, settings in instances.values()
        ]
        with ThreadPoolExecutor(2) as pool:
            runs = list(pool.map(lambda job: solve(*job), jobs))
        extras = [name for name, is_on in zip(("unique", "Pareto"), refined, strict=False) if is_on]
        print_row(", ".join([str(method), *extras]), *(run.seconds for run in runs))
        objectives.append([run.objective for run in runs])
    agree = [max(each) - min(each) <= 2e-4 * abs(min(each)) for each in zip(*objectives, strict=True)]
    print(f"All agree: {verdict(all(agree))}")
    return agree


def main() -> int:
    parts = {"medians": medians, "network": network, "variants": variants}
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--cap", type=float, default=300.0)
    request = parser.parse_args()
    if not (shared := shared_folder()):
        return 0
    targets = [is_met for name in request.parts or parts for is_met in parts[name](shared / "cases", request.cap)]
    return int(not all(targets))


if __name__ == "__main__":
    sys.exit(main())
