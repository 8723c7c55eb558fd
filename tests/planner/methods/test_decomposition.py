"""Every method for listed futures against the whole tree, and their parts against brute force."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner.checking.problem import check_study
from planner.methods.evaluation.second_stage import SecondStage
from planner.methods.trees.valid_inequalities import with_covers, with_links
from planner.methods.trees.whole_tree import solve_future
from planner.program.monitor import Monitor, Threads
from planner.solvers import highs
from planner.solvers.enumeration import Enumerator
from planner.solvers.resolver import Resolver
from planner.solving.comparing import Audience, solve_one
from planner.solving.engine import Engine
from planner.solving.options import Approach
from planner.study.findings import InputError
from tests.random_programs import random_program, server_location
from tests.random_studies import FAMILIES, random_study, with_scenarios
from tests.support import BRANCHING, EXACT, changed, newsvendor, plan_of, shop

seeds, approaches = st.integers(0, 10_000), st.sampled_from(["stochastic", "stochastic", "robust"])


def agree(study, approach, *methods):
    whole = plan_of(study, approach, method="whole-tree")
    for method in methods:
        plan = plan_of(study, approach, method=method)
        assert (plan.method, plan.status) == (method, whole.status)
        assert (plan.objective, plan.bound) == pytest.approx((whole.objective, whole.bound), rel=1e-5, abs=1e-5)
    return whole


@pytest.mark.parametrize("first", ["continuous", "binary", "mixed"])
@given(seeds, approaches, st.sampled_from([3, 25]))
def test_continuous_recourse(first, seed, approach, paths):
    agree(random_program(seed, first=first, paths=paths), approach, "l-shaped", "skeleton", "tightened-tree")


@given(seeds, approaches)
def test_whole_recourse(seed, approach):
    study = random_program(seed, first="binary", whole_recourse=True)
    agree(study, approach, "integer-l-shaped", "skeleton", "tightened-tree")


@given(seeds, st.booleans())
def test_server_location(seed, revenue_is_size):
    agree(server_location(seed, paths=4, revenue_is_size=revenue_is_size), "stochastic", "integer-l-shaped")


@given(st.sampled_from(list(FAMILIES)), seeds, st.booleans())
def test_the_families(family, seed, whole_recourse):
    study = with_scenarios(*random_study(family, seed, whole_recourse=whole_recourse))
    agree(study, "stochastic", "skeleton", "tightened-tree", *["l-shaped"] * (not whole_recourse))


def test_feasibility_cuts_find_the_plan_or_prove_that_there_is_none():
    study = newsvendor(shortage_cost=None)
    assert agree(study, "stochastic", "l-shaped").objective == pytest.approx(30)
    too_much = changed(study, Scenarios=[("Scenario", "Demand: Shop"), ("Low", 10), ("High", 130)])
    assert agree(too_much, "stochastic", "l-shaped").status == "infeasible"


@pytest.mark.parametrize(
    ("study", "method", "words"),
    [
        (server_location(0), "l-shaped", "whole numbers"),
        (newsvendor(), "integer-l-shaped", "a yes or a no"),
        (shop(BRANCHING), "l-shaped", "two stages"),
    ],
)
def test_a_method_refuses_by_name(study, method, words):
    with pytest.raises(InputError, match=f"{method} cannot make this plan.*{words}"):
        plan_of(study, "stochastic", method=method)


def test_whole_trucks_are_never_relaxed(shared):
    with pytest.raises(InputError, match="l-shaped"):
        planner.solve(shared / "cases" / "whole-trucks.xlsx", "stochastic", method="l-shaped")


def test_the_result_does_not_depend_on_the_workers():
    study = server_location(1, servers=6, clients=14, paths=30)
    one, two = (plan_of(study, "stochastic", replace(EXACT, gap=1e-3, workers=workers)) for workers in (1, 3))
    assert one.method == "integer-l-shaped"
    assert replace(one, seconds=0) == replace(two, seconds=0)


@pytest.mark.parametrize("method", ["l-shaped", "skeleton"])
def test_stopping_keeps_a_plan_between_valid_bounds(method):
    study, heard = random_program(17, first="mixed", paths=25), []
    best = plan_of(study, "stochastic").objective
    audience = Audience(heard.append, is_cancelled=lambda: any(each.plan for each in heard))
    plan = (
        solve_one(check_study(study).required(), Approach.STOCHASTIC, method, EXACT, audience)
        .entries["stochastic"]
        .plan
    )
    assert plan.status.has_solution
    assert all(each.bound - 1e-6 <= best <= each.objective + 1e-6 for each in [*heard, plan])


@given(seeds, st.booleans())
def test_enumeration_finds_what_the_solver_does(seed, revenue_is_size):
    engine = Engine(check_study(server_location(seed, 4, 14, revenue_is_size=revenue_is_size)).required(), EXACT)
    later, today = SecondStage(engine.program, engine.program.committed), np.ones(engine.program.width)
    today[seed % 4] = 0

    def both(values):
        linear = later.at(today, values)
        found = Enumerator(linear).solve(linear, Resolver().solve(linear, Monitor()))
        return found, highs.solve(linear, engine.accuracy, Monitor()).objective, linear

    results = Threads(1).map(both, engine.scenarios.values)
    assert any(found.columns is not None for found, _, _ in results)
    for found, best, linear in results:
        assert found.bound <= best + 1e-6
        if found.columns is not None:
            assert found.objective == pytest.approx(best)
            activity = linear.matrix @ found.columns
            assert (np.maximum(linear.row_lower - activity, activity - linear.row_upper) <= 1e-9).all()


@pytest.mark.parametrize("tighten", [with_links, with_covers])
def test_ntaimos_inequalities_cut_off_no_solution_and_raise_the_relaxation(tighten):
    rises = []
    for seed in range(4):
        engine = Engine(check_study(server_location(seed, servers=2, clients=5)).required(), EXACT)
        program, tight = engine.program, tighten(engine.program, engine.program.committed)
        symbols, width = np.ones(len(program.value_labels)), program.width
        rooms = program.matrix_at(symbols)[:2].toarray()
        points = np.array([[*each[:2], 0, 0, *each[2:]] for each in itertools.product((0.0, 1.0), repeat=width - 2)])
        points[:, 2:4] = np.maximum(0, points @ rooms.T)
        assert (tight.matrix_at(symbols)[program.height :] @ points.T <= 1e-9).all()
        before, after = Threads(1).map(
            lambda each, symbols=symbols: (
                solve_future(each.relaxed(), symbols, {}, highs.Accuracy(0), Monitor()).objective
            ),
            (program, tight),
        )
        rises.append(after - before)
    assert 1e-3 < max(rises) < math.inf
