"""Disjunctive decomposition against Ntaimo's examples, the whole tree, and every integer point."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner.checking.problem import check_study
from planner.methods.decomposition.stages import split
from planner.methods.disjunctive.binary import DisjunctiveDecomposition
from planner.methods.disjunctive.convexifying import Convexified
from planner.methods.disjunctive.subproblems import subproblems_of
from planner.methods.trees.extensive_form import as_fixed
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.task import Task
from planner.methods.trees.whole_tree import solve_future
from planner.program.monitor import Monitor
from planner.solvers import highs
from planner.solvers.resolver import Resolver
from planner.solving.engine import Engine
from planner.study.findings import InputError
from tests.random_programs import random_program, server_location
from tests.support import EXACT, changed, newsvendor, plan_of, study_of

VARIABLES, TERMS = (
    ("Variable", "Stage", "Cost", "Lower", "Upper", "Whole"),
    ("Constraint", "Variable", "Coefficient", "Input"),
)


def knapsacks():
    """Section 3.2."""
    items = {"y1": (16, 2, 6), "y2": (19, 3, 1), "y3": (23, 4, 3), "y4": (28, 5, 2)}
    terms = [(f"r{row}", name, sizes[row], None) for name, sizes in items.items() for row in (1, 2)]
    terms += [
        term
        for row in (1, 2)
        for term in ((f"r{row}", f"x{row}", 1, None), (f"r{row}", "R", -1, None), (f"r{row}", None, -1, f"w{row}"))
    ]
    later = [(name, 2, -worth, 0, 1, True) for name, (worth, *_) in items.items()]
    return study_of(
        "model",
        Variables=[
            VARIABLES,
            ("x1", 1, -1.5, 0, 1, True),
            ("x2", 1, -4, 0, 1, True),
            *later,
            ("R", 2, 100, 0, None, False),
        ],
        Constraints=[("Constraint", "Upper"), ("r1", 0), ("r2", 0)],
        Terms=[TERMS, *terms],
        Inputs=[("Input", "Value"), ("w1", 5), ("w2", 2)],
        Scenarios=[("Scenario", "Input: w1", "Input: w2"), ("A", 5, 2), ("B", 10, 3)],
    )


def task_of(study):
    engine = Engine(check_study(study).required(), EXACT)
    return Task(engine.program, engine.scenarios, EXPECTATION, {}, engine.accuracy, engine.executor)


@pytest.mark.parametrize("method", ["d2", "d2-bac", "d2-cbac"])
def test_the_example_of_section_3_2(method):
    plan = plan_of(knapsacks(), "stochastic", method=method)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(-37.5))


def test_the_example_of_section_8_4():
    study = study_of(
        "model",
        Variables=[VARIABLES, ("x", 1, -2, 0, 2, False), ("y", 2, -4, 0, 1, True)],
        Constraints=[("Constraint", "Upper"), ("room", 0)],
        Terms=[TERMS, ("room", "y", 6, None), ("room", "x", 5, None), ("room", None, -1, "r")],
        Inputs=[("Input", "Value"), ("r", 10)],
        Scenarios=[("Scenario", "Input: r"), ("A", 10), ("B", 12)],
    )
    plan = plan_of(study, "stochastic", method="d2-cbac")
    assert (plan.status, plan.objective, plan.decisions["x"]) == ("optimal", pytest.approx(-5.6), pytest.approx(0.8))


@pytest.mark.long
@pytest.mark.parametrize("branchings", [0, 3])
@pytest.mark.parametrize("study", [knapsacks(), *(server_location(seed, 2, 4, 2) for seed in (1, 2))])
def test_every_cut_holds_at_every_integer_point_and_raises_the_bound(study, branchings):
    task, monitor = task_of(study), Monitor()
    stages = split(task.program, task.tree, {})
    plain, step = subproblems_of(stages), DisjunctiveDecomposition(task, monitor)
    points, paths = (
        [np.array(each) for each in product((0.0, 1.0), repeat=len(stages.columns))],
        range(len(stages.tree)),
    )
    estimates = [step.iterate(point, branchings) for point in points]
    tight, rise = step.state.problems, 0
    assert step.state.cuts
    for (number, point), path in product(enumerate(points), paths):
        extended, least = np.append(point, 1.0), np.inf
        for binaries in product((0.0, 1.0), repeat=plain.is_binary.sum()):
            box = plain.box
            box[:, plain.is_binary] = binaries
            if (answer := plain.solve(path, point, Resolver(), monitor, box)).columns is not None:
                assert (tight.matrix @ answer.columns >= tight.sides[path] @ extended - 1e-6).all()
                least = min(least, answer.cut @ extended)
        assert all(cuts[path] @ extended <= least + 1e-6 for cuts in estimates)
        rise += (estimates[number][path] - plain.solve(path, point, Resolver(), monitor).cut) @ extended
    assert rise > 0.5


@pytest.mark.parametrize("seed", [1, 4])
def test_each_fractional_iteration_makes_a_cut(seed):
    (method := DisjunctiveDecomposition(task_of(server_location(seed, 3, 9, 4)), Monitor())).run()
    assert 0 < method.tally.cuts == method.tally.fractional == len(method.state.cuts)


def test_the_cuts_spare_scenario_mips(monkeypatch):
    cutting = DisjunctiveDecomposition(task_of(study := knapsacks()), Monitor())
    best = cutting.run().objective
    monkeypatch.setattr(Convexified, "tightened", lambda *_, **__: None)
    plain = DisjunctiveDecomposition(task_of(study), Monitor())
    assert plain.run().objective == pytest.approx(best)
    assert cutting.tally.scenario_mips < plain.tally.scenario_mips


def test_a_new_scenario_starts_from_the_cuts_of_the_others():
    task = task_of(server_location(1, 3, 9, 4))
    method = DisjunctiveDecomposition(task, Monitor())
    today, rises = method.run().columns, []
    point, fixed = today[~np.isnan(today)], as_fixed(today)
    for values in (np.random.default_rng(0).random((12, task.tree.values.shape[1])) < 0.8) * 1.0:
        best = solve_future(task.program, values, fixed, task.accuracy, Monitor()).objective
        first_cost = task.program.cost.constant[list(fixed)] @ point
        warm = method.warm_start(point, values)
        assert highs.solve(warm, task.accuracy, Monitor()).objective + first_cost == pytest.approx(best)
        relaxed = solve_future(task.program.relaxed(), values, fixed, task.accuracy, Monitor()).objective
        rises.append(highs.solve(warm.relaxed(), task.accuracy, Monitor()).objective + first_cost - relaxed)
    assert min(rises) > -1e-6
    assert max(rises) > 0.01


@pytest.mark.many
@pytest.mark.parametrize(
    ("first", "methods"), [("binary", ["d2", "d2-bac"]), ("continuous", ["d2-cbac"]), ("mixed", ["d2-cbac"])]
)
@given(st.integers(0, 10_000))
def test_random_programs_match_the_whole_tree(first, methods, seed):
    study = random_program(seed, first=first, whole_recourse=True, paths=3, is_fixed_binary=True)
    whole = plan_of(study, "stochastic", method="whole-tree")
    for method in methods:
        plan = plan_of(study, "stochastic", planner.Options(gap=1e-5), method)
        assert (plan.status, plan.objective) == (whole.status, pytest.approx(whole.objective, rel=2e-5, abs=1e-5))


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (newsvendor(), "today to be a yes or a no"),
        (random_program(1, first="binary", whole_recourse=True), "later whole number to be a yes or a no"),
        (changed(knapsacks(), Terms=[TERMS, ("r1", "y1", 1, "w1"), ("r1", "y2", 1, "w2")]), "fixed recourse"),
    ],
)
def test_other_programs_are_refused_by_name(study, words):
    with pytest.raises(InputError, match=f"d2 cannot make this plan.*{words}"):
        plan_of(study, "stochastic", method="d2")


@pytest.mark.parametrize("method", ["d2", "d2-bac"])
def test_a_published_optimum(shared, method):
    plan = planner.solve(shared / "data" / "smps" / "sslp_5_25_50.cor", "stochastic", method=method)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(-121.6))
