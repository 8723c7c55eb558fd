"""Identities that hold for every study."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import oracle
from tests.random_studies import FAMILIES, random_study, with_scenarios, with_set
from tests.support import changed, compared, plan_of

families, seeds = st.sampled_from(list(FAMILIES)), st.integers(0, 10_000)


@pytest.mark.long
@given(families, seeds, st.booleans(), st.sampled_from([0, 0.5]))
def test_a_split_scenario_changes_nothing(family, seed, whole_recourse, risk_weight):
    study = with_scenarios(*random_study(family, seed, whole_recourse=whole_recourse))
    study = changed(study, {"Risk weight": risk_weight, "Risk level": 0.7})
    table = study.tables["Scenarios"]
    rows = [row for row in table.rows if row[0] != "S0"]
    for name, share in (("First", 0.25), ("Second", 0.75)):
        rows += [(name, row[1] * share, *row[2:]) for row in table.rows if row[0] == "S0"]
    split = changed(study, Scenarios=[table.columns, *rows])
    for approach in ("deterministic", "stochastic", "robust"):
        assert plan_of(split, approach).objective == pytest.approx(plan_of(study, approach).objective, rel=1e-6)


@given(families, seeds, st.booleans())
def test_a_budget_of_zero_gives_the_base_plan(family, seed, whole_recourse):
    study = with_set(*random_study(family, seed, whole_recourse=whole_recourse))
    plan = plan_of(changed(study, {"Budget": 0, "Site outages": None}), "robust")
    assert plan.objective == pytest.approx(oracle.least_cost(study), rel=1e-6)
    assert plan.status in ("optimal", "infeasible")


@given(families, seeds, st.booleans())
def test_each_plan_is_best_at_what_it_aims_for(family, seed, has_set):
    dice, study = random_study(family, seed)
    study = with_scenarios(dice, study)
    results = compared(changed(with_set(dice, study), {"Worst-case weight": None}) if has_set else study)
    for entry in results.plans.values():
        worst = entry.exposure.upper_bound if has_set else entry.outcomes.worst_cost
        for approach, cost in (("stochastic", entry.outcomes.expected_cost), ("robust", worst)):
            best = results.entries[approach].plan.objective
            assert cost == math.inf or best <= cost + 1e-5 * abs(cost) + 1e-4
            if entry.plan.approach == approach:
                assert cost == pytest.approx(best, rel=1e-5, abs=1e-4)


@given(families, seeds, st.sampled_from([0.3, 1]), st.sampled_from([0, 0.6, 0.95]))
def test_the_risk_objective_is_the_mix_of_mean_and_tail(family, seed, weight, level):
    study = changed(with_scenarios(*random_study(family, seed)), {"Risk weight": weight, "Risk level": level})
    entry = compared(study).entries["stochastic"]
    if entry.plan.status == "infeasible":
        assert plan_of(study, "robust").status == "infeasible"
        return
    costs, chances = entry.outcomes.costs, entry.outcomes.probabilities
    tail = min(edge + chances @ (costs - edge).clip(0) / (1 - level) for edge in costs)
    assert entry.outcomes.tail_cost(level) == pytest.approx(tail)
    assert entry.plan.objective == pytest.approx((1 - weight) * chances @ costs + weight * tail, rel=1e-6)
