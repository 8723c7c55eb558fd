"""Each sentence, against the numbers that it speaks of."""

import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.insights import questions as ask
from planner.presentation.verdict import verdict_of
from planner.solving.options import Options
from tests import oracle
from tests.random_studies import FAMILIES, random_study, with_scenarios, with_set
from tests.support import BRANCHING, answer_to, changed, compared, newsvendor, said, shop, study_of, uniform_shop

families, seeds = st.sampled_from(list(FAMILIES)), st.integers(0, 10_000)
SUM = r"([\d,.]*\d)"


def assert_says(text, pattern, *amounts):
    """Wherever the text has the pattern, its sums are these, to the three digits shown."""
    if found := re.search(pattern, text):
        shown = [float(each.replace(",", "")) for each in found.groups()]
        assert shown == pytest.approx([each() for each in amounts], rel=0.01, abs=0.011), text


def average(study, plan):
    return sum(chance * oracle.least_cost(study, future, plan) for chance, future in oracle.scenarios_of(study))


@pytest.mark.long
@settings(max_examples=40)
@given(families, seeds, st.booleans())
def test_the_verdict_holds_by_brute_force(family, seed, has_set):
    dice, study = random_study(family, seed)
    study = with_scenarios(dice, study)
    study = changed(with_set(dice, study, 2), {"Worst-case weight": None}) if has_set else study
    results = compared(study)
    plans, text = {name: each.plan.decisions for name, each in results.plans.items()}, str(verdict_of(results))
    means = {name: average(study, plan) for name, plan in plans.items()}

    def worst(name):
        if has_set:
            return oracle.worst_cost(study, plans[name])
        return max(oracle.least_cost(study, future, plans[name]) for _, future in oracle.scenarios_of(study))

    assert_says(text, rf"stochastic plan (?:saves|earns) {SUM}", lambda: means["deterministic"] - means["stochastic"])
    assert_says(
        text, rf"robust plan is {SUM} better than the stochastic", lambda: worst("stochastic") - worst("robust")
    )
    assert_says(text, rf"It (?:costs|earns) {SUM} (?:more|less)", lambda: means["robust"] - means["stochastic"])
    assert ("deterministic plan fails in" in text) == (means.get("deterministic") == math.inf)
    if "does not change the best on average" in text:
        assert plans["deterministic"] == pytest.approx(plans["stochastic"], abs=1e-5)
    if "plans tie on average" in text:
        assert means["deterministic"] == pytest.approx(means["stochastic"], rel=1e-5)
    if "It is no worse on average" in text and "stochastic" in means:
        assert means["robust"] <= means["stochastic"] + 1e-5 * abs(means["stochastic"])
    assert "normal day" not in text and "worse than the stochastic" not in text


@pytest.mark.long
@settings(max_examples=40)
@given(seeds)
def test_mainly_means_more_than_half_when_just_that_change_is_made(seed):
    study = with_scenarios(*random_study("power", seed))
    results = compared(study)
    found = re.search(r"saves .*, mainly by running (G\d)", verdict_of(results).headline)
    if not found:
        assert "saves" not in verdict_of(results).headline or "it spends" in verdict_of(results).headline
        return
    old, new = (results.plans[name].plan.decisions for name in ("deterministic", "stochastic"))
    changed_alone = {name: (new if found[1] in name else old)[name] for name in old}
    assert average(study, changed_alone) < (average(study, old) + average(study, new)) / 2


def three_shops():
    """Each shop gives a third of the saving."""
    return study_of(
        "transportation",
        Suppliers=[("Supplier",), *((f"Mill {name}",) for name in "XYZ")],
        Destinations=[("Destination", "Demand", "Spot price"), *((name, 20, 3) for name in "XYZ")],
        Lanes=[("From", "To", "Cost"), *((f"Mill {name}", name, 1) for name in "XYZ")],
        Scenarios=[("Scenario", *(f"Demand: {name}" for name in "XYZ")), ("Low", 10, 10, 10), ("High", 30, 30, 30)],
    )


