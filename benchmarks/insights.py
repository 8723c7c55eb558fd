"""The standard measures and the stress test: python -m benchmarks.insights

The stress test needs HEDGEPLAN_SHARED to name the folder that holds cases/warehouses.xlsx.
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.measuring import print_row, run_python, shared_folder, verdict
from planner.checking.problem import check_study
from planner.files.opening import open_files
from planner.insights.answering import answer_all
from planner.insights.questions import AskStress, AskWorth, Question, Worth, obstacle_to
from planner.methods.trees.whole_tree import solve_future
from planner.program.monitor import Monitor
from planner.solving.comparing import Audience, compare_all
from planner.solving.engine import Engine
from planner.solving.options import Options
from planner.solving.results import Results
from ui.workspace.samples import shipped_samples

_STRESS = (
    "import sys; from benchmarks.insights import *; answer(compared(Path(sys.argv[1])), AskStress(int(sys.argv[2])))"
)


def compared(path: Path) -> Results:
    return compare_all(check_study(open_files([path]).study).required(), Options(), Audience())


def answer(results: Results, question: Question) -> None:
    assert all(each.progress == 1 for each in answer_all(results, [question], Monitor()).values())


def seconds_of(work: Callable[[], object]) -> float:
    def once() -> float:
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    return statistics.median(once() for _ in range(3))


def main() -> int:
    targets = []
    print_row("Sample", "Standard measures (s)", "× the comparison", "Target")
    for sample in shipped_samples():
        if not obstacle_to(Worth, results := compared(sample.path)):
            seconds = seconds_of(partial(answer, results, AskWorth()))
            targets.append(seconds <= 5)
            print_row(sample.title, seconds, seconds / seconds_of(partial(compared, sample.path)), verdict(targets[-1]))
    if shared := shared_folder():
        targets += stress(shared / "cases" / "warehouses.xlsx")
    return int(not all(targets))


def stress(path: Path) -> list[bool]:
    results = compared(path)
    engine, seconds = Engine(results.problem, results.options), seconds_of(partial(answer, results, AskStress(1000)))

    def from_scratch() -> None:
        for entry in results.plans.values():
            for values in results.scenarios.values:
                solve_future(
                    engine.program, values, engine.fixed(entry.plan.decisions), engine.fine_accuracy, Monitor()
                )

    peer = seconds_of(from_scratch) * 1000 / len(results.scenarios)
    print(f"\n3 plans × 1,000 futures: {seconds:.2f} s, {peer / seconds:.1f}× as fast as a new model for each future")
    few, many = (run_python("-c", _STRESS, str(path), str(futures)).megabytes for futures in (1000, 20_000))
    print(f"Peak memory: {few:.0f} MB for 1,000 futures, and {many:.0f} MB for 20,000")
    return [seconds <= 5, many <= 1.1 * few]


if __name__ == "__main__":
    sys.exit(main())
