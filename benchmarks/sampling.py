"""Plans from samples, beside the sampled whole tree: python -m benchmarks.sampling [quality] [target] [thousand]

HEDGEPLAN_SHARED names the folder that holds data/smps. Every search is a process of its own.
"""

import json
import math
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.measuring import print_row, run_python, shared_folder, verdict
from planner.checking.problem import check_study
from planner.files.opening import open_files
from planner.methods.sampling.replications import SampledProblem
from planner.methods.sampling.stochastic_decomposition import Decomposition
from planner.methods.table import METHODS
from planner.methods.trees.extensive_form import as_columns
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.task import Task
from planner.program.monitor import Monitor, Threads
from planner.solving.engine import Engine
from planner.solving.options import Approach, Options
from planner.solving.planning import make_plan
from planner.solving.scenarios import sampler_of
from planner.study.arrays import Floats

# The most that a plan may cost, from the optima of Linderoth, Shapiro and Wright (2006), and the futures to try it on.
_TARGETS = {
    "pgp2": (447.32 * 1.001, 0),
    "lands_large": (225.62 * 1.001, 20_000),
    "20term": (254_311 * 1.001, 8_000),
    "storm": (15_498_739 * 1.0005, 4_000),
    "ssn": (10.3, 12_000),
}
_SAMPLES, _CAP = 8, 120.0


def _engine(path: str | Path, workers: int | None = None) -> Engine:
    return Engine(check_study(open_files([Path(path)]).study).required(), Options(workers=workers))


def _sampling(engine: Engine) -> SampledProblem:
    sampler = sampler_of(engine.problem, engine.scenarios)
    return engine.sampling(sampler)


def _cost(engine: Engine, plan: Floats, futures: int) -> tuple[float, float]:
    """With its 95% margin, on samples that no search uses. Listed scenarios are all tried instead."""
    sampling = _sampling(engine)
    trees = (
        [sampling.sample(futures // _SAMPLES, 10**6, at) for at in range(_SAMPLES)]
        if futures
        else [engine.scenarios] * 2
    )
    means = engine.executor.map(lambda tree: float(tree.probabilities @ sampling.costs(plan, tree, Monitor())), trees)
    money = engine.scaling.money
    return money * statistics.mean(means), money * 2.365 * statistics.stdev(means) / math.sqrt(_SAMPLES)


def plan_here(path: str, method: str) -> None:
    engine = _engine(path)
    plan = make_plan(engine, Approach.STOCHASTIC, Monitor(), method=method).plan
    columns = as_columns(engine.fixed(plan.decisions), engine.program.width)
    print(json.dumps([plan.method, plan.seconds, plan.gap, columns.tolist()]))


def sample_here(path: str, method: str, size: int) -> None:
    """One plan from so many futures, with no certificate."""
    sampling, monitor, began = _sampling(_engine(path, 1)), Monitor().lasting(_CAP), time.perf_counter()
    plan: Floats | None
    if method == "sd":
        (decomposition := Decomposition(sampling, monitor, is_regularised=True)).run(size, 0.0, monitor, size)
        plan = decomposition.plan
    else:
        task = Task(sampling.program, sampling.sample(size, 0), EXPECTATION, {}, sampling.fine_accuracy, Threads(1))
        plan = METHODS["l-shaped" if method == "saa" else method].run(task, monitor).columns
    print(json.dumps([time.perf_counter() - began, None if plan is None else plan.tolist()]))


def quality(folder: Path) -> list[bool]:
    print_row("Instance", "Method", "Time (s)", "Peak (MB)", "Certified gap (%)", "Independent cost", "±", "Target")
    targets = []
    for name, (most, futures) in _TARGETS.items():
        path = folder / f"{name}.cor"
        for wanted in ("auto",) if futures else ("saa", "sd"):
            run = run_python("-c", f"from benchmarks.sampling import plan_here; plan_here({str(path)!r}, {wanted!r})")
            method, seconds, gap, plan = json.loads(run.output)
            cost, margin = _cost(_engine(path), np.array(plan), futures)
            targets.append(cost <= most and seconds < 180 and run.megabytes < 2000)
            print_row(name, method, seconds, round(run.megabytes), 100 * gap, cost, margin, verdict(targets[-1]))
    return targets


def _race(folder: Path, firsts: dict[str, int], *, until_target: bool) -> list[bool]:
    """All plans are tried on the same 2,000 futures."""

    def run(name: str, method: str) -> float:
        path, size = folder / f"{name}.cor", firsts[name]
        while True:
            found = run_python(
                "-c", f"from benchmarks.sampling import sample_here; sample_here({str(path)!r}, {method!r}, {size})"
            )
            seconds, plan = json.loads(found.output)
            cost = math.inf if plan is None else _cost(_engine(path, 1), np.array(plan), 2_000)[0]
            if not until_target or cost <= _TARGETS[name][0] or seconds >= _CAP:
                print_row(name, method, size, seconds, round(found.megabytes), cost)
                return float(seconds)
            size *= 2

    print_row("Instance", "Method", "Futures", "Time (s)", "Peak (MB)", "Independent cost")
    targets = []
    for name in firsts:
        with ThreadPoolExecutor(2) as pool:
            peer, *ours = pool.map(run, [name] * 3, ("whole-tree", "sd", "saa"))
        targets.append(peer >= 5 * min(ours))
        print(f"{name}: {peer / min(ours):.1f}× the whole tree: {verdict(targets[-1])}")
    return targets


def to_the_target(folder: Path) -> list[bool]:
    """Each method doubles its sample until its plan is good enough."""
    return _race(folder, {"20term": 25, "ssn": 250}, until_target=True)


def at_a_thousand(folder: Path) -> list[bool]:
    return _race(folder, {"20term": 1000, "ssn": 1000}, until_target=False)


def main() -> int:
    if not (shared := shared_folder()):
        return 0
    parts = {"quality": quality, "target": to_the_target, "thousand": at_a_thousand}
    targets = [is_met for name in sys.argv[1:] or parts for is_met in parts[name](shared / "data" / "smps")]
    return int(not all(targets))


if __name__ == "__main__":
    sys.exit(main())
