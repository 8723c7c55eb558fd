"""Whether it matters which of two plausible readings is right."""

import math

from planner.checking.problem import check_study
from planner.files.reading.ledger import Entry
from planner.files.reading.recipes import Reading
from planner.study.findings import Finding, Severity
from planner.study.tables import Study

_SECONDS = 10.0


def difference(one: Reading, other: Reading) -> str:
    """What the other says instead, as a clause."""

    def spoken(entries: list[Entry], others: list[Entry]) -> dict[str, str]:
        known = {(each.field, each.grid, each.area) for each in others}
        return {
            each.field: f"{each.grid.title} {each.area}" + f" (“{each.heading}”)" * bool(each.heading)
            for each in entries
            if each.doubt and (each.field, each.grid, each.area) not in known
        }

    old, new = spoken(one.used, other.used), spoken(other.used, one.used)
    name = next(iter(old), "") or next(iter(new), "A figure")
    return f"{name} could be {old.get(name, 'not given')}, or {new.get(name, 'not given')}"


def question_between(one: Reading, other: Reading) -> Finding | None:
    """None where both are proven to have the same plan for the base figures."""
    (cost, plan), (other_cost, other_plan) = _plan(one), _plan(other)
    if math.isclose(cost, other_cost, rel_tol=1e-6) and plan == other_plan:
        return None
    remedy = "Choose in the window, save the study, and pass that to --mapping. Or give the figures our own heading."
    return Finding(Severity.ERROR, f"Two readings give different plans: {difference(one, other)}.", remedy)


def _plan(reading: Reading) -> tuple[float, dict[str, float]]:
    # Loaded only here, since few files come to this.
    from planner.solving.comparing import Audience, solve_one
    from planner.solving.options import Approach, Options

    if (problem := check_study(Study("", reading.recipe.family, reading.tables)).problem) is None:
        return math.nan, {}
    approach = Approach.DETERMINISTIC
    plan = solve_one(problem, approach, "auto", Options(time_limit=_SECONDS), Audience()).entries[approach].plan
    decisions = {name: round(value, 6) for name, value in plan.decisions.items() if value}
    return plan.objective if plan.status == "optimal" else math.nan, decisions
