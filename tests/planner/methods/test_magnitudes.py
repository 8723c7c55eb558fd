"""Figures from 1e-4 to 1e9 in one study, and the same study in other units."""

import itertools
import math
from fractions import Fraction

import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

from planner.methods.table import METHODS, Needs
from planner.solving.options import Options
from planner.study.findings import InputError
from tests.random_studies import FAMILIES, Dice, random_study, with_scenarios, with_set
from tests.support import changed, compared, plan_of, records, settings_of, study_of

seeds = st.integers(0, 100_000)
FINE = Options(gap=1e-5, workers=1)
# These only bound the optimum, or need a structure that no wild study has.
LEFT_OUT = {"tree-bounds", "narrowed-ccg", "ranked-ccg", "branch-and-cut", "tenders"}
AGAINST_A_SET = ["auto", *(each for each in METHODS if METHODS[each].needs is Needs.SET and each not in LEFT_OUT)]
LISTED = ["auto", *(each for each in METHODS if METHODS[each].needs is Needs.TREE and each not in LEFT_OUT)]


def plan_by(method, study, approach):
    """A case that the method refuses by name does not count."""
    try:
        return plan_of(study, approach, FINE, method)
    except InputError as error:
        assert f"The method {method} cannot make this plan" in str(error)
        reject()


def wild_network(dice):
    """Either no site has a capacity or there is one customer, so that serving the cheapest way first is best."""

    def around(power, spread=1.5):
        return float(f"{10 ** min(9, max(-4, power + dice.uniform(-spread, spread))):.3g}")

    amount, price, is_limited = dice.uniform(-3, 7), dice.uniform(-4, 4), dice.random() < 0.5
    customers = {
        name: (around(amount, dice.choice([0.3, 3])), around(dice.choice([price + 2, price + 6, 9, 9])))
        for name in "XYZ"[: 1 if is_limited else 3]
    }
    sites = {
        name: (around(amount + price), around(math.log10(customers["X"][0]), 0.4) if is_limited else None)
        for name in "ABC"
    }
    return study_of(
        "facility",
        Sites=[("Site", "Fixed cost", "Capacity"), *((name, *figures) for name, figures in sites.items())],
        Customers=[("Customer", "Demand", "Shortage cost"), *((name, *each) for name, each in customers.items())],
        Lanes=[
            ("From", "To", "Cost"),
            *((s, c, around(price, dice.choice([0.5, 3]))) for s in sites for c in customers),
        ],
    )


def exact_cost(study, opened, demands, down):
    sites = {row["Site"]: row for row in records(study, "Sites")}
    total = sum(Fraction(sites[name]["Fixed cost"]) for name in opened)
    for customer in records(study, "Customers"):
        ways = [(customer["Shortage cost"], math.inf)] + [
            (lane["Cost"], sites[lane["From"]].get("Capacity", math.inf))
            for lane in records(study, "Lanes")
            if lane["To"] == customer["Customer"] and lane["From"] in set(opened) - {down}
        ]
        left = Fraction(demands[customer["Customer"]])
        for cost, most in sorted(ways):
            taken = Fraction(min(left, most))
            total, left = total + Fraction(cost) * taken, left - taken
    return float(total)


def assert_best(plan, cost_of):
    costs = {opened: cost_of(opened) for size in range(4) for opened in itertools.combinations("ABC", size)}
    own, best = costs[tuple(name for name in "ABC" if plan.decisions[f"Open: {name}"])], min(costs.values())
    assert plan.bound <= best * (1 + 1e-5)
    assert (plan.objective, own) == pytest.approx((best, best), rel=1e-4, abs=0)
    assert plan.status == "optimal" or (plan.gap < 1e-3 and "The figures run from" in plan.note)


def wild_scenarios(seed):
    dice, weight = Dice(seed), (0, 1, 0.5)[seed % 3]
    study, rare = wild_network(dice), dice.choice([0.2, 1e-3, 1e-6])
    base = {row["Customer"]: row["Demand"] for row in records(study, "Customers")}
    futures = [
        (chance, {name: each * dice.uniform(0.5, 1) for name, each in base.items()}, down)
        for chance, down in ((0.6 - rare, None), (0.4, None), (rare, dice.choice("ABC")))
    ]
    header = ("Scenario", "Probability", *(f"Demand: {name}" for name in base), *(f"Available: {s}" for s in "ABC"))
    rows = [
        (f"S{at}", chance, *demands.values(), *(int(site != down) for site in "ABC"))
        for at, (chance, demands, down) in enumerate(futures)
    ]
    study = changed(study, {"Risk weight": weight % 1, "Risk level": 0.7}, Scenarios=[header, *rows])

    def cost_of(opened):
        costs = [(chance, exact_cost(study, opened, demands, down)) for chance, demands, down in futures]
        if weight == 1:
            return max(cost for _, cost in costs)
        tail = min(edge + sum(chance * max(0, cost - edge) for chance, cost in costs) / 0.3 for _, edge in costs)
        return (1 - weight) * sum(chance * cost for chance, cost in costs) + weight * tail

    return study, "robust" if weight == 1 else "stochastic", cost_of


