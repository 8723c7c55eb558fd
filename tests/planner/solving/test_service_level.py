"""No shortage in a given share of the futures, against trying every set of futures."""

import math

import pytest

from planner.insights import questions as ask
from planner.presentation.scorecard import scorecard
from planner.presentation.verdict import verdict_of
from planner.solving.options import Approach
from planner.solving.variations import OwnName, Variation
from planner.study.findings import InputError
from planner.study.wording import level_text
from tests import network_oracle as oracle
from tests.planner.families.test_networks import SEEDS, each_network, network
from tests.random_networks import with_scenarios, with_tree
from tests.support import answer_to, changed, compared, newsvendor, plan_of, said, study_of

DETERMINISTIC, STOCHASTIC, ROBUST = Approach
# Shortage is cheaper than capacity, so without a service level nothing is built.
STAIRS = changed(
    newsvendor(shortage_cost=0.5),
    Scenarios=[
        ("Scenario", "Probability", "Demand: Shop"),
        ("A", 0.5, 10),
        ("B", 0.3, 20),
        ("C", 0.15, 40),
        ("D", 0.05, 90),
    ],
)


@pytest.mark.long
@each_network(SEEDS // 3)
@pytest.mark.parametrize("futures", [with_scenarios, with_tree])
def test_the_plan_and_every_evaluation_match_brute_force(family, seed, futures):
    dice, study = network(family, 7000 + seed, lambda each: "Vehicle capacity" not in str(each.tables["Settings"]))
    study, level = futures(dice, study), dice.choice([0.3, 0.6, 1.0])
    results = compared(changed(study, {"Service level": level}))
    reached, cost = oracle.cost_at_service(study, level)
    assert results.entries[STOCHASTIC].plan.objective == pytest.approx(cost if reached == level else math.inf, rel=1e-6)
    for name in results.outcomes.keys() - {ROBUST}:
        outcomes = results.outcomes[name]
        reached, cost = oracle.cost_at_service(study, level, results.entries[name].plan.decisions)
        assert outcomes.expected_cost == pytest.approx(cost, rel=1e-6)
        assert cost == math.inf or min(level, outcomes.service_level) == pytest.approx(reached)


@pytest.mark.parametrize(
    ("level", "capacity"), [(0, 0), (0.5, 10), (0.51, 20), (0.8, 20), (0.95, 40), (0.951, 90), (1, 90)]
)
def test_each_level_builds_for_the_demand_at_its_quantile(level, capacity):
    assert plan_of(changed(STAIRS, {"Service level": level}), "stochastic").decisions["Capacity: Depot"] == capacity


@pytest.mark.parametrize("rare", [1e-3, 1e-6, 1e-9])
def test_a_rare_future_is_excused_only_within_the_allowance(rare):
    scenarios = [
        ("Scenario", "Probability", "Demand: Shop"),
        ("A", 1 - 3 * rare, 1e-3),
        ("B", rare, 50),
        ("C", 2 * rare, 80),
    ]
    for level, capacity in ((1 - 3 * rare, 1e-3), (1 - 2.5 * rare, 50), (1 - 1.5 * rare, 80)):
        plan = plan_of(changed(STAIRS, {"Service level": level}, Scenarios=scenarios), "stochastic")
        assert plan.decisions["Capacity: Depot"] == pytest.approx(capacity)


def test_power_sheds_no_load_in_that_share_of_futures():
    study = study_of(
        "power",
        {"Shortage cost": 11, "Service level": 0.7},
        Generators=[("Generator", "Units", "Max output", "Marginal cost", "No-load cost"), ("Gas", 5, 10, 10, 100)],
        Periods=[("Period", "Hours", "Demand"), ("1", 2, 20)],
        Scenarios=[("Scenario", "Probability", "Demand"), ("A", 0.5, 10), ("B", 0.25, 25), ("C", 0.25, 50)],
    )
    plan = plan_of(study, "stochastic")
    assert plan.decisions == {"On: Gas @ 1": 3}
    assert plan.objective == pytest.approx(2 * (300 + 0.5 * 100 + 0.25 * 250 + 0.25 * (300 + 220)))


def test_the_other_plans_are_made_without_it_and_marked_where_they_fall_short():
    results = compared(changed(STAIRS, {"Service level": 0.9}))
    assert [each.plan.decisions["Capacity: Depot"] for each in results.plans.values()] == [0, 40, 0]
    lines = {line.label: line.figures for line in scorecard(results)}
    assert [(each.text, each.remark) for each in lines["Service level"].values()] == [
        ("0%", "cannot reach 90%"),
        ("95%", ""),
        ("0%", "cannot reach 90%"),
    ]
    assert [name for name, each in lines["Expected cost"].items() if each.is_best] == [STOCHASTIC]
    verdict = verdict_of(results)
    assert (
        verdict.headline
        == "The stochastic plan reaches a service level of 95%, where the deterministic plan cannot pass 0%."
    )
    assert "the deterministic plan at 0% and the robust plan at 0%" in verdict.cautions[0]


def test_a_plan_that_would_rather_pay_the_penalty_is_made_to_serve_where_that_costs_least():
    dear = changed(STAIRS, {"Service level": 0.6}, Lanes=[("From", "To", "Cost"), ("Depot", "Shop", 2)])
    own = Variation(OwnName("own"), locked={"Open: Depot": 1, "Capacity: Depot": 100})
    outcomes = compared(dear, variations=[own]).outcomes[own.name]
    # A and B cost 1.5 × (5 + 6) more, and A and C 1.5 × (5 + 6) too; A and D fall short of the level.
    assert outcomes.expected_cost == pytest.approx(100 + 0.5 * 21.5 + 1.5 * 11)
    assert outcomes.reaches(0.6)


def test_a_level_out_of_reach_is_refused_with_the_highest_that_is_not():
    plan = plan_of(changed(STAIRS, {"Service level": 0.99}, Sites=[("Site", "Capacity"), ("Depot", 50)]), "stochastic")
    assert (plan.status, plan.note) == (
        "infeasible",
        "No plan has no shortage in 99% of futures: the most is 95%. Lower the Service level, or add capacity.",
    )


@pytest.mark.parametrize("method", ["l-shaped", "tightened-tree", "skeleton", "saa"])
def test_a_method_that_would_ignore_it_refuses(method):
    with pytest.raises(InputError, match="Service level"):
        plan_of(changed(STAIRS, {"Service level": 0.9}), "stochastic", method=method)


def test_the_price_of_each_point_and_the_measures_that_leave_it_out():
    capped = changed(STAIRS, {"Service level": 0.8}, Sites=[("Site", "Capacity", "Capacity cost"), ("Depot", 50, 1)])
    results = compared(capped)
    answer = answer_to(results, ask.AskService())
    assert [(each.dial, each.expected_cost) for each in answer.points] == [
        pytest.approx(each) for each in [(0, 10.75), (0.5, 15.75), (0.8, 23.25), (0.95, 41.25)]
    ]
    assert answer.highest == pytest.approx(0.95)
    text = said(results, ask.AskService())
    assert "A point costs 0.10 up to 50%, and 1.20 beyond 80%. No plan reaches more than 95%." in text
    measures = answer_to(results, ask.AskWorth()).measures
    assert (measures["RP"].value, measures["EEV"].value) == pytest.approx((10.75, 10.75))


@pytest.mark.parametrize(
    ("share", "text"), [(0.9, "90%"), (0.8999, "89.9%"), (0.9996, "99.96%"), (0.99999999, "99.999999%"), (1, "100%")]
)
def test_a_level_is_never_rounded_up(share, text):
    assert level_text(share) == text
