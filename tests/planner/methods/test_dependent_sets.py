"""Sets that depend on the plan, against trying every plan at every vertex of its own set."""

import math

import pytest

from planner.checking.problem import check_study
from planner.methods.robust.dependent_master import Refinements
from planner.methods.robust.solving import RobustTask
from planner.methods.table import Needs, choose
from planner.program.monitor import Monitor
from planner.solving.engine import Engine
from planner.study.findings import InputError
from tests import oracle
from tests.random_studies import Dice, random_study, with_columns, with_limits, with_options, with_set
from tests.support import EXACT, changed, compared, plan_of, records, study_of

METHODS = ("auto", "parametric-ccg", "benders-ccg", "basis-ccg")
OPENINGS = {"Open: A": 1, "Open: B": 1, "Open: C": 1}


def of_given_sizes(seed, most_ranges=3):
    """With every decision a yes or a no, so that plans can be listed."""
    dice, study = random_study("facility", seed)
    return dice, with_set(dice, with_columns(study, "Sites", Capacity_cost=lambda _: None), most_ranges)


def limited(seed, *, weigh):
    dice, study = of_given_sizes(seed)
    return with_limits(dice, study, OPENINGS, weigh=weigh)


def best_of_all_plans(study):
    return oracle.best_robust_cost(study, oracle.facility_plans(study))


def check_every_method(study, expected):
    for method in METHODS:
        plan = plan_of(study, "robust", method=method)
        assert plan.status == ("optimal" if expected < math.inf else "infeasible"), method
        assert plan.objective == pytest.approx(expected, rel=1e-5, abs=1e-4), method


@pytest.mark.parametrize("weigh", [False, True], ids=["right-hand side", "left-hand side"])
@pytest.mark.parametrize("seed", range(10))
def test_limits_match_brute_force(seed, weigh):
    study = limited(seed, weigh=weigh)
    check_every_method(study, best_of_all_plans(study))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
def test_protection_and_induced_demand_match_brute_force(seed):
    dice, study = of_given_sizes(seed, most_ranges=2)
    study = changed(with_options(dice, study), {"Site outages": 1, "Budget": 1}, Budgets=None)
    check_every_method(study, best_of_all_plans(study))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_every_plan_is_judged_on_its_own_set(seed):
    dice, study = random_study("facility", seed)
    study = with_limits(dice, with_options(dice, with_set(dice, study, 2)), OPENINGS, weigh=True)
    for entry in compared(changed(study, {"Sample size": 3})).plans.values():
        worst = oracle.worst_cost(study, entry.plan.decisions)
        assert (entry.exposure.lower_bound, entry.exposure.upper_bound) == pytest.approx(
            (worst, worst), rel=1e-5, abs=1e-4
        )


@pytest.mark.parametrize("seed", range(4))
def test_temporary_capacity_gets_valid_bounds(seed):
    dice, study = of_given_sizes(seed, most_ranges=2)
    study = changed(with_options(dice, study, temporary=True), {"Site outages": 1}, Ranges=None, Budgets=None)
    study = changed(study, {"Budget": None}, **{"Induced demand": None})
    expected = best_of_all_plans(study)
    for method in ("auto", "parametric-ccg", "basis-ccg"):
        plan = plan_of(study, "robust", method=method)
        assert (plan.bound, plan.objective) == pytest.approx((expected, expected), rel=1e-5)
    with pytest.raises(InputError, match=r"benders-ccg cannot make this plan\. It needs continuous later decisions"):
        plan_of(study, "robust", method="benders-ccg")


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
def test_an_allowance_can_depend_on_an_amount(seed):
    dice, study = of_given_sizes(seed)
    study = with_columns(
        study, "Sites", Capacity_cost=lambda site: 2 if site["Site"] == "A" else None, Capacity=lambda _: 40
    )
    study = with_limits(dice, study, {"Capacity: A": 40, "Open: B": 1}, weigh=False)
    plan, other = (plan_of(study, "robust", method=method) for method in ("auto", "benders-ccg"))
    assert plan.objective == pytest.approx(other.objective, rel=1e-5)
    assert plan.objective == pytest.approx(
        oracle.robust_cost(study, plan.decisions) if plan.decisions else math.inf, rel=1e-5
    )
    rivals = [each | {"Capacity: A": size} for each in oracle.facility_plans(study) for size in (0, 20, 40)]
    assert plan.objective <= oracle.best_robust_cost(study, rivals) + 1e-4


