"""Ranges on costs, ellipsoids and congestion, where the worst case or the best response is not at a vertex."""

import math

import numpy as np
import pytest

from planner.solving.options import Options
from planner.study.findings import InputError
from tests import oracle
from tests.random_studies import random_study, with_columns
from tests.support import changed, compared, plan_of, study_of

RANGES = ("Quantity", "Item", "Low", "High")


def spot_buyer(*ranges, lane_cost=100):
    return study_of(
        "transportation",
        {"Budget": 1},
        Suppliers=[("Supplier",), ("Mill",)],
        Destinations=[("Destination", "Demand", "Spot price"), ("Shop", 100, 10), ("Stall", 0, 10)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Shop", lane_cost), ("Mill", "Stall", lane_cost)],
        Ranges=[RANGES, *ranges],
    )


def test_a_cost_and_a_quantity_are_worst_between_their_vertices():
    plan = plan_of(spot_buyer(("Demand", "Shop", None, 200), ("Spot price", "Shop", None, 20)), "robust", Options())
    assert 2249 < plan.bound <= 2250 + 1e-6 <= plan.objective + 2e-6 < 2300
    assert plan.status == "optimal" or "can only be bounded" in plan.note


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
def test_ranges_on_costs_alone_are_exact(seed):
    """The later cost is concave in the costs, so the worst is sought on a grid along the budget."""
    _, study = random_study("facility", seed)
    study = with_columns(study, "Sites", Capacity_cost=lambda _: None)
    study = with_columns(study, "Customers", Price=lambda _: 30, Shortage_cost=lambda _: 1)
    study = changed(study, {"Budget": 1}, Ranges=[RANGES, ("Price", "X", 0, None), ("Lane cost factor", None, None, 3)])

    def worst(plan, steps):
        futures = (
            {"Price: X": [30 * share], "Lane cost factor": [1 + 2 * share]} for share in np.linspace(0, 1, steps)
        )
        return max(oracle.least_cost(study, future, plan) for future in futures)

    results = compared(changed(study, {"Sample size": 2}))
    plan, exposure = results.entries["robust"].plan, results.entries["robust"].exposure
    assert plan.status == "optimal"
    assert (exposure.lower_bound, exposure.upper_bound) == pytest.approx((plan.objective,) * 2, rel=1e-5)
    assert plan.objective - 5 <= worst(plan.decisions, 60) <= plan.objective + 1e-4
    assert all(worst(rival, 20) >= plan.objective - 15 for rival in oracle.facility_plans(study))
    assert plan_of(study, "robust", method="parametric-ccg").objective == pytest.approx(plan.objective, rel=1e-5)


def column(shortage_cost):
    return study_of(
        "facility",
        {"Budget": 1, "Set shape": "ellipsoid"},
        Sites=[("Site", "Capacity cost"), ("Hub", 2)],
        Customers=[("Customer", "Demand", "Shortage cost"), *((name, 50, shortage_cost) for name in "XYZ")],
        Lanes=[("From", "To", "Cost"), ("Hub", "X", 1), ("Hub", "Y", 1), ("Hub", "Z", 1)],
        Ranges=[RANGES, ("Demand", "X", 40, 80), ("Demand", "Y", 40, 90), ("Demand", "Z", None, 170)],
    )


@pytest.mark.parametrize("shortage_cost", [None, 20])
def test_an_ellipsoid_adds_deviations_like_a_right_triangle(shortage_cost):
    pytest.importorskip("pyscipopt")
    plan = plan_of(column(shortage_cost), "robust", Options(gap=1e-5))
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(3 * (150 + math.hypot(30, 40, 120)), rel=1e-4))


def test_without_scip_an_ellipsoid_names_the_command(monkeypatch):
    monkeypatch.setattr("planner.solvers.scip.find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"pip install .*\[conic\]"):
        plan_of(column(20), "robust")


def crowded():
    return study_of(
        "facility",
        {"Budget": 1},
        Sites=[("Site", "Fixed cost", "Capacity", "Congestion cost"), ("A", 5, 100, 1000), ("B", 5, 200, 8000)],
        Customers=[("Customer", "Demand"), ("X", 50), ("Y", 20)],
        Lanes=[("From", "To", "Cost"), *((site, name, 0) for site in "AB" for name in "XY")],
        Ranges=[RANGES, ("Demand", "X", None, 61), ("Demand", "Y", None, 57)],
    )


def test_congestion_splits_the_load_where_marginal_costs_are_equal():
    """0.1 a² + 0.2 b² is least at a = 2b, where it is (a + b)² / 15."""
    assert plan_of(crowded()).objective == pytest.approx(10 + 70**2 / 15, abs=2.4e-7 * 9000)
    for method in ("auto", "parametric-ccg", "benders-ccg"):
        assert plan_of(crowded(), "robust", method=method).objective == pytest.approx(
            10 + 107**2 / 15, abs=2.4e-7 * 9000
        )


def test_congestion_in_an_ellipsoid():
    pytest.importorskip("pyscipopt")
    plan = plan_of(changed(crowded(), {"Set shape": "ellipsoid"}), "robust", Options())
    assert plan.objective == pytest.approx(10 + (70 + math.hypot(11, 37)) ** 2 / 15, rel=2e-4)


def test_a_congested_site_that_is_too_small_is_still_named():
    study = changed(crowded(), Customers=[("Customer", "Demand"), ("X", 200), ("Y", 200)], Ranges=None)
    assert "Capacity" in plan_of(study).note
