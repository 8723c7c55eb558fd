"""The papers' own studies, repeated. Needs HEDGEPLAN_SHARED. Jobs run two at a time, each on one core.

python -m benchmarks.papers [PART ...]

The parts are disjunctive, inequalities, capacity, bounds, stopping, certificate, variants, narrowing and skeleton.
"""

import math
import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import paper_models
from benchmarks.measuring import print_row, shared_folder, verdict
from benchmarks.stochastic import solve
from planner.checking.problem import check_study
from planner.files.opening import open_files
from planner.insights.answering import answer_all
from planner.insights.questions import AskSkeleton, Skeleton, Worth
from planner.methods.disjunctive.binary import DisjunctiveDecomposition
from planner.methods.sampling.stochastic_decomposition import Decomposition
from planner.methods.trees.extensive_form import build_extensive_form, decided_at_root
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.task import Task
from planner.methods.trees.valid_inequalities import with_covers, without_absent_clients
from planner.program.monitor import Monitor
from planner.program.status import relative_gap
from planner.solvers import highs
from planner.solving.engine import Engine
from planner.solving.options import Approach, Options
from planner.solving.planning import make_plan
from planner.solving.scenarios import sampler_of
from planner.study.tables import Cell, Study

_OWN: dict[str, Callable[[], Any]] = {
    "matching, 100 scenarios": lambda: paper_models.matching(10, 100, 15),
    "supply chain": paper_models.supply_chain,
    "multi-path tour": paper_models.multi_path_tour,
}
_DCAP, _TOLERANCES, _SEEDS = ("dcap233_200", "dcap243_500", "dcap332_200"), (5e-3, 1e-3, 1e-4), 30


def _smps(name: str) -> Path:
    shared = shared_folder()
    assert shared is not None
    return shared / "data" / "smps" / f"{name}.cor"


def _engine(source: str | Study, **options: Any) -> Engine:
    if isinstance(source, str):
        source = _OWN[source]()._study() if source in _OWN else open_files([_smps(source)]).study
    assert isinstance(source, Study)
    return Engine(check_study(source).required(), Options(workers=1, **options))


def _each(job: Callable[..., Any], cases: Iterable[tuple[Any, ...]]) -> Iterable[Any]:
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(job, *zip(*cases, strict=True))


def _by_disjunctions(name: str, branches: bool) -> list[object]:
    engine, began, cap = _engine(name), time.perf_counter(), 45 if name in _OWN else 150
    task = Task(engine.program, engine.scenarios, EXPECTATION, {}, engine.accuracy, engine.executor)
    found = (method := DisjunctiveDecomposition(task, Monitor().lasting(cap), branches=branches)).run()
    row = [name, "d2-bac" if branches else "d2", *vars(method.tally).values(), time.perf_counter() - began]
    row.append(100 * relative_gap(found.objective, found.bound))
    if branches or found.columns is None or name in _OWN:
        return row
    # New scenarios, from each value of a scenario drawn at random, with the cuts and without.
    values, point = engine.scenarios.values, found.columns[~np.isnan(found.columns)]
    for each in (method, DisjunctiveDecomposition(task, Monitor())):
        began = time.perf_counter()
        for future in np.random.default_rng(0).permuted(values, axis=0)[:5]:
            highs.solve(each.warm_start(point, future), engine.accuracy, Monitor().lasting(3))
        row.append(200 * (time.perf_counter() - began))
    return row


def disjunctive() -> list[bool]:
    print_row(
        "Instance",
        "Method",
        "Iterations",
        "Fractional",
        "Cuts",
        "Nodes",
        "MIPs",
        "Seconds",
        "Gap (%)",
        "Warm (ms)",
        "Cold (ms)",
    )
    names, met = ("sslp_5_25_50", "sslp_5_25_100", "sslp_15_45_5", "sslp_10_50_50", *list(_OWN)[:2]), []
    for row in _each(_by_disjunctions, product(names, (False, True))):
        met.append(row[3] - row[4] <= (row[8] > 0.01))
        print_row(*row)
    return met


