"""Sampled plans and their certificates, against a newsvendor whose costs are known in closed form."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from planner.checking.problem import check_study
from planner.files.study_file import Saved, read_study, write_study
from planner.insights.questions import AskCheck, AskWorth
from planner.methods.sampling import growing
from planner.methods.sampling.hazards import Hazard
from planner.methods.sampling.stochastic_decomposition import Decomposition
from planner.methods.trees.extensive_form import as_columns
from planner.presentation.verdict import verdict_of
from planner.program.certificate import Certificate
from planner.program.monitor import Monitor
from planner.solving.engine import Engine
from planner.solving.options import Options
from planner.solving.scenarios import sampler_of
from planner.study.findings import InputError
from tests.random_studies import FAMILIES, random_study, with_columns, with_scenarios
from tests.support import (
    UNHURRIED,
    answer_to,
    changed,
    compared,
    newsvendor,
    plan_of,
    said,
    shop,
    study_of,
    uniform_shop,
)

BEST = 75 + 4 * 25**2 / 200


def true_cost(booked):
    return booked + 4 * (100 - booked) ** 2 / 200


@pytest.mark.many
@pytest.mark.parametrize("method", ["saa", "sd", "sd-linear", "auto"])
def test_the_plan_is_as_good_as_its_certificate_says(method):
    plan = plan_of(uniform_shop(), "stochastic", Options(gap=0.002, time_limit=UNHURRIED), method)
    [booked] = plan.decisions.values()
    assert (plan.status, plan.confidence, plan.note) == ("feasible", 0.95, "")
    assert true_cost(booked) - BEST <= plan.gap * plan.objective <= 0.002 * plan.objective
    assert 0.99 * BEST < plan.bound <= BEST
    assert plan.objective == pytest.approx(true_cost(booked), rel=0.005)


@pytest.mark.long
def test_the_intervals_cover_the_true_gap():
    covered, widths = [], []
    for seed in range(40):
        engine = Engine(check_study(uniform_shop()).required(), Options(seed=seed, workers=1))
        sampler = sampler_of(engine.problem, engine.scenarios)
        sampling = engine.sampling(sampler)
        plans = [as_columns(dict.fromkeys(engine.decisions.values(), each), engine.program.width) for each in (50, 70)]
        for booked, certificate in zip((50, 70), sampling.certify(plans, 12, 0, Monitor()), strict=True):
            covered.append(true_cost(booked) - BEST <= certificate.excess)
            widths.append(certificate.excess - (true_cost(booked) - BEST))
    assert np.mean(covered) >= 0.925
    assert np.mean(widths) < 0.01 * BEST


@pytest.mark.parametrize("family", FAMILIES)
def test_saa_finds_the_optimum_of_listed_scenarios(family):
    study = with_scenarios(*random_study(family, 2))
    plan, expected = (
        plan_of(study, "stochastic", Options(gap=0.005, time_limit=UNHURRIED), method)
        for method in ("saa", "whole-tree")
    )
    results = compared(changed(study, **{"Current plan": [("Decision", "Value"), *plan.decisions.items()]}))
    assert results.outcomes["current"].expected_cost == pytest.approx(expected.objective, rel=0.005)


@pytest.mark.parametrize("method", ["sd", "sd-linear"])
def test_sd_copes_with_a_random_coefficient_on_todays_decision(method):
    study = with_columns(newsvendor(), "Sites", Status=lambda _: "open")
    rows = [("A", 0.5, 10, 1), ("B", 0.3, 30, 0.5), ("C", 0.2, 20, 0.8)]
    study = changed(study, Scenarios=[("Scenario", "Probability", "Demand: Shop", "Available: Depot"), *rows])
    plan, expected = (
        plan_of(study, "stochastic", Options(gap=0.01, time_limit=UNHURRIED), each) for each in (method, "whole-tree")
    )
    assert plan.decisions == pytest.approx(expected.decisions, rel=0.01)


@pytest.mark.parametrize(
    ("study", "method", "words"),
    [
        (newsvendor(), "sd", "whole numbers"),
        (uniform_shop(spot_price=None), "sd", "every plan to cope"),
        (changed(uniform_shop(), {"Risk weight": 0.5}), "saa", "no weight on bad cases"),
        (shop([("a", "Now", 1, "1", 1), ("b", "a", 0.5, "2", 1), ("c", "a", 0.5, "2", 2)]), "saa", "two stages"),
    ],
)
def test_what_sampling_cannot_treat_is_refused_by_name(study, method, words):
    with pytest.raises(InputError, match=f"{method} cannot make this plan.*{words}"):
        plan_of(study, "stochastic", Options(), method)


def test_a_plan_that_fails_in_fresh_futures_gets_no_certificate(monkeypatch):
    monkeypatch.setattr("planner.methods.sampling.growing.LARGEST_SIZE", 40)
    plan = plan_of(uniform_shop(spot_price=None), "stochastic", Options(time_limit=UNHURRIED))
    assert plan.method == "saa"
    assert plan.decisions["Book: Mill > Shop @ 1"] > 98
    assert plan.gap == np.inf or plan.objective == pytest.approx(100, rel=0.01)
    assert plan.note or plan.gap <= 1e-3


@pytest.mark.long
def test_every_plan_is_checked_and_the_certificate_is_kept(tmp_path):
    study = changed(uniform_shop(), **{"Current plan": [("Decision", "Value"), ("Book: Mill > Shop", 90)]})
    results = compared(study, Options(gap=0.003, time_limit=UNHURRIED))
    assert "of the best possible plan, with 95% confidence." in str(verdict_of(results))
    check = answer_to(results, AskCheck())
    for name, booked in (("deterministic", 50), ("current", 90)):
        assert check.certificates[name].excess == pytest.approx(true_cost(booked) - BEST, rel=0.05)
    # The measures are about the futures that the plans are compared on, and not about the larger sample.
    assert answer_to(results, AskWorth()).measures["RP"].value <= results.outcomes["stochastic"].expected_cost + 1e-9
    plans = {name: entry.plan for name, entry in results.plans.items()}
    write_study(Saved(study, Options(scheduler="tcp://127.0.0.1:1"), plans), tmp_path / "a.hedgeplan")
    saved = read_study(tmp_path / "a.hedgeplan")
    assert (saved.plans, saved.options.scheduler) == (plans, None)


@pytest.mark.long
def test_a_check_stops_growing_at_the_time_limit():
    results = compared(uniform_shop(), Options(gap=0.003, time_limit=UNHURRIED))
    hurried = replace(results, options=replace(results.options, time_limit=1e-6))
    quick, full = (answer_to(each, AskCheck()).certificates["stochastic"] for each in (hurried, results))
    assert 0 < quick.futures < full.futures


def test_listed_scenarios_give_a_proof():
    assert "The deterministic plan is proven to be within 15% of the best" in said(compared(newsvendor()), AskCheck())


def with_a_rare_rush():
    return study_of(
        "transportation",
        Suppliers=[("Supplier",), ("Mill",)],
        Destinations=[("Destination", "Demand", "Spot price"), ("Shop", 100, 5000)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Shop", 1)],
        Outcomes=[
            ("Event", "Probability", "Quantity", "Value"),
            ("Rush", 0.9996, "Demand", 100),
            ("Rush", 0.0004, "Demand", 1000),
        ],
    )


def test_a_few_outcomes_are_listed_and_solved_exactly():
    plan = plan_of(with_a_rare_rush(), "stochastic")
    assert (plan.status, plan.confidence, plan.objective) == ("optimal", 1, pytest.approx(1000))


@pytest.mark.parametrize("seed", range(4))
def test_sampling_waits_for_a_rare_outcome(seed):
    plan = plan_of(with_a_rare_rush(), "stochastic", Options(seed=seed, time_limit=20), "saa")
    assert plan.objective == pytest.approx(1000)


def test_a_scenario_that_is_never_drawn_is_refused():
    study = changed(newsvendor(), Scenarios=[("Scenario", "Probability", "Demand: Shop"), ("A", 1, 10), ("B", 0, 30)])
    with pytest.raises(InputError, match="probability of 0"):
        plan_of(study, "stochastic", Options(), "saa")


def flaky_sites(sites, chance):
    names = [f"S{at}" for at in range(sites)]
    return study_of(
        "facility",
        Sites=[("Site", "Fixed cost"), *((name, 700) for name in names)],
        Customers=[("Customer", "Demand", "Shortage cost"), ("Town", 50, 1e5)],
        Lanes=[("From", "To", "Cost"), *((name, "Town", 0) for name in names)],
        Distributions=[("Quantity", "Distribution", "Mean"), ("Available", "yes/no", 1 - chance)],
    )


def test_a_few_yes_or_no_values_are_listed_and_solved_exactly():
    plan = plan_of(flaky_sites(5, 0.03), "stochastic")
    assert (plan.status, plan.confidence, plan.objective) == ("optimal", 1, pytest.approx(2100 + 5e6 * 0.03**3))


@pytest.mark.parametrize("seed", range(3))
def test_outages_that_a_small_sample_misses_do_not_earn_a_certificate(seed, monkeypatch):
    monkeypatch.setattr("planner.methods.sampling.growing.LARGEST_SIZE", 100)
    plan = plan_of(flaky_sites(12, 0.03), "stochastic", Options(gap=0.02, seed=seed, time_limit=UNHURRIED))
    cost, best = (700 * sites + 5e6 * 0.03**sites for sites in (sum(plan.decisions.values()), 3))
    assert plan.bound <= best
    assert cost - best <= plan.gap * plan.objective


def sampling_of(study, seed):
    engine = Engine(check_study(study).required(), Options(seed=seed, workers=1))
    return engine.sampling(sampler_of(engine.problem, engine.scenarios))


@pytest.mark.parametrize("is_regularised", [True, False])
def test_the_bootstrap_test_ends_a_run_and_a_tighter_one_ends_it_later(is_regularised):
    def futures_for(tolerance):
        run = Decomposition(sampling_of(uniform_shop(), 0), Monitor(), is_regularised=is_regularised)
        return run.run(20, tolerance, Monitor(), 120), run.observations

    (has_passed, few), (_, more) = futures_for(0.2), futures_for(1e-4)
    assert has_passed
    assert few < more


@pytest.mark.parametrize(("weight", "method", "gap"), [(0.1, "sd", 0.03), (30, "saa", 0.5)])
def test_only_a_hazard_that_explains_the_gap_keeps_large_samples_away(weight, method, gap, monkeypatch):
    ticks, far = itertools.count(step=1e9), Certificate(100, 1, 50)
    monkeypatch.setattr(growing, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    monkeypatch.setattr(growing, "_sizes", lambda *_: (size for size in (8, 8)))
    monkeypatch.setattr(growing, "look_at", lambda *_: ([far], [Hazard(weight, ())]))
    monkeypatch.setattr(growing, "looks_with_large_samples", lambda *_: [replace(far, excess=3)])
    sampling, monitor = sampling_of(uniform_shop(), 0), Monitor().lasting(UNHURRIED)
    found = growing.solve_by_sampling("sd", sampling, monitor, may_switch=True)
    assert (found.method, found.steps[-1].certificate.gap) == (method, pytest.approx(gap))


def test_samples_grow_to_the_largest_size_while_a_gap_is_left():
    growth = growing._sizes(sampling_of(uniform_shop(), 0), Monitor())
    assert [next(growth), *(growth.send(0.5) for _ in range(6))][-2:] == [8192, growing.LARGEST_SIZE]
    with pytest.raises(StopIteration):
        growth.send(0.5)


def test_two_large_samples_cover_the_true_gap():
    """Booking 60 of a demand from 0 to 100 costs 92, and the best plan 87.5."""
    sampling = sampling_of(uniform_shop(), 0)
    plan = np.where(sampling.program.committed, 60.0, np.nan)
    found = [sampling.certify_by_two(plan, 60, stream, 1e-4, Monitor(), 0.05) for stream in range(20)]
    assert (
        sum(4.5 <= each.excess <= 15 and each.bound <= 87.5 and abs(each.cost - 92) <= each.margin for each in found)
        >= 19
    )
