"""What is said about the plans."""

import math
from dataclasses import replace

import numpy as np
import pytest

from planner.checking.problem import check_study
from planner.checking.suggestions import with_demand_ranges
from planner.files.opening import open_files
from planner.presentation.scorecard import scorecard
from planner.presentation.verdict import verdict_of
from planner.solving.comparing import Audience, compare_all
from planner.solving.options import Options
from planner.study.findings import InputError
from tests.support import EXACT, SAMPLES, changed, compared, newsvendor, plan_of


def figures(results, label):
    return {plan: figure for line in scorecard(results) if line.label == label for plan, figure in line.figures.items()}


def test_the_verdict_gives_the_saving_and_its_cause():
    results = compared(changed(newsvendor(), {"Currency": "EUR", "Unit": "t"}))
    assert verdict_of(results).headline == (
        "The stochastic plan saves €5 (14%) on average against the deterministic plan, "
        "mainly by building 10 t more capacity at Depot."
    )


def test_a_promise_is_not_shown_as_the_expected_cost():
    results = compared(newsvendor())
    expected = {"Promised cost": 20, "Expected cost": 35, "Worst scenario": 50, "Cost now": 20}
    expected |= {"Cost later, expected": 15, "Chance of shortage": 0.5, "Expected shortage": 5}
    assert {label: figures(results, label)["deterministic"].value for label in expected} == pytest.approx(expected)


def test_selling_ahead_is_shown_as_income():
    results = compared(open_files([SAMPLES / "merchant-plant.xlsx"]).study)
    assert not figures(results, "Cost now")
    income, later, total = (
        figures(results, label)["stochastic"].value
        for label in ("Income now", "Profit later, expected", "Expected profit")
    )
    assert income > 0
    assert income + later == pytest.approx(total)


def test_a_plan_that_cannot_cope_fails_by_name():
    results = compared(newsvendor(shortage_cost=None))
    assert "deterministic plan fails in scenario High" in verdict_of(results).headline
    figure = figures(results, "Expected cost")["deterministic"]
    assert (figure.text, figure.remark, figure.value) == ("fails", "in High", None)


def test_no_plan_names_the_scenario_and_a_remedy():
    study = changed(newsvendor(shortage_cost=None), Sites=[("Site", "Capacity"), ("Depot", 25)])
    plan = plan_of(study, "stochastic")
    assert plan.status == "infeasible"
    assert "High" in plan.note
    assert "Shortage cost" in plan.note


def test_a_difference_within_the_gap_is_a_tie():
    study = newsvendor(shortage_cost=2.001)
    assert "saves" in verdict_of(compared(study)).headline
    assert "tie" in verdict_of(compared(study, Options(gap=0.001))).headline


def test_revenue_is_shown_as_profit():
    customers = [("Customer", "Demand", "Shortage cost", "Price"), ("Shop", 20, 0, 3)]
    results = compared(changed(newsvendor(), Customers=customers))
    assert results.entries["stochastic"].plan.objective == pytest.approx(-30)
    assert figures(results, "Expected profit")["stochastic"].value == pytest.approx(30)
    assert "earns 5 more" in verdict_of(results).headline


def test_a_set_milder_than_the_scenarios_is_called_out():
    results = compared(changed(newsvendor(), Ranges=[("Quantity", "High"), ("Demand", 22)]))
    assert "milder than the scenarios" in verdict_of(results).cautions[0]


def test_outages_alone_offer_no_stochastic_plan_and_say_what_to_add():
    results = compared(changed(newsvendor(), {"Site outages": 1}, Scenarios=None))
    assert set(results.plans) == {"deterministic", "robust"}
    assert "Add Scenarios" in verdict_of(results).cautions[0]


def test_ranges_alone_give_a_seeded_triangular_sample_and_say_so():
    ranges = [("Quantity", "Low", "High"), ("Demand", 10, 50)]
    study = changed(newsvendor(), {"Sample size": 200}, Scenarios=None, Ranges=ranges)
    first, again, other = (compared(study, Options(seed=seed)) for seed in (1, 1, 2))
    draws = first.scenarios.values[:, 0]
    assert np.array_equal(draws, again.scenarios.values[:, 0])
    assert not np.array_equal(draws, other.scenarios.values[:, 0])
    assert (draws.mean(), (draws < 20).mean()) == pytest.approx((80 / 3, 0.25), rel=0.02)
    assert first.entries["deterministic"].plan.objective == pytest.approx(20)
    assert "200 fresh draws from the ranges" in verdict_of(first).cautions[0]


def test_the_offer_puts_a_range_on_every_demand():
    study = with_demand_ranges(check_study(changed(newsvendor(), Scenarios=None)), 0.2)
    assert plan_of(study, "robust").decisions["Capacity: Depot"] == pytest.approx(24)


@pytest.mark.parametrize(("forecast", "objective"), [("mean", 20), ("base", 7), ("high", 30)])
def test_the_planner_chooses_what_the_deterministic_plan_is_for(forecast, objective):
    study = changed(newsvendor(), Customers=[("Customer", "Demand"), ("Shop", 7)])
    assert plan_of(study, options=replace(EXACT, forecast=forecast)).objective == pytest.approx(objective)


@pytest.mark.parametrize("bad", [{"gap": -1}, {"gap": math.nan}, {"workers": 0}, {"risk_level": 1}, {"time_limit": 0}])
def test_options_out_of_range_are_refused(bad):
    with pytest.raises(InputError, match="out of range"):
        Options(**bad)


def test_a_cancelled_comparison_claims_nothing():
    results = compare_all(check_study(newsvendor()).required(), EXACT, Audience(is_cancelled=lambda: True))
    assert [entry.plan.status for entry in results.entries.values()] == ["no_solution"] * 3
    assert verdict_of(results).headline == "There is no plan yet."


def test_the_cost_now_is_known_even_for_a_plan_that_always_fails():
    study = changed(newsvendor(None), Customers=[("Customer", "Demand"), ("Shop", 7)])
    outcomes = compared(study, Options(forecast="base")).outcomes["deterministic"]
    assert (outcomes.fails.all(), outcomes.cost_now) == (True, pytest.approx(7))
