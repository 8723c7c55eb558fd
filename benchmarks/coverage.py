"""How often a sampled plan's 95% claims hold, stopping rule included, where the truth is known in closed form.

python -m benchmarks.coverage [seeds]
"""

import math
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product

from scipy import optimize, stats

from benchmarks.measuring import print_row, verdict
from planner.checking.problem import check_study
from planner.solving.comparing import Audience, solve_one
from planner.solving.options import Approach, Options
from planner.study.tables import Cell, Study, table_of

_TARGET, _GAP = 0.93, 0.01
_FIELDS = ("Quantity", "Item", "Distribution", "Mean", "Std dev")


@dataclass(frozen=True)
class _Case:
    study: Study
    cost_of: Callable[[Mapping[str, float]], float]
    best: float


def _facility(**sheets: list[tuple[Cell, ...]]) -> Study:
    return Study("Coverage", "facility", {name: table_of(name, rows) for name, rows in sheets.items()})


def _newsvendor(law: str, deviation: float, penalty: float, shortfall: Callable[[float], float]) -> _Case:
    def cost(capacity: float) -> float:
        return capacity + penalty * shortfall(capacity)

    study = _facility(
        Sites=[("Site", "Capacity", "Capacity cost"), ("Depot", 5000, 1)],
        Customers=[("Customer", "Demand", "Shortage cost"), ("Shop", 100, penalty)],
        Lanes=[("From", "To", "Cost"), ("Depot", "Shop", 0)],
        Distributions=[_FIELDS, ("Demand", "Shop", law, 100, deviation)],
    )
    best = optimize.minimize_scalar(cost, bounds=(50, 2000), options={"xatol": 1e-8}).fun
    return _Case(study, lambda plan: cost(plan["Capacity: Depot"]), float(best))


def _normal_shortfall(capacity: float) -> float:
    z = (capacity - 100) / 20
    return 20 * float(stats.norm.pdf(z) - z * stats.norm.sf(z))


def _lognormal_shortfall(capacity: float) -> float:
    sigma = math.sqrt(math.log(1 + 0.6**2))
    d = math.log(100 / capacity) / sigma + sigma / 2
    return float(100 * stats.norm.cdf(d) - capacity * stats.norm.cdf(d - sigma))


def _outages() -> _Case:
    """The demand is continuous, so the futures cannot be listed."""
    sites = {"A": (900.0, 0.002), "B": (1000.0, 0.02), "C": (1100.0, 0.01)}

    def cost(plan: Mapping[str, float]) -> float:
        opened = [each for name, each in sites.items() if plan[f"Open: {name}"]]
        return sum(fixed for fixed, _ in opened) + 1e6 * math.prod(chance for _, chance in opened)

    study = _facility(
        Sites=[("Site", "Fixed cost"), *((name, fixed) for name, (fixed, _) in sites.items())],
        Customers=[("Customer", "Demand", "Shortage cost"), ("Town", 100, 1e4)],
        Lanes=[("From", "To", "Cost"), *((name, "Town", 0) for name in sites)],
        Distributions=[
            _FIELDS,
            ("Demand", "Town", "normal", 100, 10),
            *(("Available", name, "yes/no", 1 - chance, None) for name, (_, chance) in sites.items()),
        ],
    )
    plans = (dict(zip((f"Open: {name}" for name in sites), each, strict=True)) for each in product((0, 1), repeat=3))
    return _Case(study, cost, min(map(cost, plans)))


_CASES: dict[str, Callable[[], _Case]] = {
    "Normal demand": lambda: _newsvendor("normal", 20, 4, _normal_shortfall),
    "Lognormal demand": lambda: _newsvendor("lognormal", 60, 4, _lognormal_shortfall),
    "Normal demand, short once in 1,000": lambda: _newsvendor("normal", 20, 1000, _normal_shortfall),
    "Outages of 0.2% to 2%": _outages,
}


def _trial(name: str, seed: int) -> tuple[bool, bool, float]:
    case, options = _CASES[name](), Options(gap=_GAP, seed=seed, workers=1, time_limit=20)
    results = solve_one(check_study(case.study).required(), Approach.STOCHASTIC, "auto", options, Audience())
    plan = results.entries[Approach.STOCHASTIC].plan
    excess = case.cost_of(plan.decisions) - case.best
    return excess <= plan.gap * plan.objective + 1e-9, plan.bound <= case.best + 1e-9, plan.seconds


def main() -> int:
    seeds, targets = int(sys.argv[1]) if sys.argv[1:] else 200, []
    print_row("Case", "Optimum", "Gap holds (%)", "Bound holds (%)", "Time (s)", "Target")
    with ProcessPoolExecutor(2) as pool:
        for name, make in _CASES.items():
            gaps, bounds, seconds = (
                sum(each) / seeds for each in zip(*pool.map(_trial, [name] * seeds, range(seeds)), strict=True)
            )
            targets.append(min(gaps, bounds) >= _TARGET)
            print_row(name, make().best, 100 * gaps, 100 * bounds, seconds, verdict(targets[-1]))
    return int(not all(targets))


if __name__ == "__main__":
    sys.exit(main())
