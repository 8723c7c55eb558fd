"""Bounds on trees, against solving the whole tree."""

from itertools import product

import numpy as np
import pytest

from planner.checking.problem import check_study
from planner.files.opening import open_files
from planner.insights.questions import AskCheck
from planner.methods.tree_bounds.relaxing import relax
from planner.methods.tree_bounds.repairing import Repairer, expected_cost
from planner.methods.trees.extensive_form import build_extensive_form
from planner.methods.trees.risk import EXPECTATION
from planner.program.certificate import Nonanticipativity, Relaxation, Repair, Scheme
from planner.program.monitor import Monitor
from planner.solvers import highs
from planner.solving.engine import Engine
from tests.random_studies import Dice
from tests.support import EXACT, answer_to, changed, compared, plan_of, shop
from tests.unfolding import stock_year


def uneven_shop(seed):
    dice, rows = Dice(seed), []

    def grow(parent, period):
        for branch, chance in enumerate(dice.shares(dice.randint(2, 3))):
            name, last = f"{parent}{branch}", min(3, period + (dice.random() < 0.25))
            rows.extend((name, parent, chance, str(each), dice.randint(1, 9)) for each in range(period, last + 1))
            if last < 3:
                grow(name, last + 1)

    grow("Now", 1)
    destinations = [("Destination", "Demand", "Spot price", "Holding cost"), ("Shop", 2, 4, 0.3)]
    return changed(shop(rows), Periods=[("Period",), ("1",), ("2",), ("3",)], Destinations=destinations)


def bounds_of(engine, how, ways=Repair):
    program, tree, accuracy, monitor = engine.program, engine.scenarios, engine.accuracy, Monitor()
    relaxed = relax(program, tree, how, accuracy, monitor, engine.executor)
    repairer = Repairer(how, accuracy, monitor)
    return relaxed.bound, [repairer.repair(way, program, tree, relaxed.columns, engine.executor) for way in ways]


@pytest.mark.parametrize(("ties", "scheme"), list(product(Nonanticipativity, Scheme)))
def test_every_variant_brackets_the_optimum_with_a_plan_that_can_be_carried_out(ties, scheme, monkeypatch):
    monkeypatch.setattr("planner.methods.tree_bounds.repairing._SMALL", 0)
    study = uneven_shop(f"{ties} {scheme}")
    engine, best = Engine(check_study(study).required(), EXACT), plan_of(study, "stochastic").objective
    form = build_extensive_form(engine.program, engine.scenarios, EXPECTATION, {})
    bound, repairs = bounds_of(engine, Relaxation(ties, scheme))
    assert bound <= best + 1e-7
    for columns in repairs:
        whole = np.zeros(len(form.linear.cost))
        whole[form.positions] = columns
        activity = form.linear.matrix @ whole
        assert whole[form.positions] == pytest.approx(columns, abs=1e-7)
        assert (form.linear.row_lower - 1e-6 <= activity).all() and (activity <= form.linear.row_upper + 1e-6).all()
        assert expected_cost(engine.program, engine.scenarios, columns) == pytest.approx(form.linear.cost @ whole)
    if scheme is not Scheme.LATER:
        assert bounds_of(engine, Relaxation(ties, scheme, 0), ())[0] == pytest.approx(best)
        assert bounds_of(engine, Relaxation(ties, scheme, 1), ())[0] < min(best - 1e-3, bound + 1e-9)


def test_the_method_and_the_check_give_proven_gaps():
    study = uneven_shop(1)
    best, plan = plan_of(study, "stochastic").objective, plan_of(study, "stochastic", method="tree-bounds")
    assert plan.bound <= best <= plan.objective + 1e-7 < 1.3 * best
    results = compared(study)
    check = answer_to(results, AskCheck())
    # The robust plan's own later bookings are made for the worst path, and the check's for the average.
    for name in ("deterministic", "stochastic"):
        outcomes = results.outcomes[name]
        assert check.certificates[name].excess == pytest.approx(outcomes.expected_cost - best, abs=1e-6)
        assert check.relaxed <= outcomes.expected_cost <= check.repaired[name] + 1e-7


@pytest.mark.many
@pytest.mark.parametrize(
    ("name", "best", "wait_and_see", "variants"),
    [
        ("sgpf3y_3", -2967.91, -3088.91, list(product(Nonanticipativity, Scheme))),
        ("sgpf5y_3", -3027.60, -3362.86, list(product(Nonanticipativity, Scheme))),
        ("sgpf5y_5", -5201.20, -5765.22, []),
    ],
)
def test_zhaos_portfolio_problems(shared, name, best, wait_and_see, variants):
    study = open_files([shared / "data" / "smps" / f"{name}.cor"]).study
    engine = Engine(check_study(study).required(), EXACT)
    assert bounds_of(engine, Relaxation(share=1), ())[0] == pytest.approx(wait_and_see, abs=0.02)
    for variant in variants:
        bound, repairs = bounds_of(engine, Relaxation(*variant))
        costs = [expected_cost(engine.program, engine.scenarios, columns) for columns in repairs]
        assert wait_and_see - 0.02 <= bound <= best + 0.01 <= min(costs) + 0.02
        assert max(costs) < 0


@pytest.mark.long
def test_its_largest_model_is_a_small_part_of_the_whole_trees(monkeypatch):
    study, sizes, solve = stock_year(6), [], highs.solve
    monkeypatch.setattr(highs, "solve", lambda linear, *rest: sizes.append(linear.matrix.nnz) or solve(linear, *rest))
    best, whole = plan_of(study, "stochastic", method="whole-tree").objective, max(sizes)
    sizes.clear()
    plan = plan_of(study, "stochastic", method="tree-bounds")
    assert plan.bound <= best <= plan.objective <= 1.05 * best
    assert max(sizes) <= whole / 4
