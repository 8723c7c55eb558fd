"""The proposal and its trade, against costs that are worked out independently."""

import math
import re

import pytest

from planner.files.opening import open_files
from planner.insights.questions import AskDay
from planner.presentation.exhibits.day import next_steps
from planner.presentation.exhibits.phrasing import Phraser
from planner.presentation.proposal import break_even, plan_to_take, proposed_plan, trade_of
from planner.presentation.schedules import describe_commitments, maps_of, schedules_of
from planner.solving.options import Approach, Options
from planner.solving.variations import OwnName, Variation
from tests import oracle
from tests.random_studies import FAMILIES, random_study, with_scenarios
from tests.support import BRANCHING, SAMPLES, answer_to, changed, compared, newsvendor, shop, study_of

DETERMINISTIC, STOCHASTIC, ROBUST = Approach


def rare_rush(chance=0.1, shortage_cost=3):
    rows = [("Scenario", "Probability", "Demand: Shop"), ("Low", 1 - chance, 10), ("High", chance, 30)]
    sites = [("Site", "Fixed cost", "Capacity", "Capacity cost"), ("Depot", 0, 100, 1)]
    return changed(newsvendor(shortage_cost), Sites=sites, Scenarios=rows)


def answers(results, plan):
    return [answer for _, answer in trade_of(results, plan).points]


@pytest.mark.parametrize("seed", range(15))
def test_the_proposal_and_its_sums_hold_by_brute_force(seed):
    dice, study = random_study(list(FAMILIES)[seed % 3], seed)
    results = compared(study := with_scenarios(dice, study))
    chances, futures = zip(*oracle.scenarios_of(study), strict=True)
    costs = {
        name: [oracle.least_cost(study, future, entry.plan.decisions) for future in futures]
        for name, entry in results.plans.items()
    }
    means = {
        name: sum(chance * cost for chance, cost in zip(chances, each, strict=True)) for name, each in costs.items()
    }
    if not means:
        assert proposed_plan(results) is None
        return
    assert means[proposed_plan(results)] == pytest.approx(min(means.values()), rel=1e-5)
    for plan, own in costs.items():
        text = " ".join(answers(results, plan))
        for size, rival in re.findall(r"which is ([\d,.]+)[^.]*? than the (\w+) plan", text):
            assert float(size.replace(",", "")) == pytest.approx(abs(means[plan] - means[rival]), rel=0.01, abs=0.011)
        for rival, size in re.findall(
            r"The (\w+) plan, if the worst scenario matters most: it gains ([\d,.]*\d)", text
        ):
            assert float(size.replace(",", "")) == pytest.approx(max(own) - max(costs[rival]), rel=0.01, abs=0.011)
        for size in re.findall(r"likely\), it is ([\d,.]+) better", text):
            most = max(plain - cost for plain, cost in zip(costs[DETERMINISTIC], own, strict=True))
            assert float(size.replace(",", "")) == pytest.approx(most, rel=0.01, abs=0.011)


def test_at_the_break_even_chance_the_two_plans_cost_the_same():
    results = compared(rare_rush())
    paths, chance = break_even(results, STOCHASTIC, ROBUST)
    assert ([results.scenarios.names[path] for path in paths], chance) == (["High"], pytest.approx(1 / 3))
    for name in (STOCHASTIC, ROBUST):
        study, plan = rare_rush(chance), results.plans[name].plan.decisions
        mean = sum(share * oracle.least_cost(study, future, plan) for share, future in oracle.scenarios_of(study))
        assert mean == pytest.approx(30)


def test_the_trade_is_told_from_either_side():
    results = compared(rare_rush())
    assert trade_of(results, STOCHASTIC).heading == "Proposed: the stochastic plan"
    assert trade_of(results, ROBUST).heading == "Your choice: the robust plan"
    assert (
        "robust plan, if the worst scenario matters most: it gains 40 there, and gives up 14"
        in answers(results, STOCHASTIC)[3]
    )
    assert answers(results, ROBUST)[1] == "30 on average, which is 14 (88%) more than the stochastic plan."
    assert (
        "stochastic plan, if the average matters more than bad cases: it is then 14 better"
        in answers(results, ROBUST)[3]
    )
    assert [plan_to_take(results, each) for each in ("robust", "gone", None)] == [ROBUST, STOCHASTIC, STOCHASTIC]


