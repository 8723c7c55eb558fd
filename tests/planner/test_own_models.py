"""An analyst's Pyomo model, through the public API alone."""

import json
import runpy
from pathlib import Path

import pyomo.core as pyo
import pytest
from openpyxl import load_workbook

import planner
from tests.support import SAMPLES

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"


def newsvendor():
    model = pyo.ConcreteModel()
    model.demand = pyo.Param(initialize=20, mutable=True)
    model.price = pyo.Param(["shop"], default=3, mutable=True)
    model.order = pyo.Var(bounds=(0, 100))
    model.sell = pyo.Var(bounds=(0, model.demand))
    model.stocked = pyo.Constraint(expr=model.sell <= model.order)
    model.profit = pyo.Objective(expr=model.price["shop"] * model.sell - model.order + 5, sense=pyo.maximize)
    return model


def marked(model, **more):
    return planner.Model(model, commitments=[model.order], uncertain=[model.demand, model.price], **more)


def test_plans_measures_stress_test_report_and_saving(tmp_path):
    study = marked(newsvendor())
    study.add_scenario("Low", {"demand": 10}, probability=0.5)
    study.add_scenario("High", {"demand": 30, "price": {"shop": 4}}, probability=0.5)
    study.add_range("demand", low=12)
    comparison = planner.compare(study)
    assert comparison.decisions().loc["order"].tolist() == pytest.approx([20, 30, 12])
    assert comparison.plans["stochastic"].objective == pytest.approx(-(75 - 30 + 5))
    assert [comparison.measures()[name] for name in ("VSS", "EVPI")] == pytest.approx([10, 10])
    assert comparison.stress_test(50).loc["chance_of_failing"].tolist() == [0, 0, 0]
    comparison.write_report(tmp_path / "report.xlsx")
    assert {"Value of planning", "Stress test"} < set(load_workbook(tmp_path / "report.xlsx").sheetnames)
    for name in ("a.hedgeplan", "a.xlsx"):
        study.save(tmp_path / name)
        assert planner.solve(tmp_path / name, "stochastic").objective == pytest.approx(-50)
    assert json.loads((tmp_path / "a.hedgeplan").read_text())["family"] == "model"


def test_a_tree_of_three_stages():
    model = pyo.ConcreteModel()
    model.need = pyo.Param([2, 3], initialize=0, mutable=True)
    model.buy = pyo.Var([1, 2, 3], domain=pyo.NonNegativeReals)
    model.met = pyo.Constraint(expr=pyo.inequality(model.need[2] + model.need[3], sum(model.buy.values()), 99))
    model.cost = pyo.Objective(expr=2 * model.buy[1] + 3 * model.buy[2] + 8 * model.buy[3])
    study = planner.Model(model, commitments=[model.buy[1]], uncertain=[model.need], stages={"buy[3]": 3, "need[3]": 3})
    for name, need in (("a", 0), ("b", 10)):
        study.add_node(name, {"need[2]": need})
        for more in (0, 4):
            study.add_node(f"{name}{more}", {"need[3]": more}, parent=name)
    assert planner.solve(study, "stochastic").objective == pytest.approx(2 * 4 + 3 * 10 / 2)
    with pytest.raises(planner.InputError, match=r"need\[3\] is not known at stage 2"):
        study.add_node("c", {"need[3]": 1})


@pytest.mark.parametrize(
    ("term", "words"),
    [
        (lambda model: model.order * model.sell, "The constraint odd is not linear"),
        (lambda model: model.order / model.demand, "The constraint odd is not linear"),
        (lambda model: model.order * model.demand * model.price["shop"], "The constraint odd is not linear"),
    ],
)
def test_a_nonlinear_term_names_its_constraint(term, words):
    model = newsvendor()
    model.odd = pyo.Constraint(expr=term(model) <= 3)
    with pytest.raises(planner.InputError, match=words):
        marked(model)