def two_depots(*limits, capacity=25):
    return study_of(
        "facility",
        {"Budget": 1},
        Sites=[("Site", "Fixed cost", "Capacity"), ("A", 10, capacity), ("B", 50, capacity)],
        Customers=[("Customer", "Demand"), ("X", 20)],
        Lanes=[("From", "To", "Cost"), ("A", "X", 1), ("B", "X", 1)],
        Ranges=[("Quantity", "Item", "High"), ("Demand", "X", 60)],
        Limits=[("Limit", "Quantity", "Weight", "Decision"), ("L", "Demand", 1, None), *limits],
    )


def test_a_plan_can_shrink_its_set_to_one_point():
    check_every_method(two_depots(("L", None, 1, "Open: A")), 50 + 20)


def test_a_set_can_be_one_point_for_every_plan():
    check_every_method(two_depots(("L", None, 0, None)), 10 + 20)


def test_every_plan_can_draw_more_demand_than_it_serves():
    study = two_depots(("L", None, 0.5, "Open: A"), ("L", None, 0.5, "Open: B"))
    check_every_method(study, math.inf)
    assert "Every plan fails somewhere in its own set" in plan_of(study, "robust").note


def test_plain_ccg_refuses_a_set_that_cannot_be_made_fixed():
    study = two_depots(("L", "Demand", 3, "Open: B"), ("L", None, 1, None), capacity=70)
    with pytest.raises(InputError, match=r"ccg cannot make this plan\. It needs a set that is fixed"):
        plan_of(study, "robust", method="ccg")
    assert (plan_of(study, "robust").method, plan_of(study, "robust").objective) == (
        "parametric-ccg",
        pytest.approx(70),
    )


def test_a_box_whose_end_is_a_decision_is_normalised():
    """Each unit built draws half a unit of demand, so 40 is the least that serves it."""
    study = two_depots(("L", None, 1 / 80, "Capacity: A"), capacity=80)
    study = with_columns(study, "Sites", Capacity_cost=lambda site: 0.1 if site["Site"] == "A" else None)
    plan = plan_of(study, "robust")
    assert (plan.method, plan.decisions["Capacity: A"], plan.objective) == ("ccg", pytest.approx(40), pytest.approx(54))


