"""Full-size stochastic problems, beside the peers: python -m benchmarks.stochastic [PART ...]

The parts are sslp, large and others.

HEDGEPLAN_SHARED names the folder that holds data/smps and cases/large. SCIP comes with the extra `benchmarks`.
Every solve is a process of its own, and its time leaves out starting Python and reading the files.
"""

import csv
import json
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from threading import Event

from benchmarks.measuring import print_row, run_python, shared_folder, verdict

CAP = 300.0
# These need only end with valid bounds.
_OPEN, _SECONDS_IF_OPEN, _SECONDS_OTHERWISE = ("smkp_1", "semi2", "semi2_add"), 30.0, 900.0


@dataclass(frozen=True)
class Run:
    method: str
    objective: float
    bound: float
    seconds: float
    is_proven: bool
    megabytes: float = 0.0

    def brackets(self, low: float, high: float, gap: float) -> bool:
        """Whether its bounds fit an optimum between these, and if it claims a proof, meet the gap."""
        # The published optima have six digits.
        rounding = 5e-6 * abs(high)
        is_near = not self.is_proven or self.objective <= high + gap * abs(high) + rounding
        return self.bound <= high + rounding and self.objective >= low - rounding and is_near


def solve_here(path: str, method: str, gap: float, seconds: float) -> None:
    if method == "scip":
        found = _solve_by_scip(Path(path), gap, seconds)
    else:
        import planner

        plan = planner.solve(path, "stochastic", method=method, options=planner.Options(gap=gap, time_limit=seconds))
        found = [plan.method, plan.objective, plan.bound, plan.seconds, plan.status == "optimal"]
    print("\n" + json.dumps(found))


def _solve_by_scip(path: Path, gap: float, seconds: float) -> list[object]:
    from pyscipopt import Model

    model = Model()
    model.hideOutput()
    model.setParams({"reading/storeader/usebenders": True, "limits/gap": gap, "limits/time": seconds})
    with tempfile.TemporaryDirectory() as folder:
        files = [path.with_suffix(ending) for ending in (".cor", ".tim", ".sto")]
        for file in files:
            Path(folder, file.name).write_bytes(file.read_bytes())
        Path(folder, "all.smps").write_text("".join(f"{file.name}\n" for file in files))
        model.readProblem(str(Path(folder, "all.smps")))
    began = time.perf_counter()
    model.optimize()
    is_proven = model.getStatus() in ("optimal", "gaplimit")
    return ["SCIP", model.getPrimalbound(), model.getDualbound(), time.perf_counter() - began, is_proven]


def solve(path: Path, method: str, gap: float, seconds: float, called_off: Event | None = None) -> Run | None:
    """None where it was called off, or ran far past its time."""
    script = f"from benchmarks.stochastic import solve_here; solve_here({str(path)!r}, {method!r}, {gap}, {seconds})"
    measured = run_python("-c", script, called_off=called_off, most_seconds=seconds + 30)
    if not measured.output:
        return None
    method, objective, bound, seconds, is_proven = json.loads(measured.output.splitlines()[-1])
    return Run(method, objective, bound, seconds, is_proven, measured.megabytes)


def ours(path: Path, gap: float, seconds: float = CAP) -> Run:
    run = solve(path, "auto", gap, seconds)
    assert run is not None, f"{path.name} overran its time limit"
    return run


def faster_peer(path: Path) -> Run | None:
    """Each has a core to itself, and the first to finish ends the race."""
    finished = Event()

    def race(method: str) -> Run | None:
        run = solve(path, method, 1e-4, CAP, finished)
        if run and run.is_proven:
            finished.set()
            return run
        return None

    with ThreadPoolExecutor(2) as pool:
        return min(filter(None, pool.map(race, ("whole-tree", "scip"))), key=lambda run: run.seconds, default=None)


