"""Plans in futures that they were not made for, and the frontiers of caution."""

import math
from dataclasses import replace

import numpy as np
import pytest

from planner.insights import questions as ask
from planner.methods.evaluation.policy import Policy
from planner.methods.trees.risk import EXPECTATION
from planner.presentation.exhibits.regret import regret_of
from planner.program.monitor import Monitor
from planner.solving.engine import Engine
from planner.solving.variations import OwnName, Variation
from tests import oracle
from tests.random_studies import FAMILIES, random_study, with_scenarios
from tests.support import BRANCHING, EXACT, answer_to, changed, compared, newsvendor, plan_of, said, shop

UNIFORM = [("Quantity", "Distribution", "Low", "High"), ("Demand", "uniform", 10, 30)]


def capacity(amount):
    return Variation(OwnName(f"Size {amount}"), locked={"Open: Depot": 1, "Capacity: Depot": amount})


@pytest.mark.long
def test_the_intervals_cover_the_true_difference_as_often_as_they_claim():
    results = compared(changed(newsvendor(), Distributions=UNIFORM))
    # Capacity 20 costs 20 + 3 × 2.5 on average, and capacity 30 costs 30.
    truth, runs, covered = -2.5, 200, 0
    for seed in range(runs):
        answer = answer_to(replace(results, options=replace(EXACT, seed=seed)), ask.AskStress(50))
        interval = answer.differences["deterministic", "stochastic"]
        covered += interval.low <= truth <= interval.high
    # Three standard errors around 95%.
    assert 0.904 <= covered / runs <= 0.996


def test_the_same_seed_gives_the_same_futures_on_any_number_of_workers():
    results = compared(newsvendor())
    one, two = (answer_to(replace(results, options=replace(EXACT, workers=n)), ask.AskStress(120)) for n in (1, 2))
    assert one == two


def test_a_small_gain_is_called_noise_and_a_large_one_is_not():
    results = compared(changed(newsvendor(), Distributions=UNIFORM), variations=[capacity(17), capacity(0)])
    sentences = said(results, ask.AskStress(60)).split(". ")
    assert any("Size 17" in each and "within noise" in each for each in sentences)
    assert any("beats the Size 0 plan" in each for each in sentences)


def test_held_out_history_is_used_date_by_date_and_failures_are_counted():
    history = [("Date", "Demand: Shop"), *((f"D{day}", demand) for day, demand in enumerate((99, 99, 15, 25, 35)))]
    study = changed(newsvendor(shortage_cost=None), {"Held-out dates": 3}, History=history)
    answer = answer_to(compared(study), ask.AskStress())
    assert (answer.source, answer.futures) == ("history", 3)
    assert [trial.failures for trial in answer.trials.values()] == [2, 1, 1]


def test_on_a_tree_no_decision_sees_the_future():
    results = compared(shop(BRANCHING))
    engine = Engine(results.problem, EXACT)
    program = engine.program
    policy = Policy(
        program,
        engine.scenarios,
        engine.fixed(results.entries["stochastic"].plan.decisions),
        EXPECTATION,
        engine.accuracy,
        Monitor(),
    )
    calm, surge, high = policy.carry_out(np.array([[1.2, 1.0], [1.2, 50.0], [2.9, 1.0]]))
    before_the_end = program.committed | (program.period == 0)
    assert calm[before_the_end] == pytest.approx(surge[before_the_end])
    booked = next(column for column, (name, _, _) in program.layout.named.items() if name.endswith("@ 2"))
    assert (surge[booked], high[booked]) == pytest.approx((1, 5))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("whole_recourse", [False, True])
def test_the_day_matches_the_oracle_even_for_values_that_were_certain(family, whole_recourse):
    dice, study = random_study(family, 3, whole_recourse=whole_recourse)
    results, (_, future) = compared(study), oracle.scenarios_of(with_scenarios(dice, study))[0]
    space = results.problem.futures.space
    values = (space.value(index) for index in range(len(space.base)))
    actuals = {at: future[each.heading][each.period] for at, each in enumerate(values) if each.heading in future}
    day = answer_to(results, ask.AskDay(actuals))
    wanted = oracle.least_cost(study, future, results.entries["deterministic"].plan.decisions)
    assert day.runs["deterministic"].cost == pytest.approx(wanted, rel=1e-6)


def test_a_day_that_cannot_be_met_says_why():
    results = compared(newsvendor(shortage_cost=None))
    assert "The deterministic plan cannot cope with this" in (text := said(results, ask.AskDay({0: 25.0})))
    assert "Shop" in text
    assert "The stochastic plan’s cost comes to 30, with no shortage" in text


def test_the_tornado_and_the_worst_case():
    results = compared(changed(newsvendor(), Ranges=[("Quantity", "Low", "High"), ("Demand", 5, 40)]))
    answer = answer_to(results, ask.AskDrivers())
    assert answer.inputs == ("Demand: Shop",)
    assert answer.costs["deterministic"].tolist() == [[20, 80]]
    assert answer.costs["stochastic"].tolist() == [[30, 60]]


def test_regret_is_against_hindsight_once_that_is_known():
    results = compared(newsvendor())
    assert regret_of(results, {}).amounts.tolist() == [[20, 0, 0], [0, 10, 10]]
    assert regret_of(results, {ask.Worth: answer_to(results, ask.AskWorth())}).amounts.tolist() == [
        [20, 0, 0],
        [10, 20, 20],
    ]


def test_the_risk_frontier_finds_every_corner():
    demands = [("Scenario", "Probability", "Demand: Shop"), ("A", 0.8, 10), ("B", 0.1, 20), ("C", 0.1, 40)]
    study = changed(newsvendor(), {"Risk level": 0.8}, Scenarios=demands)
    points = answer_to(compared(study), ask.AskRisk()).points
    assert [point.plan.decisions["Capacity: Depot"] for point in points] == pytest.approx([10, 20, 40])
    assert [point.expected_cost for point in points] == pytest.approx([22, 26, 40])
    assert [point.bad_cost for point in points] == pytest.approx([70, 50, 40])


def test_on_a_tree_the_frontiers_points_are_what_each_weight_promises():
    study = changed(shop(BRANCHING), {"Risk level": 0.9})
    points = answer_to(compared(study), ask.AskRisk()).points
    assert len(points) > 1
    for point in points:
        promised = plan_of(study, "stochastic", replace(EXACT, risk_weight=point.dial)).objective
        assert (1 - point.dial) * point.expected_cost + point.dial * point.bad_cost == pytest.approx(promised)


def test_the_price_of_robustness_is_the_robust_plan_at_each_budget():
    study = changed(newsvendor(), Ranges=[("Quantity", "High"), ("Demand", 40)])
    points = answer_to(compared(study), ask.AskRobustness()).points
    assert [point.bad_cost for point in points] == pytest.approx([20 + 20 * point.dial for point in points])
    assert [point.chance_of_shortage for point in points] == [0.5, 0.5, 0, 0, 0]


def test_a_budget_that_no_plan_can_meet_ends_the_curve():
    study = changed(newsvendor(shortage_cost=None), {"Budget": 0}, Ranges=[("Quantity", "High"), ("Demand", 140)])
    answer = answer_to(compared(study), ask.AskRobustness())
    assert (answer.points[-1].dial, answer.too_large, answer.points[0].expected_cost) == (0.5, 0.75, math.inf)
