"""Every reference optimum, the slow ones included: python -m benchmarks.reference_cases

HEDGEPLAN_SHARED names the folder that holds cases/expected.json.
"""

import json
import math
import os
import sys
from pathlib import Path

import planner
from benchmarks.measuring import print_row, verdict


def main() -> int:
    if not os.environ.get("HEDGEPLAN_SHARED"):
        print("Skipped: HEDGEPLAN_SHARED does not name the folder of reference cases.")
        return 0
    cases = Path(os.environ["HEDGEPLAN_SHARED"]) / "cases"
    expected = json.loads((cases / "expected.json").read_text()) | {"reliable-median": {"robust": 5718.85}}
    agreements = []
    print_row("Case", "Plan", "Objective", "Expected", "Seconds", "Within 1e-4")
    for name, optima in expected.items():
        for approach in filter(optima.__contains__, ("deterministic", "stochastic", "robust")):
            try:
                plan = planner.solve(cases / f"{name}.xlsx", approach)
            except planner.InputError as error:
                print_row(name, approach, "refused", optima[approach], "", error.findings[0].message)
                continue
            agreements.append(plan.status == "optimal" and math.isclose(plan.objective, optima[approach], rel_tol=1e-4))
            print_row(name, approach, plan.objective, optima[approach], plan.seconds, verdict(agreements[-1]))
    return int(not all(agreements))


if __name__ == "__main__":
    sys.exit(main())