def server_location(folder: Path, optima: dict[str, tuple[float, float]]) -> list[bool]:
    print_row("Instance", "Ours (s)", "Peak (MB)", "Faster peer", "Its time (s)", "Its peak (MB)", "Ratio", "Optima")
    runs, peers, targets = {}, {}, []
    for name in (name for name in optima if name.startswith("sslp")):
        run = runs[name] = ours(folder / f"{name}.cor", 1e-4)
        peer = faster_peer(folder / f"{name}.cor")
        seconds = peers[name] = peer.seconds if peer else CAP
        targets.append(run.is_proven and all(each.brackets(*optima[name], 1e-4) for each in (run, peer) if each))
        about_peer = (peer.method, seconds, round(peer.megabytes)) if peer else ("neither", seconds, "")
        print_row(name, run.seconds, round(run.megabytes), *about_peer, seconds / run.seconds, verdict(targets[-1]))
    ratio, largest = (
        statistics.geometric_mean(peers[name] / runs[name].seconds for name in runs),
        runs["sslp_10_50_2000"],
    )
    growth = (
        max(runs[f"sslp_10_50_{size}"].seconds / size for size in (100, 500, 2000)) * 50 / runs["sslp_10_50_50"].seconds
    )
    checks = {
        f"Geometric mean {ratio:.1f}×": ratio >= 50,
        "2,000 scenarios before the peers have done 50, under 1 GB": largest.seconds < peers["sslp_10_50_50"]
        and largest.megabytes < 1000,
        f"Time per scenario at most {growth:.2f} of that for 50": growth <= 1,
    }
    print(*(f"{text}: {verdict(is_met)}" for text, is_met in checks.items()), sep="\n")
    return targets + list(checks.values())


def large_cases(folder: Path) -> list[bool]:
    print_row("Case", "Method", "Ours (s)", "Peak (MB)", "Whole tree (s)", "Its peak (MB)", "Ratio", "Target")
    targets = []
    for name, wanted in (("network", 10), ("gypsum", 2), ("grid", 2)):
        run = ours(folder / f"{name}.xlsx", 1e-3)
        peer = solve(folder / f"{name}.xlsx", "whole-tree", 1e-3, cap := max(90.0, 2 * wanted * run.seconds))
        seconds = peer.seconds if peer and peer.is_proven else cap
        agrees = peer is None or run.brackets(peer.bound, peer.objective, 1e-3)
        targets.append(run.is_proven and agrees and seconds >= wanted * run.seconds and run.megabytes < 2000)
        about_peer = seconds if peer and peer.is_proven else f"over {cap:.0f}", round(peer.megabytes) if peer else ""
        print_row(
            name,
            run.method,
            run.seconds,
            round(run.megabytes),
            *about_peer,
            seconds / run.seconds,
            verdict(targets[-1]),
        )
    return targets


def other_instances(folder: Path, optima: dict[str, tuple[float, float]]) -> list[bool]:
    print_row("Instance", "Method", "Objective", "Bound", "Ours (s)", "Whole tree over ours", "Target")
    targets = []
    for name, ends in optima.items():
        if not name.startswith("sslp"):
            seconds = _SECONDS_IF_OPEN if name in _OPEN else _SECONDS_OTHERWISE
            run = ours(folder / f"{name}.cor", 1e-4, seconds)
            is_rival = run.method != "whole-tree" and run.is_proven
            peer = solve(folder / f"{name}.cor", "whole-tree", 1e-4, 10 + 3 * run.seconds) if is_rival else None
            ratio = f"{'' if peer.is_proven else 'over '}{peer.seconds / run.seconds:.1f}" if peer else ""
            is_quick = peer is None or run.seconds <= 1.5 * peer.seconds
            targets.append(run.brackets(*ends, 1e-4) and (run.is_proven or name in _OPEN) and is_quick)
            print_row(name, run.method, run.objective, run.bound, run.seconds, ratio, verdict(targets[-1]))
    return targets


def main() -> int:
    if not (shared := shared_folder()):
        return 0
    folder = shared / "data" / "smps"
    rows = csv.DictReader((folder / "instances.tsv").read_text().splitlines(), delimiter="\t")
    optima = {row["name"]: (float(row["low"]), float(row["high"])) for row in rows if "sampling" not in row["note"]}
    parts = {
        "sslp": lambda: server_location(folder, optima),
        "large": lambda: large_cases(shared / "cases" / "large"),
        "others": lambda: other_instances(folder, optima),
    }
    targets = [is_met for name in sys.argv[1:] or parts for is_met in parts[name]()]
    return int(not all(targets))


if __name__ == "__main__":
    sys.exit(main())
