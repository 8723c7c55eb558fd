"""Optima from an independent implementation, and from the literature."""

import json

import pytest

import planner
from ui.launch import main

QUICK = [
    *("single-sourcing", "three-sites", "clinker", "clinker-tree", "freight", "two-generator-types", "newsvendor"),
    *("must-serve", "whole-trucks", "closed-site", "min-down-at-end", "already-running", "warehouses"),
    *("protection", "induced-demand"),
]
MEASURED = [*QUICK[:1], *QUICK[2:9], "warehouses"]
RISK = "stochastic, risk weight 0.5, risk level 0.9"


@pytest.fixture(scope="module")
def expected(shared):
    return json.loads((shared / "cases" / "expected.json").read_text())


@pytest.mark.parametrize("name", QUICK)
def test_the_three_plans(shared, expected, name):
    path, wanted = shared / "cases" / f"{name}.xlsx", expected[name]
    for approach in wanted.keys() & {"deterministic", "stochastic", "robust", RISK}:
        options = planner.Options(risk_weight=0.5 * (approach == RISK), risk_level=0.9)
        plan = planner.solve(path, approach.partition(",")[0], options=options)
        assert (plan.status, plan.objective) == ("optimal", pytest.approx(wanted[approach], rel=1e-4))


@pytest.mark.parametrize("name", ["clinker", "clinker-tree", "two-generator-types", "warehouses"])
def test_the_deterministic_plans_expected_cost(shared, expected, name):
    summary = planner.compare(shared / "cases" / f"{name}.xlsx").summary()
    assert summary.loc["expected_cost", "deterministic"] == pytest.approx(expected[name]["insights"]["EEV"], rel=1e-4)


@pytest.mark.parametrize("name", ["day-ahead", "day-ahead-fast-start"])
def test_a_days_unit_commitment(shared, expected, name):
    """Their other plans take longer, and benchmarks/reference_cases.py checks them."""
    plan = planner.solve(shared / "cases" / f"{name}.xlsx", "deterministic")
    assert plan.objective == pytest.approx(expected[name]["deterministic"], rel=1e-4)


@pytest.mark.parametrize("method", ["auto", "nested-benders", "sddp"])
def test_outcomes_revealed_quarter_by_quarter(shared, method):
    wanted = json.loads((shared / "cases" / "networks" / "expected.json").read_text())["quarter-by-quarter"]
    plan = planner.solve(shared / "cases" / "networks" / "quarter-by-quarter.xlsx", "stochastic", method=method)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(wanted["stochastic"], rel=1e-4))


def test_the_reliable_p_median(shared):
    plan = planner.solve(shared / "cases" / "reliable-median.xlsx", "robust")
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(5718.85, abs=0.01))


@pytest.mark.parametrize("name", ["protection", "induced-demand"])
@pytest.mark.parametrize("method", ["parametric-ccg", "benders-ccg", "basis-ccg"])
def test_sets_that_depend_on_the_plan(shared, expected, name, method):
    plan = planner.solve(shared / "cases" / f"{name}.xlsx", "robust", method=method)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(expected[name]["robust"], rel=1e-4))


def insights(capsys, path, *flags):
    assert main(["insights", str(path), "--json", *flags]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("name", MEASURED)
def test_the_standard_measures(shared, expected, name, capsys):
    found, wanted = insights(capsys, shared / "cases" / f"{name}.xlsx"), expected[name]["insights"]
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, abs=1e-4 * wanted["RP"])


def test_gluss_over_all_of_todays_variables_is_that_of_table_5(shared, capsys):
    found = insights(capsys, shared / "cases" / "two-generator-types.xlsx", "--all-variables", "--classes", "4")
    assert [found["skeleton"][f"GLUSS({p},4)"] for p in (1, 2, 3, 4)] == pytest.approx([found["VSS"], 0, 0, 0])


def test_a_reference_from_outside_the_tree(shared, capsys):
    found = insights(capsys, shared / "cases" / "clinker-tree.xlsx", "--reference", "mean values")
    reference = found["reference"]
    assert [reference["alone"], reference["SPEV"]] == pytest.approx([found["EV"], found["WS"]], rel=2e-4)
    assert found["RP"] <= reference["EPEV"] <= reference["EVRS"]


def test_the_clinker_figures_of_maggioni_allevi_and_bertocchi(shared, capsys):
    found = insights(capsys, shared / "cases" / "clinker.xlsx", "--reference", "Jan 2007")
    found |= found["reference"]
    published = {"EV": 294_898, "RP": 438_304, "EEV": 495_788, "WS": 319_100, "ESSV": 462_214, "EIV": 438_304}
    published |= {"alone": 427_374, "EVRS": 522_877, "SPEV": 343_626, "EPEV": 485_875}
    assert {key: found[key] for key in published} == pytest.approx(published, rel=0.015)


def test_server_location_is_measured_against_every_client_being_present(shared, capsys):
    found = insights(capsys, shared / "data" / "smps" / "sslp_5_25_50.sto")
    # Ntaimo, table 6.2.
    assert (found["RP"], found["EEV"]) == pytest.approx((-121.6, -90.66))
