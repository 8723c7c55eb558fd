import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.methods.decomposition import stages
from planner.methods.trees import lagrangian
from planner.study.findings import InputError
from tests import oracle
from tests.random_studies import Dice, random_study, with_scenarios
from tests.support import changed, plan_of, study_of


def towns(seed, sites=12, customers=30, shortage=0.2):
    dice = Dice(seed)
    at, size = [(dice.random(), dice.random()) for _ in range(sites + customers)], dice.choice([None, 90, 200])
    return study_of(
        "facility",
        {"Max sites": dice.maybe(sites - 2)},
        Sites=[
            ("Site", "Fixed cost", "Capacity"),
            *((f"S{i}", dice.randint(300, 900), size and size + dice.choice([0, 0, 45])) for i in range(sites)),
        ],
        Customers=[
            ("Customer", "Demand", "Shortage cost"),
            *((f"C{j}", dice.randint(0, 25), dice.maybe(30, shortage)) for j in range(customers)),
        ],
        Lanes=[
            ("From", "To", "Cost"),
            *((f"S{i}", f"C{j}", 20 * math.dist(at[i], at[sites + j])) for i in range(sites) for j in range(customers)),
        ],
    )


@pytest.mark.long
@given(st.integers(0, 10_000), st.sampled_from([0, 0.2, 1]))
def test_it_finds_the_optimum(seed, shortage):
    plan = plan_of(study := towns(seed, shortage=shortage), method="lagrangian")
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(oracle.least_cost(study), rel=1e-6))


@settings(max_examples=40)
@given(st.integers(0, 10_000), st.sampled_from(["deterministic", "stochastic"]))
def test_rows_of_other_forms_are_kept_or_the_model_is_refused(seed, approach):
    dice, study = random_study("facility", seed)
    sites = study.tables["Sites"]
    plain = [(*row[:3], None, None, *row[5:]) if seed % 4 else row for row in sites.rows]
    study = with_scenarios(dice, changed(study, Sites=[sites.columns, *plain]))
    try:
        plan = plan_of(study, approach, method="lagrangian")
    except InputError as error:
        assert "flows that each meet one demand" in str(error) and not seed % 4
    else:
        expected = plan_of(study, approach, method="whole-tree")
        assert (plan.status, plan.objective) == (expected.status, pytest.approx(expected.objective, rel=1e-6, abs=1e-6))


def test_auto_takes_it_for_a_large_model_and_it_leaves_the_solver_few_sites(monkeypatch):
    free, solve_form = [], lagrangian.solve_form

    def counting(form, *arguments, **named):
        free.append(((form.linear.lower < form.linear.upper) & form.linear.integer).sum())
        return solve_form(form, *arguments, **named)

    monkeypatch.setattr(lagrangian, "solve_form", counting)
    monkeypatch.setattr(lagrangian, "_FLOWS_TO_PAY", 1000)
    plans = [plan_of(towns(seed, 30, 60)) for seed in range(3)]
    assert {(plan.method, plan.status) for plan in plans} == {("lagrangian", "optimal")}
    assert free and sum(free) < 3 * 30 / 2


@given(st.integers(0, 10_000))
def test_the_l_shaped_method_for_heavy_scenarios_matches_the_whole_tree(seed):
    dice = Dice(seed)
    scenarios = [("Scenario", "Demand factor"), *((f"F{at}", dice.uniform(0.5, 1.6)) for at in range(5))]
    study = changed(towns(seed, 8, 12, dice.choice([0.5, 1])), {"Risk weight": dice.maybe(0.5)}, Scenarios=scenarios)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stages, "_COLUMNS_OF_A_HEAVY_SCENARIO", 1)
        plan = plan_of(study, "stochastic", method="l-shaped")
    expected = plan_of(study, "stochastic", method="whole-tree")
    assert (plan.status, plan.objective) == (expected.status, pytest.approx(expected.objective, rel=1e-6))