def test_a_plan_that_fails_or_misses_the_service_level_is_not_proposed_however_cheap():
    small = Variation(OwnName("Small"), locked={"Open: Depot": 1, "Capacity: Depot": 10})
    results = compared(rare_rush(0.001, shortage_cost=None), variations=[small])
    assert results.outcomes["Small"].expected_cost == math.inf
    assert results.plans[proposed_plan(results)].plan.decisions["Capacity: Depot"] == 30
    results = compared(changed(rare_rush(), {"Service level": 0.95}), variations=[small])
    assert results.outcomes["Small"].expected_cost < results.outcomes[proposed_plan(results)].expected_cost == 30
    assert "It keeps the service level of 95%, which the deterministic plan cannot" in answers(results, STOCHASTIC)[2]


def test_a_tie_on_average_goes_to_the_better_worst_case_and_says_so():
    # Capacity of 10 costs 29.98 on average and 70 at worst, and 30 costs 30 either way.
    results = compared(rare_rush(0.333), Options(gap=0.01))
    assert proposed_plan(results) is ROBUST
    assert answers(results, ROBUST)[1].endswith("from the stochastic plan’s, and its worst case is better.")
    assert proposed_plan(compared(rare_rush(0.333))) is STOCHASTIC


def test_a_plan_that_is_better_on_both_counts_or_mostly_better_but_fails_is_called_so():
    assert (
        "plan is better on both counts: by 5 on average, and by 20 in the worst"
        in answers(compared(newsvendor()), DETERMINISTIC)[3]
    )
    results = compared(rare_rush(shortage_cost=None))
    assert answers(results, STOCHASTIC)[3] == "The deterministic plan is better in Low, but fails in scenario High."


def test_with_outages_alone_the_worst_case_decides():
    study = study_of(
        "facility",
        {"Site outages": 1},
        Sites=[("Site", "Fixed cost"), ("A", 5), ("B", 6)],
        Customers=[("Customer", "Demand", "Shortage cost"), ("Shop", 1, 100)],
        Lanes=[("From", "To", "Cost"), ("A", "Shop", 0), ("B", "Shop", 0)],
    )
    results = compared(study)
    assert proposed_plan(results) is ROBUST
    assert describe_commitments(results, ROBUST) == "Open A and B."
    assert "if you expect nothing to go wrong: it is then 6 better" in answers(results, ROBUST)[3]
    marks = {plan: [each.is_marked for each in picture.places] for plan, picture in maps_of(results, ROBUST).items()}
    assert marks == {DETERMINISTIC: [False, True, False], ROBUST: [False] * 3}


def test_a_schedule_has_todays_decisions_and_the_average_of_those_that_wait():
    results = compared(shop(BRANCHING))
    [schedule] = schedules_of(results, STOCHASTIC)
    today, later = (schedule.of(STOCHASTIC).slot(0, period) for period in (0, 1))
    assert (schedule.items, today.is_later, later.is_later) == (["Mill → Shop"], False, True)
    # It books 1 after low and 5 after high.
    assert (today.value, later.value) == (1, pytest.approx(0.8 * 1 + 0.2 * 5))
    assert [schedule.slot(row, 0).is_marked for row in range(3)] == [True, False, True]


def test_goods_that_pass_through_a_hub_are_counted_once():
    study = study_of(
        "transportation",
        Suppliers=[("Supplier",), ("Mill",)],
        Hubs=[("Hub",), ("Port",)],
        Destinations=[("Destination", "Demand"), ("Shop", 7)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Port", 1), ("Port", "Shop", 1)],
    )
    assert describe_commitments(compared(study), DETERMINISTIC) == "Book on 2 lanes: 7 units from Mill."


@pytest.mark.parametrize(("demand", "branch"), [(1.2, "low, low"), (2.9, "high, high")])
def test_the_next_step_names_the_branch_that_it_assumes(demand, branch):
    results = compared(shop(BRANCHING))
    day = answer_to(results, AskDay({int(results.problem.futures.indices[0]): demand}))
    assert next_steps(Phraser(results), day, STOCHASTIC, 1)[0].endswith(f"leads to “{branch}”.")


def test_a_gain_in_a_good_scenario_is_not_called_protection():
    results = compared(open_files([SAMPLES / "merchant-plant.xlsx"]).study)
    own, plain = (results.outcomes[each].costs for each in (STOCHASTIC, DETERMINISTIC))
    assert results.scenarios.names[(plain - own).argmax()] == results.scenarios.names[plain.argmin()] == "Gale"
    assert re.match("In (Cold and still|Light air) ", answers(results, STOCHASTIC)[2])
