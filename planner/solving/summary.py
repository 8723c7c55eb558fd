"""A plan's figures as plain numbers, for programs. All are costs, even where the window shows profit."""

import math

from planner.solving.results import Entry

FIGURES = (
    "objective",
    "expected_cost",
    "worst_scenario_cost",
    "worst_case_cost",
    "worst_case_bound",
    "chance_of_shortage",
    "expected_shortage",
    "cost_now",
)


def figures_of(entry: Entry) -> dict[str, float]:
    """Infinite where the plan fails, and NaN where it was not evaluated."""
    figures = dict.fromkeys(FIGURES, math.nan) | {"objective": entry.plan.objective}
    if outcomes := entry.outcomes:
        figures |= {
            "expected_cost": outcomes.expected_cost,
            "worst_scenario_cost": outcomes.worst_cost,
            "chance_of_shortage": outcomes.chance_of_shortage,
            "expected_shortage": outcomes.expected(outcomes.shortage),
            "cost_now": outcomes.cost_now,
        }
    if exposure := entry.exposure:
        figures |= {"worst_case_cost": exposure.upper_bound, "worst_case_bound": exposure.lower_bound}
    return figures


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