def test_other_mistakes_are_named():
    model = newsvendor()
    model.known = pyo.Param(initialize=1)
    with pytest.raises(planner.InputError, match="known in uncertain is not a Param with mutable=True"):
        planner.Model(model, commitments=[], uncertain=[model.known])
    with pytest.raises(planner.InputError, match=r"no uncertain input called demnd\. Did you mean demand"):
        marked(model).add_scenario("Low", {"demnd": 1})
    model.either = pyo.SOSConstraint(var=model.order, sos=1)
    with pytest.raises(planner.InputError, match="either is a SOSConstraint"):
        marked(model)


@pytest.mark.parametrize("name", ["server_location", "matching", "supply_chain"])
def test_the_worked_examples_run(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    assert "stochastic plan" in capsys.readouterr().out
    study = example["build"](*([example["generate"](4, 8, 6)] if "generate" in example else []))
    plan, expected = (planner.solve(study, "stochastic", method=method) for method in ("d2", "whole-tree"))
    assert plan.objective == pytest.approx(expected.objective, rel=2e-4)


def test_the_server_location_sample_has_the_optimum_of_its_model():
    example = runpy.run_path(str(EXAMPLES / "server_location.py"))
    sources = example["build"](example["generate"](5, 15, 20)), SAMPLES / "server-location.xlsx"
    model, workbook = (planner.solve(each, "stochastic") for each in sources)
    assert workbook.objective == pytest.approx(model.objective, rel=2e-4)


def test_a_variable_that_is_not_in_the_model_is_refused():
    model = newsvendor()
    model.del_component(model.sell)
    model.sell = pyo.Var(bounds=(0, 5))
    with pytest.raises(planner.InputError, match=r"uses .*, which is not a variable of this model"):
        marked(model)


def test_a_bound_that_is_not_a_number_is_refused():
    model = newsvendor()
    model.most = pyo.Param(initialize=float("nan"), mutable=True)
    model.capped = pyo.Constraint(expr=model.order <= model.most)
    with pytest.raises(planner.InputError, match="most has no value"):
        marked(model)


def test_domains_and_idle_parts_leave_the_optimum_alone():
    model = newsvendor()
    model.fee = pyo.Var(domain=pyo.NonNegativeReals, bounds=(model.demand - 15, None))
    model.bonus = pyo.Var(domain=pyo.Binary, bounds=(0, model.demand / 20))
    model.profit.expr += 2 * model.bonus - model.fee
    model.idle = pyo.Block()
    model.idle.impossible = pyo.Var(bounds=(model.demand, 0))
    model.idle.deactivate()
    model.names, model.action = pyo.SetOf([1]), pyo.BuildAction(rule=lambda _: None)
    model.any = pyo.Param(pyo.Any, initialize={"a": 1}, mutable=True)
    study = planner.Model(model, commitments=[model.order], uncertain=[model.demand, model.any])
    for demand in (10, 30):
        study.add_scenario(str(demand), {"demand": demand})
    assert planner.solve(study, "stochastic").objective == pytest.approx(-(60 - 30 + 5 + 2 / 2 - 15 / 2))


def with_scenarios(model, *commitments):
    study = planner.Model(model, commitments=[model.order, *commitments], uncertain=[model.demand])
    study.add_scenario("Low", {"demand": 10})
    study.add_scenario("High", {"demand": 30})
    return study


def test_a_fixed_commitment_is_paid_now_even_where_it_also_multiplies():
    model = newsvendor()
    model.stall = pyo.Var(within=pyo.Binary)
    model.stall.fix(1)
    model.profit.expr = 3 * model.stall * model.sell - model.order - 12 * model.stall
    summary = planner.compare(with_scenarios(model, model.stall)).summary()["stochastic"]
    assert (summary["cost_now"], summary["objective"]) == pytest.approx((42, -18))


def test_a_fixed_variable_keeps_its_bounds():
    model = newsvendor()
    model.sell.fix(25)
    assert planner.solve(with_scenarios(model), "stochastic").status == "infeasible"
    model.order.fix(101)
    with pytest.raises(planner.InputError, match="order is fixed at 101, outside its bounds"):
        with_scenarios(model)
