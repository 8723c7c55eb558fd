"""Column-and-constraint generation against brute force."""

import math

import numpy as np
import pytest

from planner.solvers import highs
from planner.solving.options import Options
from planner.study.findings import InputError
from tests import oracle
from tests.random_studies import FAMILIES, OUTAGES, Dice, power, random_study, with_set
from tests.support import changed, compared, plan_of, records, settings_of, study_of


def against_every_corner(study):
    """The robust optimum, from one model that holds every vertex of the set."""
    listed = changed(study, {OUTAGES[study.family]: None}, Ranges=None, Budgets=None)
    return plan_of(changed(listed, Scenarios=oracle.as_scenarios(study, oracle.corners_of_set(study))), "robust")


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(20))
def test_the_optimum_matches_brute_force(family, seed):
    study = changed(with_set(*random_study(family, seed)), {"Worst-case weight": None})
    plan, expected = plan_of(study, "robust"), against_every_corner(study)
    assert plan.status == expected.status
    assert plan.objective == pytest.approx(expected.objective, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("family", ["transportation", "power"])
@pytest.mark.parametrize("seed", range(5))
def test_suppliers_and_generators_fail_for_every_period(family, seed):
    study = changed(
        with_set(*random_study(family, seed), most_ranges=2), {"Worst-case weight": None, OUTAGES[family]: 1}
    )
    expected = against_every_corner(study).objective
    for method in ("auto", "parametric-ccg"):
        assert plan_of(study, "robust", method=method).objective == pytest.approx(expected, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(20, 26))
def test_every_plans_worst_case_matches_brute_force(family, seed):
    study = changed(with_set(*random_study(family, seed), most_ranges=3), {"Sample size": 3})
    results = compared(study)
    assert len(results.entries) == 3
    for approach, entry in results.plans.items():
        worst = oracle.worst_cost(study, entry.plan.decisions)
        assert (entry.exposure.lower_bound, entry.exposure.upper_bound) == pytest.approx(
            (worst, worst), rel=1e-5, abs=1e-4
        )
        if approach == "robust":
            weight = settings_of(study).get("Worst-case weight", 1)
            at_base = oracle.least_cost(study, None, entry.plan.decisions)
            assert entry.plan.objective == pytest.approx(weight * worst + (1 - weight) * at_base, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(4))
def test_integer_recourse_gets_valid_bounds(family, seed):
    dice, study = random_study(family, seed, whole_recourse=True)
    study = changed(with_set(dice, study, most_ranges=2), {"Worst-case weight": None})
    plan = plan_of(study, "robust", Options())
    if not plan.status.has_solution:
        assert against_every_corner(study).status == "infeasible"
        return
    corners = oracle.corners_of_set(study)
    # With integers the worst case may lie between vertices.
    between = [
        {name: list(np.add(one[name], other[name]) / 2) for name in one}
        for one, other in (dice.choices(corners, k=2) for _ in range(8 * (family != "facility")))
    ]
    worst = max(oracle.least_cost(study, future, plan.decisions) for future in corners + between)
    assert plan.bound <= plan.objective
    assert worst <= plan.objective + 1e-4
    assert (plan.status == "optimal") == (plan.gap <= 1.001e-4)


def test_a_worst_case_between_the_vertices_is_not_missed():
    """Demands of 10 and 20 fill whole vehicles, while anything between leaves stock to pay for."""
    study = study_of(
        "transportation",
        {"Vehicle capacity": 10, "Cancellation fee": 0},
        Suppliers=[("Supplier",), ("Mill",)],
        Destinations=[("Destination", "Demand", "Holding cost"), ("Shop", 10, 5)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Shop", 1)],
        Ranges=[("Quantity", "High"), ("Demand", 20)],
    )
    plan = plan_of(study, "robust", Options())
    assert 65 < plan.bound <= 70 <= plan.objective + 1e-6 < 71


@pytest.mark.parametrize("seed", range(3))
def test_many_periods_match_brute_force_when_futures_are_sketched(seed, monkeypatch):
    monkeypatch.setattr("planner.methods.robust.master.FEW_INTEGERS", 0)
    study = changed(power(Dice(seed), whole_recourse=False, periods=5), {"Shortage cost": 200, "Budget": 2})
    ranges = [("Demand", row["Period"], row["Demand"] * 1.4) for row in records(study, "Periods")]
    study = changed(study, Ranges=[("Quantity", "Period", "High"), *ranges])
    assert plan_of(study, "robust").objective == pytest.approx(against_every_corner(study).objective, rel=1e-5)


def many_customers(shortage_cost, scale=1):
    dice = Dice(1)
    demands, costs = [dice.randint(10, 60) for _ in range(40)], [dice.randint(1, 30) for _ in range(40)]
    study = study_of(
        "facility",
        {"Budget": 12.5},
        Sites=[("Site", "Capacity cost"), ("Hub", 4 * scale)],
        Customers=[
            ("Customer", "Demand", "Shortage cost"),
            *((f"C{j}", d, shortage_cost) for j, d in enumerate(demands)),
        ],
        Lanes=[("From", "To", "Cost"), *(("Hub", f"C{j}", cost * scale) for j, cost in enumerate(costs))],
        Ranges=[("Quantity", "Item", "High"), *(("Demand", f"C{j}", 1.5 * d) for j, d in enumerate(demands))],
    )

    def at_worst(amounts):
        ordered = sorted(amounts, reverse=True)
        return sum(ordered) + (sum(ordered[:12]) + ordered[12] / 2) / 2

    return study, scale * (4 * at_worst(demands) + at_worst(np.multiply(demands, costs)))


@pytest.mark.parametrize("scale", [0.001, 1, 1000])
def test_billions_of_vertices_take_only_a_few_solves(scale, monkeypatch):
    solves, solve = [], highs.solve
    monkeypatch.setattr(highs, "solve", lambda *arguments: solves.append(1) or solve(*arguments))
    study, expected = many_customers(None, scale)
    plan = plan_of(study, "robust", Options(gap=1e-6))
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(expected, rel=1e-6))
    assert len(solves) < 200


def test_prices_far_above_every_cost_do_not_hide_the_worst_case():
    """One more unit at X pushes 1,000 units of Y off the near site, so it costs far more than any lane."""
    study = study_of(
        "facility",
        {"Budget": 1},
        Sites=[("Site", "Capacity", "Status"), ("Near", 3500, "open"), ("Far", None, "open")],
        Customers=[("Customer", "Demand"), ("X", 1), ("Y", 2000), ("Z", 10)],
        Lanes=[
            ("From", "To", "Cost", "Usage"),
            *[("Near", "X", 1, 1000), ("Near", "Y", 1, 1), ("Far", "Y", 2, 1), ("Far", "Z", 2, 1)],
        ],
        Ranges=[("Quantity", "Item", "High"), ("Demand", "X", 2), ("Demand", "Z", 110)],
    )
    assert plan_of(study, "robust").objective == pytest.approx(2 + 1500 + 2 * 500 + 20)


def test_a_set_that_no_plan_survives_names_the_future():
    study = study_of(
        "facility",
        Sites=[("Site", "Capacity"), ("Depot", 25)],
        Customers=[("Customer", "Demand"), ("Shop", 20)],
        Lanes=[("From", "To", "Cost"), ("Depot", "Shop", 1)],
        Ranges=[("Quantity", "High"), ("Demand", 30)],
    )
    plan = plan_of(study, "robust")
    assert (plan.status, plan.objective) == ("infeasible", math.inf)
    assert "demand at Shop rises to 30" in plan.note


def test_two_ranges_that_multiply_are_refused_by_name():
    _, study = random_study("transportation", 0)
    study = changed(study, Ranges=[("Quantity", "Item", "Low"), ("Capacity", "A", 5), ("Available", "A", 0.5)])
    with pytest.raises(InputError, match="Capacity: A @ 1 and Available: A @ 1 multiply"):
        plan_of(study, "robust")
    assert set(compared(study).entries) == {"deterministic", "stochastic"}
