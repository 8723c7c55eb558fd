"""Unit commitment on pglib's cases, beside Egret's tight model on HiGHS. Needs HEDGEPLAN_SHARED.

python -m benchmarks.power [published] [wind] [robust]
"""

import csv
import json
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np
import pandas as pd

from benchmarks.measuring import print_row, run_python, shared_folder, verdict
from planner.checking.problem import check_study
from planner.families.power.results import PowerOperations
from planner.files.opening import open_files
from planner.solving.comparing import Audience, compare_all, solve_one
from planner.solving.options import Approach, Options
from planner.solving.results import Entry, Plan, Progress
from planner.study.tables import Cell, Study, table_of
from tests import pglib_audit

_GAP, _CAP = 1e-3, 300.0
_WIND_DAY, _SCENARIOS = "2020-07-06", 10
_SHORTAGE_COST, _SHORTFALL_COST = 10_000.0, 1_000.0


def _solved(study: Study, approach: Approach, options: Options, began: float) -> tuple[Plan, float, float]:
    """The plan, and the seconds to the first plan and to the end."""
    plans = []

    def note(progress: Progress) -> None:
        if progress.plan:
            plans.append(time.perf_counter() - began)

    results = solve_one(check_study(study).required(), approach, "auto", options, Audience(note))
    seconds = time.perf_counter() - began
    return results.entries[approach].plan, min(plans, default=seconds), seconds


def _ours(path: Path) -> list[float]:
    """From the file to the proof, on one core. The audit is not timed."""
    began, options = time.perf_counter(), Options(workers=1, gap=_GAP, time_limit=_CAP)
    plan, first, seconds = _solved(study := open_files([path]).study, Approach.DETERMINISTIC, options, began)
    audited = plan.objective
    if path.suffix == ".json":
        results = compare_all(check_study(study).required(), options, Audience(), {Approach.DETERMINISTIC: Entry(plan)})
        operations = results.operations(Approach.DETERMINISTIC, 0)
        assert isinstance(operations, PowerOperations)
        case = json.loads(path.read_text())
        audited = pglib_audit.cost_of(case, operations.on.T, operations.output.T)
    return [first, seconds, plan.objective, plan.bound, audited]


def _peer(path: Path) -> list[float]:
    """The seconds from the file, those in HiGHS alone, and the gap."""
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData

    began, highs = time.perf_counter(), highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, "time_limit": _CAP, "mip_rel_gap": _GAP}.items():
        highs.setOptionValue(name, value)
    with tempfile.TemporaryDirectory() as folder:
        create_tight_unit_commitment_model(create_ModelData(str(path))).write(model := str(Path(folder, "day.lp")))
        highs.readModel(model)
    built = time.perf_counter()
    highs.run()
    return [min(_CAP, time.perf_counter() - each) for each in (began, built)] + [highs.getInfo().mip_gap]


def _with_wind(folder: Path) -> Study:
    """The day's forecast, plus the errors of each of the ten pairs of days before it, within each farm's size."""
    study = open_files([folder / "pglib-uc" / f"rts_gmlc_{_WIND_DAY}.json"]).study
    ahead, came = (pd.read_csv(folder / "rts_gmlc" / f"{name}_wind.csv") for name in ("DAY_AHEAD", "REAL_TIME"))
    farms, periods = list(ahead.columns[4:]), study.tables["Periods"]
    errors = came[farms].to_numpy().reshape(len(ahead), -1, len(farms)).mean(axis=1) - ahead[farms].to_numpy()
    headings, hours = [f"Output: {farm}" for farm in farms], len(periods.rows)
    forecast = np.array(periods.rows)[:, [periods.columns.index(each) for each in headings]].astype(float)
    today = 24 * (pd.Timestamp(_WIND_DAY).day_of_year - 1)
    rows: list[tuple[Cell, ...]] = [("Scenario", "Period", *headings)]
    for number in range(1, _SCENARIOS + 1):
        wind = (forecast + errors[today - number * hours :][:hours]).clip(0, came[farms].max().to_numpy()).round(1)
        rows += [(f"Errors {number}", float(hour), *each) for hour, each in enumerate(wind.tolist(), start=1)]
    settings = study.tables["Settings"]
    costs = (("Shortage cost", _SHORTAGE_COST), ("Reserve shortfall cost", _SHORTFALL_COST))
    tables = {"Settings": replace(settings, rows=(*settings.rows, *costs)), "Scenarios": table_of("Scenarios", rows)}
    return replace(study, tables={**study.tables, **tables})


