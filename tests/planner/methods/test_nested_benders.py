"""Nested Benders and SDDP on listed trees, against the whole tree."""

import math

import pytest

from planner.checking.problem import check_study
from planner.methods.multistage import strengthening, training
from planner.methods.multistage.nested_benders import Sweeping
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.task import Task
from planner.program.monitor import Monitor
from planner.solving.engine import Engine
from planner.solving.options import Options
from tests import random_networks
from tests.random_programs import random_stages
from tests.random_studies import Dice
from tests.support import EXACT, SAMPLES, plan_of, read_workbook
from tests.unfolding import stock_year

FINE = Options(gap=1e-6)


def assert_agrees(study, approach, method, tolerance=3e-6):
    plan, whole = plan_of(study, approach, FINE, method), plan_of(study, approach, EXACT, "whole-tree")
    if not whole.status.has_solution:
        assert not plan.status.has_solution
        return None
    slack = tolerance * abs(whole.objective) + 1e-7
    assert plan.bound - slack <= whole.objective <= plan.objective + slack
    return plan


@pytest.mark.parametrize("seed", range(30))
def test_uneven_trees_with_dead_ends(seed):
    study = random_stages(seed, is_wild=seed % 2)
    for approach, method in (("stochastic", "sddp" if seed % 3 else "nested-benders"), ("robust", "nested-benders")):
        plan = assert_agrees(study, approach, method, 1e-4 if seed % 2 else 3e-6)
        # Beside a penalty of 1e8, the solver's tolerance may leave a gap, which is then shown.
        assert plan is None or plan.gap < (1e-3 if seed % 2 else 2e-6)


@pytest.mark.parametrize("seed", range(20))
def test_whole_numbers_get_a_policy_and_a_valid_bound(seed):
    assert_agrees(random_stages(seed, is_whole=True), "stochastic", "nested-benders")


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("family", [random_networks.facility, random_networks.transportation])
def test_sites_stock_and_goods_on_their_way_are_state(family, seed):
    dice = Dice(f"nested {seed}")
    assert_agrees(random_networks.with_tree(dice, family(dice)), "stochastic", "nested-benders")


def sweeping(study, options=FINE):
    engine = Engine(check_study(study).required(), options)
    return Sweeping(Task(engine.program, engine.scenarios, EXPECTATION, {}, engine.accuracy, engine.executor))


@pytest.mark.parametrize(("persistence", "forks"), [(0, 7), (0.5, 15)])
def test_nodes_whose_futures_are_alike_share_their_cuts(persistence, forks):
    run = sweeping(stock_year(5, persistence=persistence))
    assert run.solve(Monitor()).status == "optimal"
    assert len(run.training.problem.lattice.forks) == forks
    assert len(run.training.team.cuts) < 243


def test_strengthened_cuts_raise_the_bound(monkeypatch):
    study = read_workbook(SAMPLES / "heat-pumps.xlsx")
    strong = assert_agrees(study, "stochastic", "nested-benders")
    assert training.strengthen is strengthening.strengthen
    monkeypatch.setattr(training, "strengthen", lambda *_: None)
    assert -math.inf < plan_of(study, "stochastic", FINE, "nested-benders").bound < strong.bound * (1 - 1e-4)