def _with_inequalities(name: str, kind: str) -> tuple[float, float, float]:
    engine, began = _engine(name), time.perf_counter()
    program, tree = engine.program, engine.scenarios
    if kind in ("covers", "both"):
        program = with_covers(program, decided_at_root(program, tree))
    linear = build_extensive_form(program, tree, EXPECTATION, {}).linear
    if kind in ("absent clients", "both"):
        linear = without_absent_clients(linear)
    found = highs.solve(linear, engine.accuracy, Monitor().lasting(30))
    return time.perf_counter() - began, found.objective, found.bound


def inequalities() -> list[bool]:
    print_row("Instance", "Inequalities", "Seconds", "Gap (%)")
    kinds, met = ("none", "covers", "absent clients", "both"), []
    for name in ("sslp_5_25_50", "sslp_5_25_100", "sslp_15_45_5", "sslp_15_45_15"):
        runs = list(_each(_with_inequalities, product([name], kinds)))
        for kind, (seconds, cost, bound) in zip(kinds, runs, strict=True):
            print_row(name, kind, seconds, 100 * relative_gap(cost, bound))
        met.append(max(run[2] for run in runs) <= min(run[1] for run in runs) + 1e-6)
    return met


def _planned(
    source: str | Study, approach: Approach, method: str, gap: float, seconds: float
) -> tuple[float, float, float]:
    plan = make_plan(_engine(source, gap=gap), approach, Monitor().lasting(seconds), method=method).plan
    return plan.seconds, plan.objective, 100 * plan.gap


def capacity() -> list[bool]:
    print_row("Instance", "Method", "Seconds", "Cost", "Gap (%)")
    cases = list(product(_DCAP, [Approach.STOCHASTIC], ("auto", "whole-tree", "dual-decomposition"), [1e-3], [60]))
    runs = list(_each(_planned, cases))
    for case, run in zip(cases, runs, strict=True):
        print_row(case[0], case[2], *run)
    return [ours[2] <= 0.1001 and peer[0] >= 5 * ours[0] for ours, peer in zip(runs[::3], runs[1::3], strict=True)]


def bounds() -> list[bool]:
    print_row("Instance", "Method", "Seconds", "Gap (%)", "MB")
    runs = [run for method in ("tree-bounds", "whole-tree") if (run := solve(_smps("sgpf5y_5"), method, 1e-4, 120))]
    for run in runs:
        print_row("sgpf5y_5", run.method, run.seconds, 100 * relative_gap(run.objective, run.bound), run.megabytes)
    return [runs[0].megabytes < runs[1].megabytes]


def _stopped(name: str, is_regularised: bool, seed: int) -> list[tuple[bool, int, float]]:
    """For each tolerance in turn: whether the test passed, after how many futures, and the plan's cost."""
    engine, (fewest, most) = _engine(name, seed=seed), (100, 1000) if name == "pgp2" else (1000, 2000)
    sampling = engine.sampling(sampler_of(engine.problem, engine.scenarios))
    judged = (
        _engine(name).sampling(sampling.sampler).sample(500, 10**6) if engine.start.is_sampled else engine.scenarios
    )
    run, rows = Decomposition(sampling, Monitor(), is_regularised=is_regularised), []
    for tolerance in _TOLERANCES:
        has_passed = run.run(fewest, tolerance, Monitor(), most)
        assert run.plan is not None
        cost = float(judged.probabilities @ sampling.costs(run.plan, judged, Monitor())) * engine.scaling.money
        rows.append((has_passed, run.observations, cost))
    return rows


