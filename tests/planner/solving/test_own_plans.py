"""The planner's own plans, and what-if cases."""

from dataclasses import replace

import pytest

from planner.files.study_file import Saved, read_study, write_study
from planner.solving.cases import case_of, differing_inputs
from planner.solving.options import Approach
from planner.solving.variations import OwnName, Variation, name_for
from planner.study.findings import InputError
from tests.support import changed, compared, errors_of, newsvendor


def with_plan(*rows):
    return changed(newsvendor(), **{"Current plan": [("Decision", "Value"), *rows]})


def test_the_current_plan_joins_the_comparison():
    results = compared(with_plan(("open: depot", "yes"), ("Capacity: Depot", 14)))
    assert results.outcomes["current"].costs.tolist() == [14, 62]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("Open: Depott", 1), "Did you mean Open: Depot?"),
        (("Open: Depot", 0.5), "whole number"),
        (("Open: Depot", 2), "at most 1"),
        (("Capacity: Depot", "lots"), "number"),
    ],
)
def test_a_mistake_in_the_current_plan_names_its_cell(row, words):
    [error] = errors_of(with_plan(row))
    assert (error.sheet, error.cell[1:]) == ("Current plan", "2")
    assert words in f"{error.message} {error.remedy}"


def test_a_plan_that_breaks_a_rule_is_not_costed():
    plan = compared(with_plan(("Capacity: Depot", 14))).entries["current"].plan
    assert plan.status == "infeasible"
    assert "Depot" in plan.note


def test_locked_decisions_stay_and_the_rest_is_optimised():
    study = changed(
        newsvendor(),
        Sites=[("Site", "Capacity", "Capacity cost", "Fixed cost"), ("Depot", 100, 1, 1), ("Lyon", 12, 0.5, 20)],
        Lanes=[("From", "To", "Cost"), ("Depot", "Shop", 0), ("Lyon", "Shop", 0)],
    )
    results = compared(study, variations=[Variation(OwnName("Keep Lyon"), Approach.STOCHASTIC, {"Open: Lyon": 1})])
    assert results.outcomes["stochastic"].expected_cost == pytest.approx(31)
    assert results.outcomes["Keep Lyon"].expected_cost == pytest.approx(20 + 6 + 1 + 18)


def test_a_lock_on_a_decision_that_is_gone_is_named():
    variation = Variation(OwnName("Old"), Approach.STOCHASTIC, {"Open: Lyon": 1})
    assert "Open: Lyon" in compared(newsvendor(), variations=[variation]).entries["Old"].plan.note


def test_a_name_cannot_be_taken_twice():
    with pytest.raises(InputError, match="already a plan"):
        name_for(" Robust", [])


def test_cases_list_only_the_inputs_that_differ():
    dearer = changed(newsvendor(shortage_cost=5), {"Risk weight": 0.5})
    cases = [case_of(name, compared(study)) for name, study in (("A", newsvendor()), ("B", dearer))]
    assert dict(differing_inputs(cases)) == {
        "Risk weight": ["–", "0.5"],
        "Customers: Shop, Shortage cost": ["3", "5"],
    }


def test_own_plans_and_cases_are_saved_whole(tmp_path):
    variation = Variation(name_for("Mine", []), Approach.STOCHASTIC, {"Capacity: Depot": 12.5}, risk_weight=0.3)
    results = compared(newsvendor(), variations=[variation])
    case = case_of("Must serve", compared(newsvendor(shortage_cost=None)))
    plans = {name: entry.plan for name, entry in results.plans.items()}
    write_study(Saved(results.problem.study, results.options, plans, (variation,), (case,)), tmp_path / "s.hedgeplan")
    saved = read_study(tmp_path / "s.hedgeplan")
    assert (saved.plans, saved.variations) == (plans, (variation,))
    assert saved.variations[0].name.colour == variation.name.colour
    assert replace(saved.cases[0], plans={}) == replace(case, plans={})
    for name, plan in case.plans.items():
        assert saved.cases[0].plans[name].figures == pytest.approx(plan.figures, nan_ok=True)
