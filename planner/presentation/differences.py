"""How two plans differ, where the difference is more than noise."""

import math

import numpy as np

from planner.families.family import Change
from planner.presentation.scorecard import resolution
from planner.program.status import Status
from planner.solving.results import Outcomes, Results
from planner.solving.variations import PlanName
from planner.study.wording import count, counted, listing, money, percent, rounded

# Standard errors in a 95% interval. Student's value for 30 draws, a little wide for more.
_STANDARD_ERRORS = 2.05


def is_unfinished(results: Results, name: PlanName) -> bool:
    return results.entries[name].plan.status is not Status.OPTIMAL


def worst_costs(results: Results) -> dict[PlanName, tuple[float, float]]:
    if results.searches_set:
        return {name: (each.lower_bound, each.upper_bound) for name, each in results.exposures.items()}
    return {name: (each.worst_cost, each.worst_cost) for name, each in results.outcomes.items()}


def gain_on_average(results: Results, old: Outcomes, new: Outcomes) -> float:
    """How much less the new plan costs on average, or zero where the difference may be noise."""
    differences = old.costs - new.costs
    noise = old.slack + new.slack + resolution(results, old.expected_cost, new.expected_cost)
    if results.is_sampled:
        noise += _STANDARD_ERRORS * float(differences.std(ddof=1)) / math.sqrt(len(differences))
    gain = old.expected_cost - new.expected_cost
    return gain if abs(gain) > noise else 0.0


def describe_failures(results: Results, outcomes: Outcomes) -> str:
    names = [results.scenarios.names[path] for path in np.flatnonzero(outcomes.fails)]
    if len(names) > (1 if results.is_sampled else 3):
        return f"fails in {counted(len(names))} of {count(len(outcomes.costs), 'scenario')}, such as {names[0]}"
    return f"fails in {'scenario' if len(names) == 1 else 'scenarios'} {listing(names)}"


def are_same(results: Results, one: PlanName, other: PlanName) -> bool:
    """Policies may agree today, and part later."""
    costs = [results.outcomes[name].costs for name in (one, other) if name in results.outcomes]
    if results.has_policies and not (len(costs) == 2 and np.allclose(costs[0], costs[1], 1e-7)):
        return False
    return change_between(results, one, other) is None


def change_between(results: Results, old: PlanName, new: PlanName) -> Change | None:
    return results.problem.data.describe_change(results.decided(old), results.decided(new), results.problem.unit)


def round_sum(results: Results, amount: float) -> str:
    return money(rounded(amount), results.problem.currency)


def as_share(difference: float, total: float) -> str:
    return f" ({percent(difference / abs(total))})" if difference < 10 * abs(total) else ""