@pytest.mark.long
@pytest.mark.parametrize("scale", [0.001, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_the_unit_of_money_changes_no_plan(seed, scale):
    dice, study = of_given_sizes(seed)
    study = with_limits(dice, with_options(dice, changed(study, {"Investment limit": None})), OPENINGS, weigh=True)
    scaled = study
    for sheet in ("Sites", "Customers", "Lanes"):
        money = {name for row in records(study, sheet) for name in row if name.lower().endswith(("cost", "price"))}
        scaled = with_columns(
            scaled, sheet, **{name: lambda row, name=name: row[name] * scale if name in row else None for name in money}
        )
    for method in METHODS:
        plan, expected = (plan_of(each, "robust", method=method) for each in (scaled, study))
        assert (plan.decisions, plan.objective) == (
            expected.decisions,
            pytest.approx(scale * expected.objective, rel=1e-6),
        )


@pytest.mark.parametrize("refinements", [Refinements(False, False), Refinements(True, True)])
@pytest.mark.parametrize("seed", range(10, 14))
def test_refinements_change_no_optimum(seed, refinements):
    study = limited(seed, weigh=True)
    engine, expected = Engine(check_study(study).required(), EXACT), best_of_all_plans(study)
    task = RobustTask(
        engine.two_stage, engine.problem.futures.uncertainty_set, {}, engine.accuracy, engine.executor, refinements
    )
    for method in METHODS[1:3]:
        assert choose(method, Needs.SET, task).run(task, Monitor()).root.objective == pytest.approx(expected, rel=1e-5)


def medians(seed):
    dice = Dice(seed)
    sites, customers = "ABCDEF", "UVWXYZ"
    return study_of(
        "facility",
        {"Site outages": dice.randint(1, 2), "Max sites": dice.maybe(4), "Worst-case weight": dice.choice([0, 0.3, 1])},
        Sites=[
            ("Site", "Fixed cost", "Status"),
            *((site, dice.randint(0, 90), dice.maybe("open", 0.1)) for site in sites),
        ],
        Customers=[
            ("Customer", "Demand", "Shortage cost", "Price"),
            *(
                (name, dice.randint(0, 9), dice.maybe(dice.randint(10, 40), 0.8), dice.maybe(9, 0.3))
                for name in customers
            ),
        ],
        Lanes=[
            ("From", "To", "Cost"),
            *((s, c, dice.randint(1, 20)) for s in sites for c in customers if s == "A" or dice.random() < 0.7),
        ],
    )


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("listed", [0, 10**6])
def test_branch_and_cut_matches_ccg(seed, listed, monkeypatch):
    monkeypatch.setattr("planner.methods.robust.listing._MOST_LISTED", listed)
    plan, expected = (plan_of(medians(seed), "robust", method=method) for method in ("branch-and-cut", "ccg"))
    assert (plan.status, plan.objective) == (expected.status, pytest.approx(expected.objective, rel=1e-6))
    if plan.decisions:
        assert plan.objective == pytest.approx(oracle.robust_cost(medians(seed), plan.decisions), rel=1e-6)


@pytest.mark.parametrize("column", ["Capacity", "Protection_cost", "Temporary_capacity"])
def test_branch_and_cut_refuses_what_its_cuts_cannot_see(column):
    with pytest.raises(InputError, match="branch-and-cut cannot make this plan"):
        plan_of(with_columns(medians(1), "Sites", **{column: lambda _: 12}), "robust", method="branch-and-cut")


@pytest.mark.parametrize("method", ["auto", "ccg"])
def test_the_normal_day_has_induced_demand_even_where_the_set_has_none(method):
    study = study_of(
        "facility",
        {"Induced budget": 0, "Worst-case weight": 0.5},
        Sites=[("Site", "Fixed cost"), ("A", 10), ("B", 60)],
        Customers=[("Customer", "Demand", "Shortage cost"), ("X", 100, 50)],
        Lanes=[("From", "To", "Cost"), ("A", "X", 1), ("B", "X", 1)],
        Ranges=[("Quantity", "High"), ("Lane cost factor", 2)],
        **{"Induced demand": [("Site", "Customer", "Low", "High"), ("A", "X", 0, 4)]},
    )
    assert plan_of(study, "robust", EXACT, method).objective == pytest.approx(60 + (100 + 200) / 2)
    with pytest.raises(InputError, match="normal day with induced demand"):
        plan_of(changed(study, {"Site outages": 1}, Ranges=None), "robust", EXACT, "branch-and-cut")


def test_a_decision_below_zero_can_widen_the_set():
    study = study_of(
        "model",
        {"Budget": 1},
        Variables=[("Variable", "Stage", "Cost", "Lower", "Upper"), ("x", 1, 1, -20, 5), ("y", 2, 1, 0, None)],
        Constraints=[("Constraint", "Lower"), ("c", 0), ("k", 0)],
        Terms=[
            ("Constraint", "Variable", "Coefficient", "Input"),
            *(("c", "y", 1, None), ("c", None, -1, "d"), ("k", "y", 1, None), ("k", "x", 2, None)),
        ],
        Inputs=[("Input", "Value"), ("d", 10)],
        Ranges=[("Quantity", "Item", "High"), ("Input", "d", 12)],
        Limits=[
            ("Limit", "Quantity", "Weight", "Decision"),
            *(("L", "Input", 1, None), ("L", None, 0.5, None), ("L", None, -0.1, "x")),
        ],
    )
    assert plan_of(study, "robust", EXACT).objective == pytest.approx(-6 + 12)


def test_a_booking_can_shrink_the_set_as_far_as_unloading_allows():
    study = study_of(
        "transportation",
        {"Budget": 1},
        Suppliers=[("Supplier",), ("Mill",)],
        Destinations=[("Destination", "Demand", "Spot price", "Unloading"), ("Shop", 10, 5, 40)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Shop", 1)],
        Ranges=[("Quantity", "High"), ("Demand", 30)],
        Limits=[
            ("Limit", "Quantity", "Weight", "Decision"),
            *(("L", "Demand", 1, None), ("L", None, 1, None), ("L", None, -0.025, "Book: Mill > Shop")),
        ],
    )
    # The worst demand is 30 - booked / 2.
    assert plan_of(study, "robust", EXACT).objective == pytest.approx(20)
