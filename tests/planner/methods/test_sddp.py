"""Futures that unfold and are too many to list. Small ones are made to look so, and checked on the whole tree."""

from dataclasses import replace

import numpy as np
import pytest

from planner.insights.questions import AskDay, AskDrivers, AskStores, AskStress, AskWorth, Skeleton, obstacle_to
from planner.methods.multistage.policy import Policy
from planner.presentation.verdict import verdict_of
from planner.solving.options import Approach, Options
from planner.solving.variations import CURRENT
from planner.study.findings import InputError
from planner.uncertainty import futures
from tests.random_studies import Dice, period_labels, quantities, random_study
from tests.support import UNHURRIED, answer_to, changed, compared, errors_of, plan_of, said, study_of
from tests.unfolding import stock_year

PATIENT = Options(time_limit=UNHURRIED)
SHAPES = ("Quantity", "Distribution", "Low", "High")


@pytest.fixture
def unlisted(monkeypatch):
    return lambda: monkeypatch.setattr(futures, "_MOST_TO_LIST", 0)


def no_stock(periods, **sheets):
    """Each period is a newsvendor: book 75 at 1 against a demand from 0 to 100, for 87.5 on average."""
    return study_of(
        "transportation",
        {"Revealed": "period by period"},
        Suppliers=[("Supplier",), ("Mill",)],
        Destinations=[("Destination", "Demand", "Spot price", "Storage"), ("Shop", 50, 4, 0)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Shop", 1)],
        Periods=[("Period",), *((f"P{at}",) for at in range(periods))],
        **(sheets or {"Distributions": [SHAPES, ("Demand", "uniform", 0, 100)]}),
    )


@pytest.mark.long
@pytest.mark.parametrize("persistence", [0, 0.6])
@pytest.mark.parametrize("weight", [0, 0.5])
def test_the_bound_and_the_interval_hold_the_whole_trees_optimum(unlisted, persistence, weight):
    study = stock_year(5, persistence=persistence, Risk_weight=weight)
    best = plan_of(study, "stochastic", method="whole-tree").objective
    unlisted()
    plan = plan_of(study, "stochastic", PATIENT)
    assert (plan.method, plan.status, plan.confidence) == ("sddp", "feasible", 0.95)
    assert plan.bound <= best * (1 + 1e-9)
    assert plan.objective == pytest.approx(best, rel=1.5e-3)
    assert list(plan.decisions) == ["Book: Mill > Shop @ P1"]


def test_the_worst_path_is_found_too(unlisted):
    study = stock_year(5, persistence=0.3)
    worst = plan_of(study, "robust").objective
    unlisted()
    assert plan_of(study, "robust", PATIENT).objective == pytest.approx(worst, rel=1e-4)


@pytest.mark.many
@pytest.mark.parametrize("family", ["transportation", "power"])
@pytest.mark.parametrize("seed", range(6))
def test_every_kind_of_value_can_unfold(unlisted, family, seed):
    dice, study = random_study(family, seed)
    chosen = Dice(seed).sample(sorted(quantities(study, costs=True).items()), 2)
    rows = [
        (f"{name} {period}", chance, *name.split(": "), *[None] * (": " not in name), period, value)
        for name, bases in chosen
        for period, base in zip(period_labels(study), bases, strict=True)
        for chance, value in ((0.9, base), (0.1, 0 if name.startswith("Avail") else base * dice.uniform(0.5, 1.5)))
    ]
    headings = ("Event", "Probability", "Quantity", "Item", "Period", "Value")
    study = changed(study, {"Revealed": "period by period"}, Outcomes=[headings, *rows])
    whole = plan_of(study, "stochastic", method="whole-tree")
    unlisted()
    plan = plan_of(study, "stochastic", PATIENT)
    assert plan.status.has_solution == whole.status.has_solution
    if whole.status.has_solution:
        assert plan.bound <= whole.objective * (1 + 1e-7)
        assert plan.objective + 2 * plan._steps[-1].certificate.margin >= whole.objective * (1 - 1e-7)


@pytest.mark.long
def test_continuous_distributions_get_a_bound_for_the_true_problem():
    plans = [plan_of(no_stock(3), "stochastic", replace(PATIENT, seed=seed, gap=0.02)) for seed in range(3)]
    best = 3 * (75 + 4 * 25**2 / 200)
    for plan in plans:
        assert best * 0.98 < plan.bound <= best
        assert plan.objective == pytest.approx(best, rel=0.005)
        assert plan.decisions == {"Book: Mill > Shop @ P0": pytest.approx(75, abs=3.5)}


def test_some_outcomes_stand_in_for_many_and_the_bound_still_holds(unlisted, monkeypatch):
    demands = np.random.default_rng(0).uniform(0, 9, 40).round(2).tolist()
    study = study_of(
        "model",
        Variables=[
            ("Variable", "Stage", "Cost", "Lower", "Upper"),
            *((f"keep{at}", at, 0.1, 0, 12 if at > 1 else 8) for at in (1, 2, 3)),
            *((f"buy{at}", at, at, 0, None) for at in (2, 3)),
        ],
        Constraints=[("Constraint", "Lower"), ("meet2", 0), ("meet3", 0)],
        Terms=[
            ("Constraint", "Variable", "Coefficient", "Input"),
            *(
                (f"meet{at}", *term)
                for at in (2, 3)
                for term in (
                    (f"keep{at - 1}", 1, None),
                    (f"buy{at}", 1, None),
                    (f"keep{at}", -1, None),
                    (None, -1, f"d{at}"),
                )
            ),
        ],
        Inputs=[("Input", "Stage", "Value"), ("d2", 2, 4), ("d3", 3, 4)],
        Outcomes=[
            ("Event", "Probability", "Quantity", "Item", "Value"),
            *((name, 1 / 40, "Input", name, value) for name in ("d2", "d3") for value in demands),
        ],
    )
    best = plan_of(changed(study, {"Sample size": 1600}), "stochastic", method="whole-tree").objective
    calls, refine = [], Policy._refine_from_some
    monkeypatch.setattr(Policy, "_refine_from_some", lambda *given: calls.append(refine(*given)))
    plan = plan_of(study, "stochastic", PATIENT)
    assert calls
    assert best * 0.998 < plan.bound <= best * (1 + 1e-9)


@pytest.fixture(scope="module")
def year():
    study = changed(
        stock_year(8, persistence=0.5), **{"Current plan": [("Decision", "Value"), ("Book: Mill > Shop @ P1", 3)]}
    )
    return compared(study, PATIENT)


@pytest.mark.long
def test_no_decision_sees_ahead(year):
    values, period = year.scenarios.values, {at: each[1] for at, each in year.layout.named.items()}
    assert list(year.outcomes) == [*Approach, CURRENT]
    for outcomes in year.outcomes.values():
        columns = outcomes.columns.toarray()
        for at, known in period.items():
            histories = np.unique(np.pad(values[:, :known], ((0, 0), (1, 0))), axis=0, return_inverse=True)[1].ravel()
            assert all(np.ptp(columns[histories == each, at]) < 1e-6 for each in np.unique(histories))


def test_the_deterministic_planner_plans_again_in_each_period():
    rows = [
        (f"D{at}", name, 0.5, "Demand", f"P{at}", value)
        for at in range(11)
        for name, value in (("Low", 10), ("High", 30))
    ]
    moves = [("Low", "Low", 0.9), ("Low", "High", 0.1), ("High", "Low", 0.2), ("High", "High", 0.8)]
    headings = ("Event", "Outcome", "Probability", "Quantity", "Period", "Value")
    results = compared(
        no_stock(11, Outcomes=[headings, *rows], Transitions=[("After", "Outcome", "Probability"), *moves]), PATIENT
    )
    demand = results.scenarios.values
    expected = np.column_stack([np.full(len(demand), 20), np.where(demand[:, :-1] == 10, 12, 26)])
    costs = (expected + 4 * np.maximum(demand - expected, 0)).sum(axis=1)
    assert results.outcomes[Approach.DETERMINISTIC].costs == pytest.approx(costs)
    assert "made anew in each period" in str(verdict_of(results))
    assert verdict_of(results).headline.startswith("The stochastic plan saves")


def test_on_the_day_gives_the_next_commitments_from_the_past_alone(year):
    first, _, third = year.problem.futures.indices[:3].tolist()
    low, high, later = (
        answer_to(year, AskDay(actuals)).commitments[Approach.STOCHASTIC]
        for actuals in ({first: 12}, {first: 34}, {first: 34, third: 60})
    )
    assert low[0] == high[0] == pytest.approx(year.plans[Approach.STOCHASTIC].plan.decisions)
    assert low[1]["Book: Mill > Shop @ P2"] < high[1]["Book: Mill > Shop @ P2"]
    assert all(a == pytest.approx(b) for a, b in zip(later[:3], high, strict=False))


@pytest.mark.long
def test_the_insights_follow_the_policies(year):
    measures = {name: each.value for name, each in answer_to(year, AskWorth()).measures.items()}
    assert measures["WS"] < measures["RP"] < measures["EEV"]
    assert measures["EEV"] == pytest.approx(year.outcomes[Approach.DETERMINISTIC].expected_cost)
    trial = answer_to(year, AskStress(100)).trials[Approach.STOCHASTIC].mean
    assert trial.value == pytest.approx(year.plans[Approach.STOCHASTIC].plan.objective, abs=trial.high - trial.low)
    assert "Shop" in said(year, AskWorth(), AskDrivers(), AskStores())
    assert "can be listed" in obstacle_to(Skeleton, year)


@pytest.mark.parametrize("is_listed", [True, False])
def test_a_unit_in_store_is_worth_what_it_saves(unlisted, is_listed):
    """The mill can never meet the last period's demand, so each unit kept for it saves the spot price."""
    rows = [
        (f"D{at}", 0.5, "Demand", f"P{at}", value) for at, values in ((1, (4, 8)), (2, (900, 990))) for value in values
    ]
    study = changed(
        stock_year(2),
        Destinations=[("Destination", "Demand", "Spot price", "Storage", "Holding cost"), ("Shop", 1, 9, 100, 0.5)],
        Outcomes=[("Event", "Probability", "Quantity", "Period", "Value"), *rows],
    )
    is_listed or unlisted()
    [shop] = answer_to(compared(study, PATIENT), AskStores()).holdings
    assert (shop.name, shop.levels[[0, -1], 0].tolist()) == ("Shop", pytest.approx([28, 32]))
    assert shop.worth[:, 0] == pytest.approx(9)


def test_a_dead_end_is_seen_from_afar(unlisted):
    destinations = [("Destination", "Demand", "Storage", "Holding cost"), ("Shop", 1, 200, 0.5)]
    study = changed(stock_year(4), Suppliers=[("Supplier", "Capacity"), ("Mill", 53)], Destinations=destinations)
    best = plan_of(study, "stochastic").objective
    unlisted()
    results = compared(study, PATIENT)
    assert results.plans[Approach.STOCHASTIC].plan.objective == pytest.approx(best, rel=1e-3)
    assert [each.fails.any() for each in results.outcomes.values()] == [True, False, False]
    hopeless = plan_of(changed(study, Suppliers=[("Supplier", "Capacity"), ("Mill", 51)]), "stochastic", PATIENT)
    assert (hopeless.status, hopeless.note[:7]) == ("infeasible", "No plan")


def test_what_cannot_be_done_is_refused_by_name():
    [error] = errors_of(stock_year(8, Service_level=0.9))
    assert "Service level cannot be kept" in error.message
    with pytest.raises(InputError, match="outcomes carry over"):
        plan_of(stock_year(8, persistence=0.5), "stochastic", method="whole-tree")
