"""No bare "infeasible": who is short, when, by how much, and which limit binds."""

import pytest

from tests.support import changed, newsvendor, plan_of, shop, study_of

TWO_SHOPS = study_of(
    "facility",
    {"Unit": "t"},
    Sites=[("Site", "Capacity"), ("North", 25), ("South", 25)],
    Customers=[("Customer", "Demand"), ("A", 20), ("B", 20)],
    Lanes=[("From", "To", "Cost"), ("North", "A", 1), ("North", "B", 1), ("South", "B", 1)],
)
ONE_UNIT = study_of(
    "power",
    Generators=[
        ("Generator", "Max output", "Marginal cost", "Ramp", "Initially on", "Initial output"),
        ("Coal", 100, 1, 30, 1, 20),
    ],
    Periods=[("Period", "Demand"), ("Dawn", 50), ("Noon", 90)],
)
SMALL_STORE = [("Destination", "Demand", "Storage"), ("Shop", 2, 1)]


@pytest.mark.parametrize(
    ("study", "approach", "phrases"),
    [
        (
            changed(newsvendor(None), Sites=[("Site", "Capacity"), ("Depot", 25)]),
            "stochastic",
            ["cope with High", "Shop needs 30", "Capacity", "short by 5"],
        ),
        (
            changed(TWO_SHOPS, Lanes=[("From", "To", "Cost"), ("North", "A", 1)]),
            "deterministic",
            ["B needs 20 t, but has no lane"],
        ),
        (changed(TWO_SHOPS, {"Max sites": 1}), "deterministic", ["short by 15 t", "ease Max sites by 1"]),
        (
            changed(TWO_SHOPS, Scenarios=[("Scenario", "Demand: B"), ("Calm", 20), ("Rush", 33)]),
            "robust",
            ["cope with Rush", "short by 3 t", "ease the Capacity of"],
        ),
        (
            changed(TWO_SHOPS, Ranges=[("Quantity", "Item", "High"), ("Demand", "B", 33)]),
            "robust",
            ["demand at B rises to 33", "short by 3 t"],
        ),
        (ONE_UNIT, "deterministic", ["short by 10 MW in period Noon", "ease the Ramp of Coal"]),
        (
            changed(ONE_UNIT, {"Reserve": 0.2}),
            "deterministic",
            ["Period Noon needs 108 MW with the reserve", "short by 8 MW"],
        ),
        (
            changed(shop([]), Tree=None, Destinations=SMALL_STORE, Suppliers=[("Supplier", "Minimum"), ("Mill", 3)]),
            "deterministic",
            ["A plan exists if you ease the", "by 1 in period"],
        ),
        (
            changed(shop([], None), Tree=None, Suppliers=[("Supplier", "Capacity"), ("Mill", 1.5)]),
            "deterministic",
            ["Shop needs 2 up to period 1", "short by 0.5"],
        ),
    ],
)
def test_the_reason_is_in_the_planners_terms(study, approach, phrases):
    plan = plan_of(study, approach)
    assert plan.status == "infeasible"
    assert [phrase for phrase in phrases if phrase not in plan.note] == [], plan.note
