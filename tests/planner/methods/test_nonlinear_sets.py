"""Outages that change demand, approximation by smaller sets, and sets that depend on the plan nonlinearly."""

import math
from itertools import combinations, product

import numpy as np
import pytest

from planner.solving.options import Options
from tests.support import changed, newsvendor, plan_of, study_of

LIMITS = ("Limit", "Quantity", "Item", "Weight", "Decision")


def towns(seed, factor):
    """Three of six towns get a site, and one town is struck. With the least worst cost, by trying everything."""
    dice = np.random.default_rng(seed)
    places, demand, names = dice.uniform(0, 100, (6, 2)), dice.integers(5, 60, 6), list("ABCDEF")
    distance = np.linalg.norm(places[:, None] - places, axis=2).round(1)
    study = study_of(
        "facility",
        {"Min sites": 3, "Max sites": 3, "Site outages": 1, "Outage demand factor": factor},
        Sites=[("Site", "Fixed cost"), *((name, 0) for name in names)],
        Customers=[("Customer", "Demand"), *zip(names, demand.tolist(), strict=True)],
        Lanes=[
            ("From", "To", "Cost"),
            *((names[i], names[j], float(distance[i, j])) for i, j in product(range(6), repeat=2)),
        ],
    )

    def cost(sites, struck):
        return distance[[each for each in sites if each != struck]].min(axis=0) @ (
            demand * np.where(np.arange(6) == struck, factor, 1)
        )

    return study, min(max(cost(sites, struck) for struck in range(-1, 6)) for sites in combinations(range(6), 3))


@pytest.mark.parametrize("method", ["auto", "parametric-ccg", "parametric-ccg-pareto", "benders-ccg-pareto"])
@pytest.mark.parametrize(("seed", "factor"), [(0, 0), (1, 2), (2, 6)])
def test_an_outage_changes_its_towns_demand_even_where_no_site_is_open(method, seed, factor):
    study, best = towns(seed, factor)
    plan = plan_of(study, "robust", Options(), method)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(best, rel=2e-4))


@pytest.mark.long
@pytest.mark.parametrize(("method", "seeds"), [("narrowed-ccg", 8), ("ranked-ccg", 2)])
def test_a_smaller_set_gives_bounds_and_says_where_they_differ(method, seeds):
    notes = set()
    for study, best in (towns(seed, 9) for seed in range(seeds)):
        plan, calm = plan_of(study, "robust", Options(), method), plan_of(study).objective
        assert 1.1 * calm < plan.bound <= best * 1.0001 <= plan.objective * 1.0002
        notes.add((plan.status, "some of the outages" in plan.note))
    assert ("feasible", True) in notes
    assert notes <= {("feasible", True), ("optimal", False)}


def test_an_amount_can_weigh_a_deviation():
    """Demand is at most 20 + 20 / (1 + x / 10) with a capacity of x, and it pays to meet it: x² − 10 x − 400 = 0."""
    study = changed(
        newsvendor(),
        Scenarios=None,
        Ranges=[("Quantity", "High"), ("Demand", 40)],
        Limits=[
            LIMITS,
            ("L", "Demand", None, 1, None),
            ("L", "Demand", None, 0.1, "Capacity: Depot"),
            ("L", None, None, 1, None),
        ],
    )
    plan = plan_of(study, "robust", Options())
    assert (plan.method, plan.status) == ("decision-boxes", "optimal")
    assert plan.objective == pytest.approx(5 + math.sqrt(425), rel=2e-4)


@pytest.mark.parametrize(("fixed_cost", "opens"), [(1, 1), (9, 0)])
def test_an_ellipsoid_can_depend_on_the_plan(fixed_cost, opens):
    """Two demands rise by 10 each within a circle, to 14.1 in all. An office, if open, holds that to 10."""
    pytest.importorskip("pyscipopt")
    study = study_of(
        "facility",
        {"Set shape": "ellipsoid", "Budget": 1},
        Sites=[
            ("Site", "Fixed cost", "Capacity", "Status"),
            ("Depot", 0, 100, "open"),
            ("Office", fixed_cost, 0, None),
        ],
        Customers=[("Customer", "Demand"), ("X", 20), ("Y", 20)],
        Lanes=[("From", "To", "Cost"), ("Depot", "X", 1), ("Depot", "Y", 1), ("Office", "X", 1)],
        Ranges=[("Quantity", "High"), ("Demand", 30)],
        Limits=[
            LIMITS,
            ("L", "Demand", None, 1, None),
            ("L", None, None, 2, None),
            ("L", None, None, -1, "Open: Office"),
        ],
    )
    plan = plan_of(study, "robust", Options())
    assert (plan.method, plan.decisions["Open: Office"]) == ("decision-boxes", opens)
    assert plan.objective == pytest.approx(40 + min(10 + fixed_cost, math.sqrt(200)), rel=1e-3)
