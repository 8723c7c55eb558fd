"""Every reference optimum, the slow ones included: python -m benchmarks.reference_cases

HEDGEPLAN_SHARED names the folder that holds cases/expected.json.
"""

import json
import math
import sys
from pathlib import Path

import planner
from benchmarks.measuring import print_row, run_python, shared_folder, verdict

_CAUTIOUS = "stochastic, risk weight 0.5, risk level 0.9"


def main() -> int:
    if not (shared := shared_folder()):
        return 0
    cases = shared / "cases"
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
        if wanted := optima.get("insights"):
            agreements += measures_agree(cases / f"{name}.xlsx", wanted, optima[_CAUTIOUS])
    return int(not all(agreements))


def measures_agree(path: Path, wanted: dict[str, float | None], cautious: float) -> list[bool]:
    run = run_python("-c", "from ui.launch import main; main()", "insights", str(path), "--json")
    found, margin = json.loads(run.output), 1e-4 * abs(wanted["RP"] or 0)
    agrees = all(
        found[key] is None if value is None else abs(found[key] - value) <= margin for key, value in wanted.items()
    )
    print_row(path.stem, "measures", "", "", run.seconds, verdict(agrees))
    plan = planner.solve(path, "stochastic", options=planner.Options(risk_weight=0.5, risk_level=0.9))
    is_close = math.isclose(plan.objective, cautious, rel_tol=1e-4)
    print_row(path.stem, "cautious", plan.objective, cautious, plan.seconds, verdict(is_close))
    return [agrees, is_close]


if __name__ == "__main__":
    sys.exit(main())