def wild_set(seed):
    study, has_outage = wild_network(Dice(seed)), seed % 2
    base = {row["Customer"]: row["Demand"] for row in records(study, "Customers")}
    ranges = [("Demand", name, each / 2) for name, each in base.items()]
    ranges = [(*each, min(1.4 * base[each[1]], 1e9)) for each in ranges]
    study = changed(
        study, {"Budget": 1, "Site outages": int(has_outage)}, Ranges=[("Quantity", "Item", "Low", "High"), *ranges]
    )
    corners = [(base | {row[1]: row[3]}, down) for row in ranges for down in ("ABC" if has_outage else [None])]
    return study, "robust", lambda opened: max(exact_cost(study, opened, *each) for each in corners)


@pytest.mark.many
@pytest.mark.parametrize(
    ("make", "method"), [*((wild_scenarios, each) for each in LISTED), *((wild_set, each) for each in AGAINST_A_SET)]
)
@given(seeds)
def test_wild_figures_give_the_best_plan(make, method, seed):
    study, approach, cost_of = make(seed)
    assert_best(plan_by(method, study, approach), cost_of)


@pytest.mark.parametrize(
    ("make", "seed", "method"),
    [(wild_scenarios, 3803, "auto"), (wild_set, 36, "auto"), (wild_set, 47, "auto"), (wild_set, 181, "basis-ccg")],
)
def test_cases_in_which_the_solver_first_proves_something_false(make, seed, method):
    study, approach, cost_of = make(seed)
    assert_best(plan_by(method, study, approach), cost_of)


MONEY = {"Fixed cost", "No-load cost", "Start cost", "Investment limit"}
PRICES = {"Cost", "Capacity cost", "Overflow cost", "Shortage cost", "Price", "Spot price", "Holding cost"}
PRICES |= {"Marginal cost"}
AMOUNTS = {"Capacity", "Demand", "Minimum", "Initial stock", "Closing stock", "Storage", "Unloading", "Wind", "Solar"}
AMOUNTS |= {"Min output", "Max output", "Initial output", "Ramp", "Vehicle capacity"}


def in_other_units(study, money, amount):
    factors = dict.fromkeys(MONEY, money) | dict.fromkeys(PRICES, money / amount) | dict.fromkeys(AMOUNTS, amount)

    def converted(heading, cell, row):
        name = {"Low": row.get("Quantity"), "High": row.get("Quantity"), "Value": row.get("Setting")}.get(
            heading, heading
        )
        factor = factors.get((name or "").partition(":")[0])
        return cell * factor if factor and isinstance(cell, int | float) else cell

    sheets = {}
    for name, table in study.tables.items():
        rows = (dict(zip(table.columns, row, strict=True)) for row in table.rows)
        sheets[name] = [table.columns, *([converted(*each, row) for each in row.items()] for row in rows)]
    return changed(study, **sheets)


@pytest.mark.long
@given(
    st.sampled_from(list(FAMILIES)),
    seeds,
    st.booleans(),
    st.sampled_from([(1e-4, 1), (1e6, 1), (1, 1e-3), (1e3, 1e6), (1e6, 1e6), (1e-3, 1e-4)]),
    st.sampled_from([("stochastic", each) for each in LISTED] + [("robust", each) for each in AGAINST_A_SET]),
)
def test_another_currency_or_unit_changes_no_plan(family, seed, whole_recourse, units, how):
    dice, study = random_study(family, seed, whole_recourse=whole_recourse and how[0] == "stochastic")
    study = with_set(dice, study) if how[0] == "robust" else changed(with_scenarios(dice, study), {"Risk weight": 0.3})
    plan, other = (plan_by(how[1], each, how[0]) for each in (study, in_other_units(study, *units)))
    assert other.status == plan.status
    assert other.objective / units[0] == pytest.approx(plan.objective, rel=1e-4, abs=1e-6)
    if plan.status == "optimal" and how[0] == "stochastic":
        # Plans can tie, so it is tried in the first units and not compared.
        is_amount = {"facility": "Capacity", "transportation": "Book"}.get(family, "none")
        size = 1 if settings_of(study).get("Vehicle capacity") else units[1]
        rows = [(name, each / size if name.startswith(is_amount) else each) for name, each in other.decisions.items()]
        outcomes = compared(changed(study, **{"Current plan": [("Decision", "Value"), *rows]})).outcomes["current"]
        cost = 0.7 * outcomes.expected_cost + 0.3 * outcomes.tail_cost(0.9)
        assert cost == pytest.approx(plan.objective, rel=1e-4, abs=1e-6)