def _uncertain(path: Path) -> list[float]:
    began, is_wind = time.perf_counter(), path.is_dir()
    study, approach = (
        (_with_wind(path), Approach.STOCHASTIC) if is_wind else (open_files([path]).study, Approach.ROBUST)
    )
    plan, first, seconds = _solved(study, approach, Options(gap=5e-3 if is_wind else 1e-4, time_limit=_CAP), began)
    return [first, seconds, plan.objective, plan.gap]


def _run(side: str, path: Path) -> list[float]:
    """Its figures, and last its megabytes."""
    run = run_python("-m", "benchmarks.power", "--one", side, str(path))
    return [*json.loads(run.output.splitlines()[-1]), run.megabytes]


def _published(folder: Path) -> bool:
    instances = list(csv.DictReader((folder / "instances.tsv").read_text().splitlines(), delimiter="\t"))
    raced = [each["file"] for each in instances if "rts_gmlc" in each["file"]]
    jobs = [("peer", name) for name in raced] + [("ours", each["file"]) for each in instances]
    with ThreadPoolExecutor(2) as pool:
        found = dict(zip(jobs, pool.map(lambda job: _run(job[0], folder / job[1]), jobs), strict=True))
    print_row("Case", "First plan (s)", "To 0.1% (s)", "Peak (MB)", "Egret (s)", "In HiGHS (s)", "Its gap (%)", "Audit")
    targets = []
    for each in instances:
        first, seconds, objective, bound, audited, megabytes = found["ours", each["file"]]
        agrees = bound <= float(each["high"]) * (1 + 1e-7) and float(each["low"]) <= audited * (1 + 1e-7)
        is_right = agrees and audited <= objective * (1 + 1e-7) and objective - bound <= 1.001 * _GAP * objective
        peer = found.get(("peer", each["file"]))
        targets.append(is_right and megabytes < 4000 and (peer is not None or seconds < 120))
        rival = (*peer[:2], 100 * peer[2]) if peer else ("", "", "")
        print_row(Path(each["file"]).stem, first, seconds, round(megabytes), *rival, verdict(targets[-1]))
    whole, alone = (
        statistics.geometric_mean(found["peer", name][at] / found["ours", name][1] for name in raced) for at in (0, 1)
    )
    print(f"{whole:.1f} times as fast, or {alone:.1f} without the time to build Egret's model: {verdict(alone >= 2)}")
    return all(targets) and alone >= 2


def _within(title: str, path: Path, gap: float, most_seconds: float) -> bool:
    first, seconds, objective, left, megabytes = _run("uncertain", path)
    is_met = left <= 1.001 * gap and seconds <= most_seconds
    print_row("Case", "First plan (s)", "Seconds", "Cost", "Gap (%)", "Peak (MB)", "Target")
    print_row(title, first, seconds, objective, 100 * left, round(megabytes), verdict(is_met))
    return is_met


def main() -> int:
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps({"ours": _ours, "peer": _peer, "uncertain": _uncertain}[sys.argv[2]](Path(sys.argv[3]))))
        return 0
    if not (shared := shared_folder()):
        return 0
    folder = shared / "data" / "power"
    parts = {
        "published": lambda: _published(folder),
        "wind": lambda: _within("Ten wind scenarios", folder, 5e-3, _CAP),
        "robust": lambda: _within("Robust day-ahead", shared / "cases" / "day-ahead.xlsx", 1e-4, 30),
    }
    return int(not all([parts[name]() for name in sys.argv[1:] or parts]))  # noqa: C419 - every part is to run


if __name__ == "__main__":
    sys.exit(main())
