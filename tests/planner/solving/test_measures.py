"""The measures of the two Maggioni papers, against the oracle, brute force and their chains of inequalities."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.insights import questions as ask
from planner.insights.estimate import Estimate
from planner.study.findings import InputError
from tests import oracle
from tests.random_studies import FAMILIES, random_study, with_scenarios
from tests.support import BRANCHING, answer_to, changed, compared, newsvendor, said, shop, study_of

families, seeds = st.sampled_from(list(FAMILIES)), st.integers(0, 10_000)


def values_of(answer):
    return {name: each.value for name, each in answer.measures.items()}


def rises(*figures):
    return all(low <= high + 1e-5 * (1 + abs(high)) for low, high in itertools.pairwise(figures))


def expected_cost(study, plan):
    costs = [(chance, oracle.least_cost(study, future, plan)) for chance, future in oracle.scenarios_of(study)]
    return math.inf if any(cost == math.inf for _, cost in costs) else sum(chance * cost for chance, cost in costs)


def three_depots():
    """The deterministic plan opens Near alone. Far pays only when demand is high, and Remote never does."""
    return study_of(
        "facility",
        Sites=[("Site", "Capacity", "Fixed cost"), ("Near", 20, 10), ("Far", 20, 15), ("Remote", 20, 400)],
        Customers=[("Customer", "Demand", "Shortage cost"), ("Shop", 20, 10)],
        Lanes=[("From", "To", "Cost"), ("Near", "Shop", 1), ("Far", "Shop", 2), ("Remote", "Shop", 2)],
        Scenarios=[("Scenario", "Demand: Shop"), ("Low", 10), ("High", 30)],
    )


@given(families, seeds, st.booleans())
def test_the_standard_measures_match_the_oracle_and_form_their_chain(family, seed, whole_recourse):
    study = with_scenarios(*random_study(family, seed, whole_recourse=whole_recourse))
    results = compared(study)
    if not {"deterministic", "stochastic"} <= set(results.plans):
        with pytest.raises(ask.NoPlanError):
            answer_to(results, ask.AskWorth())
        return
    worth = answer_to(results, ask.AskWorth())
    found = values_of(worth)
    # The product narrows each figure by its neighbours, so the chain is checked on the oracle's.
    foresight = sum(chance * oracle.least_cost(study, future) for chance, future in oracle.scenarios_of(study))
    best, average = expected_cost(study, worth.stochastic_plan), expected_cost(study, worth.average_plan)
    assert (found["WS"], found["RP"], found["EEV"]) == pytest.approx((foresight, best, average), rel=1e-5, abs=1e-4)
    assert rises(foresight, best, found["ESSV"], average)
    assert rises(best, found["EIV"], average)
    assert (found["VSS"], found["EVPI"]) == pytest.approx((average - best, best - foresight), rel=1e-5, abs=1e-2)


@pytest.mark.long
@given(seeds)
def test_the_skeleton_and_the_upgrade_match_brute_force(seed):
    dice = np.random.default_rng(seed)
    sites = [(name, int(dice.integers(8, 25)), int(dice.integers(5, 60))) for name in "ABCD"]
    study = changed(
        three_depots(),
        Sites=[("Site", "Capacity", "Fixed cost"), *sites],
        Lanes=[("From", "To", "Cost"), *((name, "Shop", float(dice.uniform(1, 4))) for name in "ABCD")],
        Scenarios=[("Scenario", "Probability", "Demand: Shop"), ("Low", 0.7, 8), ("High", 0.3, 50)],
    )
    results = compared(study)
    worth, skeleton = answer_to(results, ask.AskWorth()), answer_to(results, ask.AskSkeleton(3))
    plans = [dict(zip(worth.average_plan, each, strict=True)) for each in itertools.product((0, 1), repeat=4)]
    costs = [expected_cost(study, plan) for plan in plans]

    def loss(names, value):
        return min(c for c, plan in zip(costs, plans, strict=True) if all(plan[n] == value for n in names)) - min(costs)

    used = [name for name, value in worth.average_plan.items() if value]
    assert values_of(worth)["LUSS"] == pytest.approx(loss(skeleton.decisions, 0), abs=1e-4)
    assert values_of(worth)["LUDS"] == pytest.approx(loss(used, 1), abs=1e-4)
    losses = [skeleton.losses[first].value for first in (3, 2, 1)]
    assert losses == pytest.approx([loss(skeleton.ruled_out(first), 0) for first in (3, 2, 1)], abs=1e-4)
    assert rises(0, *losses, values_of(worth)["VSS"])


@pytest.mark.long
@given(families, seeds, st.sampled_from(["S0", "S1", "S2"]))
def test_pairs_lie_between_foresight_and_the_reference_plan(family, seed, scenario):
    study = with_scenarios(*random_study(family, seed))
    results = compared(study)
    if {"deterministic", "stochastic"} <= set(results.plans):
        found = values_of(answer_to(results, ask.AskWorth())) | values_of(
            answer_to(results, ask.AskReference(scenario))
        )
        assert rises(*(found[name] for name in ("WS", "SPEV", "RP", "EPEV", "EVRS")))
        assert found["alone"] == pytest.approx(
            oracle.least_cost(study, oracle.scenarios_of(study)[int(scenario[1])][1])
        )


def test_pairs_by_hand():
    scenarios = [("Scenario", "Probability", "Demand: Shop"), ("Low", 0.5, 10), ("Mid", 0.3, 20), ("High", 0.2, 40)]
    answer = answer_to(compared(changed(newsvendor(), Scenarios=scenarios)), ask.AskReference("low"))
    # Each pair buys for its higher demand. Buying 20 is also best of all, at 20 + 0.2 × 3 × 20.
    wanted = {"alone": 10, "EVRS": 10 + 3 * (3 + 6), "SPEV": 0.6 * 20 + 0.4 * 40, "EPEV": 32}
    assert {name: values_of(answer)[name] for name in wanted} == pytest.approx(wanted)
    assert (answer.scenario, answer.partner) == ("Low", "Mid")


def test_the_stages_by_hand():
    results = compared(shop(BRANCHING))
    answer = answer_to(results, ask.AskStages("high, high"))

    def cost(now, after_low, after_high):
        def period(booked, demand):
            return booked + 4 * max(0, demand - booked)

        later = 0.72 * period(after_low, 1) + 0.08 * period(after_low, 4) + 0.2 * period(after_high, 5)
        return 0.8 * period(now, 1) + 0.2 * period(now, 3) + later

    stages = {name: [each.value for each in row] for name, row in answer.by_stage.items()}
    assert stages["EEV"] == pytest.approx([cost(1.4, 1, 5), cost(1.4, 2.04, 2.04)])
    assert stages["MEIV"] == pytest.approx([cost(1.4, 1, 5), cost(1.4, 2.04, 5)])
    assert stages["MEVRS"] == pytest.approx([cost(3, 1, 5), cost(3, 5, 5)])
    assert stages["MLUSS"] == pytest.approx([0, 0])
    assert values_of(answer)["RHEEV"] == pytest.approx(cost(1.4, 1.3, 5))
    assert values_of(answer)["TP"] == pytest.approx(1 + 0.2 * 8 + 0.8 * 1.3 + 0.2 * 5)


@pytest.mark.long
@given(seeds)
def test_the_chains_on_a_tree(seed):
    dice, rows, level = np.random.default_rng(seed), [], ["Now"]
    for period in "123":
        parents, level = level, []
        for parent in parents:
            chance = round(float(dice.uniform(0.1, 0.9)), 2)
            for side, share in (("a", chance), ("b", 1 - chance)):
                level.append(parent + side)
                rows.append((level[-1], parent, share, period, int(dice.integers(0, 9))))
    study = changed(
        shop(rows),
        {"Cancellation fee": 0.4},
        Periods=[("Period",), *"123"],
        Suppliers=[("Supplier", "Capacity"), ("Mill", 4), ("Other", 9)],
        Destinations=[("Destination", "Demand", "Spot price", "Storage", "Holding cost"), ("Shop", 2, 4, 2, 0.2)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Shop", 1), ("Other", "Shop", 1.6)],
    )
    results = compared(study)
    worth, answer = values_of(answer_to(results, ask.AskWorth())), answer_to(results, ask.AskStages())
    pairs = values_of(answer_to(results, ask.AskReference()))
    stages = {name: [each.value for each in row] for name, row in answer.by_stage.items()}
    for name in ("VSS", "MLUSS", "MLUDS", "MVSS"):
        assert rises(0, *stages[name])
    for name in ("MLUSS", "MLUDS"):
        assert all(map(rises, stages[name], stages["VSS"]))
    assert stages["VSS"][0] == pytest.approx(worth["VSS"], abs=1e-5)
    assert rises(worth["VSS"], values_of(answer)["RHVSS"])
    assert rises(worth["EV"], values_of(answer)["TP"], worth["RP"])
    assert rises(worth["WS"], pairs["SPEV"], worth["RP"], pairs["EPEV"], pairs["EVRS"])


def test_the_diagnosis_names_the_decisions():
    assert (
        "wrong choices: it passes up opening Far, and keeping them costs 25; adding to it puts that fully right"
        in said(compared(three_depots()), ask.AskWorth())
    )
    assert "amounts are not: it commits too little on capacity at Depot" in said(compared(newsvendor()), ask.AskWorth())


def test_algorithm_1_rules_out_only_what_costs_nothing():
    results = compared(three_depots())
    answer = answer_to(results, ask.AskSkeleton(2))
    assert answer.ruled_out(answer.cut) == ["Open: Remote"]
    assert "at no loss: opening Remote. Ruling out the next class too would cost 25" in said(
        results, ask.AskSkeleton(2)
    )


def test_a_plan_that_fails_is_infinite_and_names_the_scenario():
    results = compared(newsvendor(shortage_cost=None))
    loss = answer_to(results, ask.AskWorth()).measures["VSS"]
    assert (loss.value, loss.fails_in) == (math.inf, ("High",))
    assert "the deterministic plan fails in High" in said(results, ask.AskWorth())


def test_an_open_gap_makes_a_range():
    results = compared(newsvendor())
    entry = results.entries["stochastic"]
    results = results.with_entry(replace(entry, plan=replace(entry.plan, bound=27.0)))
    assert answer_to(results, ask.AskWorth()).measures["VSS"] == Estimate(5, 5, 8)
    assert "Between 5 and 8" in said(results, ask.AskWorth())


def test_weight_on_bad_cases_does_not_enter_the_measures():
    study = changed(newsvendor(shortage_cost=1.5), {"Risk weight": 1})
    assert values_of(answer_to(compared(study), ask.AskWorth()))["RP"] == pytest.approx(25)


def test_what_does_not_apply_is_refused_with_the_remedy():
    with pytest.raises(InputError, match="needs a tree"):
        answer_to(compared(newsvendor()), ask.AskStages())
    with pytest.raises(InputError, match="Did you mean High"):
        answer_to(compared(newsvendor()), ask.AskReference("Hihg"))
