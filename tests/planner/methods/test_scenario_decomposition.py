"""Amounts today with whole numbers later, against the whole tree."""

import pytest

from planner.methods.scenario_decomposition.dual import DualDecomposition
from planner.program.monitor import Monitor
from planner.solving.options import Options
from planner.study.findings import InputError
from tests.planner.methods.test_disjunctive import task_of
from tests.random_programs import capacity_acquisition, random_program, server_location
from tests.support import changed, newsvendor, plan_of


def assert_agrees(study, method, gap):
    plan, whole = (
        plan_of(study, "stochastic", Options(gap=gap), method),
        plan_of(study, "stochastic", method="whole-tree"),
    )
    assert plan.status == whole.status
    if whole.status.has_solution:
        assert plan.bound <= whole.objective + 1e-6 * abs(whole.objective)
        assert plan.objective == pytest.approx(whole.objective, rel=1.1 * gap)


@pytest.mark.parametrize("seed", range(15))
def test_branching_on_tenders(seed):
    assert_agrees(capacity_acquisition(seed, 1 + seed % 3, paths=8, unit=(1, 1e-3, 1e6)[seed // 5]), "tenders", 1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_dual_decomposition(seed):
    assert_agrees(capacity_acquisition(seed, periods=1, paths=3), "dual-decomposition", 1e-3)
    assert_agrees(server_location(seed, 3, 5, 3), "dual-decomposition", 1e-5)


def test_prices_raise_the_bound_from_perfect_foresight_to_the_optimum():
    told = []
    method = DualDecomposition(task_of(newsvendor()), Monitor().with_listener(told.append))
    assert method.run().objective == pytest.approx(30)
    assert [told[0].bound, told[-1].bound] == pytest.approx([20, 30])
    assert method.nodes == 1


def test_auto_branches_on_tenders_where_there_are_many_scenarios():
    assert plan_of(capacity_acquisition(0, paths=30), "stochastic", Options()).method == "tenders"


@pytest.mark.parametrize(
    ("study", "method", "words"),
    [
        (newsvendor(), "tenders", "whole number between limits"),
        (capacity_acquisition(0, 5, 9), "tenders", "too many"),
        (changed(random_program(0), {"Risk weight": 0.5}), "dual-decomposition", "only the expected cost"),
    ],
)
def test_other_programs_are_refused_by_name(study, method, words):
    with pytest.raises(InputError, match=words):
        plan_of(study, "stochastic", method=method)