def stopping() -> list[bool]:
    print_row("Instance", "Master", "Tolerance", "Passed", "Futures", "Cost", "Its standard deviation")
    met = []
    for name, is_regularised in product(("pgp2", "20term", "ssn"), (False, True)):
        # A linear master takes minutes on the larger problems.
        seeds = _SEEDS if is_regularised or name == "pgp2" else 2
        runs = list(_each(_stopped, product([name], [is_regularised], range(seeds))))
        for tolerance, rows in zip(_TOLERANCES, zip(*runs, strict=True), strict=True):
            passed, futures, costs = zip(*rows, strict=True)
            figures = statistics.mean(futures), statistics.mean(costs), statistics.stdev(costs)
            print_row(
                name,
                "regularised" if is_regularised else "linear",
                str(tolerance),
                f"{sum(passed)} of {seeds}",
                *figures,
            )
            met += [sum(passed) > _SEEDS / 2] * (is_regularised and tolerance == _TOLERANCES[0])
    return met


def certificate() -> list[bool]:
    print_row("Time allowed (s)", "Seconds", "Certified gap (%)", "Target")
    problem, met = check_study(open_files([_smps("ssn")]).study).required(), []
    for seconds, gap in ((60, 0.06), (180, 0.03)):
        plan = make_plan(Engine(problem, Options()), Approach.STOCHASTIC, Monitor().lasting(seconds)).plan
        met.append(plan.gap <= gap)
        print_row(seconds, plan.seconds, 100 * plan.gap, verdict(met[-1]))
    return met


def _race(studies: dict[int, Study], methods: tuple[str, ...]) -> list[bool]:
    print_row("Sites", "Method", "Seconds", "Cost", "Gap (%)")
    cases = list(product(studies, methods))
    runs = list(_each(_planned, [(studies[size], Approach.ROBUST, method, 1e-3, 45) for size, method in cases]))
    for case, run in zip(cases, runs, strict=True):
        print_row(*case, *run)
    ends = [(size, cost, cost * (1 - gap / 100)) for (size, _), (_, cost, gap) in zip(cases, runs, strict=True)]
    return [not low > high * 1.0001 for (one, _, low), (other, high, _) in product(ends, ends) if one == other]


def _towns(settings: dict[str, Cell], *, induces: bool) -> dict[int, Study]:
    cities = _smps("").parents[1] / "facility" / "daskin49.csv"
    return {size: paper_models.towns(cities, size, settings, induces=induces) for size in (25, 40)}


def variants() -> list[bool]:
    methods = ("benders-ccg", "parametric-ccg", "parametric-ccg-pareto", "basis-ccg")
    return _race(_towns({"Induced budget": 0.5}, induces=True), methods)


def narrowing() -> list[bool]:
    settings: dict[str, Cell] = {"Site outages": 1.0, "Outage demand factor": 2.0, "Worst-case weight": 0.4}
    return _race({25: _towns(settings, induces=False)[25]}, ("ccg", "narrowed-ccg", "ranked-ccg"))


def _losses(name: str) -> list[object]:
    engine, began = _engine(name, gap=1e-3, forecast="base" if "sslp" in name else "mean"), time.perf_counter()
    answers = answer_all(engine.start, [AskSkeleton(3)], Monitor().lasting(90))
    worth, skeleton = answers.get(Worth), answers.get(Skeleton)
    if not (isinstance(worth, Worth) and isinstance(skeleton, Skeleton)):
        return [name, "not finished"]
    losses = [worth.measures["VSS"], *(skeleton.losses.get(each) for each in (1, 2, 3))]
    shares = (100 * each.value / abs(worth.measures["RP"].value) if each else math.nan for each in losses)
    return [name, *shares, time.perf_counter() - began]


def skeleton() -> list[bool]:
    print_row("Instance", "VSS (%)", *(f"GLUSS({each},3) (%)" for each in (1, 2, 3)), "Seconds")
    names, met = ("sslp_5_25_50", "sslp_10_50_50", "sslp_15_45_5", *_DCAP, "sizes3", "multi-path tour"), []
    for row in _each(_losses, zip(names, strict=True)):
        print_row(*row)
        met.append(len(row) > 2)
    return met


def main() -> int:
    parts = (disjunctive, inequalities, capacity, bounds, stopping, certificate, variants, narrowing, skeleton)
    if not shared_folder():
        return 0
    wanted = [part for part in parts if not sys.argv[1:] or part.__name__ in sys.argv[1:]]
    met = [each for part in wanted for each in part()]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
