"""What only a general model can hold: later stages, open ends and odd coefficients. Each answer is worked by hand."""

import math

import pytest

from planner.checking.problem import check_study
from planner.insights.questions import AskWorth
from planner.solving.options import Options
from tests.support import answer_to, changed, compared, plan_of, read_workbook, said, study_of, write_sheets

VARIABLES = ("Variable", "Stage", "Cost", "Lower", "Upper", "Whole")
CONSTRAINTS, TERMS = ("Constraint", "Lower", "Upper"), ("Constraint", "Variable", "Coefficient", "Input")


def model(variables, constraints, terms, inputs, **sheets):
    return study_of(
        "model",
        Variables=[VARIABLES, *(row + (None,) * (6 - len(row)) for row in variables)],
        Constraints=[CONSTRAINTS, *constraints],
        Terms=[TERMS, *(row + (None,) * (4 - len(row)) for row in terms)],
        Inputs=[("Input", "Stage", "Value"), *inputs],
        **sheets,
    )


def kiln(**sheets):
    """Firing at 1 comes before the orders are known. After that, buying in costs 4."""
    return model(
        [("hire", 1, 7, 1, 1), ("fire", 2, 1, 0), ("buy", 3, 4, 0)],
        [("orders met", 0, None)],
        [("orders met", "fire", 1), ("orders met", "buy", 1), ("orders met", None, -1, "orders")],
        [("orders", 3, 20)],
        **sheets,
    )


def test_scenarios_do_not_show_a_later_stage_to_an_earlier_one():
    study = kiln(Scenarios=[("Scenario", "Probability", "Input: orders"), ("Few", 0.8, 10), ("Many", 0.2, 30)])
    assert plan_of(study, "stochastic").objective == pytest.approx(7 + 10 + 0.2 * 4 * 20)


def test_nor_do_ranges():
    study = kiln(Ranges=[("Quantity", "Item", "Low", "High"), ("Input", "orders", 10, 30)])
    # Leftovers cost 2. With hindsight there would be none, for a worst case of 37.
    variables = [("hire", 1, 7, 1, 1), ("fire", 2, 1, 0), ("buy", 3, 4, 0), ("scrap", 3, 2, 0)]
    study = changed(
        study,
        Variables=[VARIABLES, *(row + (None,) * (6 - len(row)) for row in variables)],
        Constraints=[CONSTRAINTS, ("orders met", 0, 0)],
        Terms=[TERMS, *study.tables["Terms"].rows, ("orders met", "scrap", -1, None)],
    )
    fired = 140 / 6
    assert plan_of(study, "robust").objective == pytest.approx(7 + fired + 4 * (30 - fired))


@pytest.mark.long
def test_a_sampled_tree_gives_an_estimate_and_no_proof():
    study = kiln(
        Distributions=[("Quantity", "Item", "Distribution", "Low", "High"), ("Input", "orders", "uniform", 0, 40)]
    )
    plan, best = plan_of(study, "stochastic", Options()), 7 + 30 + 4 * 10**2 / 80
    assert (plan.status, plan.confidence) == ("feasible", 0.95)
    assert plan.bound <= best * 1.001
    assert plan.objective == pytest.approx(best, rel=0.05)


def forward_sales(**sheets):
    """Each unit sold earns 4, and what it needs beyond 60 costs 9. When it needs little, any amount pays."""
    return model(
        [("sell", 1, -4, 0), ("extra", 2, 9, 0)],
        [("own", None, 60)],
        [("own", "sell", 1, "need"), ("own", "extra", -1)],
        [("need", 2, 0.3)],
        **sheets,
    )


def test_a_plan_that_is_unbounded_at_the_base_is_bounded_by_the_set():
    study = forward_sales(Ranges=[("Quantity", "Item", "High"), ("Input", "need", 0.75)])
    assert plan_of(study).status == "unbounded"
    assert plan_of(study, "robust").objective == pytest.approx(-4 * 80)


def test_one_unbounded_future_leaves_only_hindsight_without_a_limit():
    results = compared(forward_sales(Scenarios=[("Scenario", "Input: need"), ("Thrifty", 0.3), ("Hungry", 1.2)]))
    measures = answer_to(results, AskWorth()).measures
    assert (measures["RP"].value, measures["EEV"].value) == pytest.approx((-200, -320 + 4.5 * 36))
    assert (measures["WS"].value, measures["EVPI"].value) == (-math.inf, math.inf)
    assert "There is no limit" in said(results, AskWorth())


def test_a_tiny_coefficient_is_kept():
    study = model(
        [("gas", 1, 2, 0), ("sun", 1, 5, 0)],
        [("load", 7e8, None), ("smoke", None, 0.12)],
        [("load", "gas", 1), ("load", "sun", 1), ("smoke", "gas", 4e-10)],
        [],
    )
    assert plan_of(study).objective == pytest.approx(2 * 3e8 + 5 * 4e8)


def test_a_big_m_buys_nothing():
    study = model(
        [("licence", 1, 25, 0, 1, "yes"), ("trade", 1, -2, 0, 20)],
        [("allowed", None, 0)],
        [("allowed", "trade", 1), ("allowed", "licence", -1e9)],
        [],
    )
    assert plan_of(study).objective == pytest.approx(-15)


def test_an_input_that_no_term_uses_is_named():
    study = changed(kiln(), Inputs=[("Input", "Stage", "Value"), ("orders", 3, 20), ("weather", 2, 1)])
    assert [each.message for each in check_study(study).findings if "No term" in each.message] == [
        "No term uses weather, which therefore cannot affect any plan."
    ]


def test_a_constant_that_equals_the_sum_above_it_is_no_total(tmp_path):
    sheets = {
        "Settings": [("Setting", "Value"), ("Problem", "model")],
        "Variables": [VARIABLES, ("a", 1, 0, 1, 1), ("b", 1, 0, 1, 1)],
        "Terms": [TERMS, (None, "a", 2), (None, "b", 3), (None, None, 5)],
    }
    assert plan_of(read_workbook(write_sheets(tmp_path / "a.xlsx", sheets))).objective == 10
