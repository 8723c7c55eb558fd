"""Each model against an independent statement of it, and against answers worked by hand."""

import math

import pytest

from planner.solving.options import Approach
from tests import oracle
from tests.random_studies import FAMILIES, Dice, power, random_study, with_scenarios
from tests.support import changed, compared, plan_of, study_of


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(24))
def test_deterministic_optimum_matches_the_oracle(family, seed):
    _, study = random_study(family, seed, whole_recourse=seed % 2)
    assert plan_of(study).objective == pytest.approx(oracle.least_cost(study), rel=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_tightened_output_limits_cut_off_no_schedule(seed):
    study = power(Dice(seed), whole_recourse=False, generators=3, periods=6)
    assert plan_of(study).objective == pytest.approx(oracle.least_cost(study), rel=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(8))
def test_costs_recomputed_from_the_reported_decisions_equal_the_objectives(family, seed):
    dice, study = random_study(family, seed, whole_recourse=seed % 2)
    study = with_scenarios(dice, study)
    results, scenarios = compared(study), oracle.scenarios_of(study)
    assert len(results.entries) == 3
    for approach, entry in results.plans.items():
        costs = [oracle.least_cost(study, future, entry.plan.decisions) for _, future in scenarios]
        assert entry.outcomes.costs == pytest.approx(costs, rel=1e-6, abs=1e-4)
        if approach is Approach.STOCHASTIC:
            assert entry.plan.objective == pytest.approx(sum(p * c for (p, _), c in zip(scenarios, costs, strict=True)))
        if approach is Approach.ROBUST:
            assert entry.plan.objective == pytest.approx(max(costs))


def test_a_huge_capacity_does_not_let_a_closed_site_ship():
    study = study_of(
        "facility",
        Sites=[("Site", "Fixed cost", "Capacity"), ("Huge", 900, 1e11), ("Far", 50, None)],
        Customers=[("Customer", "Demand"), ("Shop", 10)],
        Lanes=[("From", "To", "Cost"), ("Huge", "Shop", 2), ("Far", "Shop", 30)],
    )
    assert plan_of(study).objective == pytest.approx(350)
    assert plan_of(changed(study, {"Site outages": 1}), "robust").objective == pytest.approx(1250)


def test_cost_per_km_uses_the_great_circle():
    study = study_of(
        "facility",
        {"Cost per km": 2},
        Sites=[("Site", "Latitude", "Longitude"), ("Pole", 90, 0)],
        Customers=[("Customer", "Demand", "Latitude", "Longitude"), ("Equator", 1, 0, 40)],
    )
    assert plan_of(study).objective == pytest.approx(2 * 6371 * math.pi / 2)


@pytest.mark.parametrize(
    "costs",
    [[("", "X", "Y"), ("A", 1, None), ("B", 5, 2)], [("per t", "B", "A"), ("Y", 2, None), ("X", 5, 1)]],
)
def test_a_cost_matrix_reads_either_way_round(costs):
    study = study_of(
        "facility",
        Sites=[("Site",), ("A",), ("B",)],
        Customers=[("Customer", "Demand"), ("X", 10), ("Y", 100)],
        Costs=costs,
    )
    assert plan_of(study).objective == pytest.approx(210)


def test_an_unlimited_supplier_that_is_down_delivers_nothing():
    study = study_of(
        "transportation",
        {"Cancellation fee": 0},
        Suppliers=[("Supplier",), ("Mill",)],
        Destinations=[("Destination", "Demand", "Spot price"), ("Shop", 10, 9)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Shop", 1)],
        Scenarios=[
            ("Scenario", "Available: Mill", "Capacity: Mill"),
            ("Weak", 0.1, None),
            ("Down", 0, None),
            ("Cut", 0.5, 8),
        ],
    )
    assert compared(study).outcomes["stochastic"].costs == pytest.approx([10, 90, 4 + 6 * 9])


@pytest.mark.parametrize(("demand", "not_generated", "for_reserve"), [(90, 0, 10), (110, 10, 20)])
def test_load_shed_for_reserve_is_told_apart(demand, not_generated, for_reserve):
    study = study_of(
        "power",
        {"Reserve": 0.25, "Shortage cost": 500},
        Generators=[("Generator", "Max output", "Marginal cost"), ("Only", 100, 10)],
        Periods=[("Period", "Demand"), ("1", demand)],
    )
    operations = compared(study).operations(Approach.DETERMINISTIC, 0)
    assert (operations.not_generated[0], operations.shed_for_reserve[0]) == pytest.approx((not_generated, for_reserve))