def test_a_cause_below_half_gives_way_to_the_cost_that_fell():
    assert verdict_of(compared(three_shops())).headline == (
        "The stochastic plan saves 15 (14%) on average against the deterministic plan: "
        "it spends 45 less on spot purchases."
    )


@pytest.mark.long
@given(families, seeds)
def test_the_exhibits_hold_by_brute_force(family, seed):
    study = with_scenarios(*random_study(family, seed))
    results = compared(study)
    if len(results.outcomes) < 3:
        return
    text = said(results, ask.AskWorth(), ask.AskSkeleton(2), ask.AskRisk())
    old, best = (average(study, results.plans[name].plan.decisions) for name in ("deterministic", "stochastic"))
    hindsight = sum(chance * oracle.least_cost(study, future) for chance, future in oracle.scenarios_of(study))
    assert_says(text, rf"{SUM}(?: \(\S+\))? on average, against planning", lambda: old - best)
    assert_says(text, rf"{SUM}(?: \(\S+\))? on average\. That is the most", lambda: best - hindsight)
    assert ("More than any sum" in text) == (old == math.inf)
    assert ("Nothing here" in text) == (old == pytest.approx(best, rel=1e-7))
    assert ("Nothing: knowing the future" in text) == (hindsight == pytest.approx(best, rel=1e-7))
    if "at no loss" in text:
        skeleton = answer_to(results, ask.AskSkeleton(2))
        assert skeleton.losses[skeleton.cut].value == 0


def test_a_tie_for_the_average_future_is_broken_in_its_favour():
    # Either mill serves the average future at the same cost, but only the first can send more.
    for order in (["Steady", "Fickle"], ["Fickle", "Steady"]):
        study = study_of(
            "facility",
            Sites=[
                ("Site", "Fixed cost", "Capacity"),
                *((name, 100, 40 if name == "Steady" else 20) for name in order),
            ],
            Customers=[("Customer", "Demand", "Shortage cost"), ("Shop", 20, 50)],
            Lanes=[("From", "To", "Cost"), *((name, "Shop", 1) for name in order)],
            Scenarios=[("Scenario", "Demand: Shop"), ("Low", 5), ("High", 35)],
        )
        assert answer_to(compared(study), ask.AskWorth()).measures["VSS"].value == 0


def test_with_weight_on_bad_cases_the_same_plans_are_not_called_best_on_average():
    scenarios = [("Scenario", "Probability", "Demand: Shop"), ("Calm", 0.7, 0), ("Rush", 0.3, 20)]
    study = changed(newsvendor(), {"Risk weight": 0.9}, Scenarios=scenarios)
    assert verdict_of(compared(study, Options(forecast="base"))).headline == (
        "The deterministic and stochastic plans are the same."
    )


@pytest.mark.parametrize("weight", [0.4, 1])
def test_on_a_tree_each_plan_keeps_its_own_promise(weight):
    results = compared(changed(shop(BRANCHING), {"Risk weight": weight, "Risk level": 0.95}))
    cautious, robust = results.entries["stochastic"], results.entries["robust"]
    mixed = (1 - weight) * cautious.outcomes.expected_cost + weight * cautious.outcomes.tail_cost(0.95)
    assert (mixed, robust.outcomes.worst_cost) == pytest.approx((cautious.plan.objective, robust.plan.objective))
    assert not verdict_of(results).cautions


def test_no_plan_is_judged_on_the_draws_that_it_was_made_for():
    results = compared(changed(uniform_shop(), {"Sample size": 40}), Options(gap=0.01, time_limit=604_800))
    [booked] = results.plans["robust"].plan.decisions.values()
    assert booked > 90
    assert not math.isclose(booked, results.scenarios.values.max())
    assert results.plans["robust"].plan.confidence < 1
    assert "no worse" not in str(verdict_of(results))
