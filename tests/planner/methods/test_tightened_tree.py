"""Merging, counting and cutting, each against brute force over small knapsack programs."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from planner.methods.robust import master
from planner.methods.robust.hulls import with_hull_cuts
from planner.methods.trees import repairing, sums, tightened_tree
from planner.methods.trees.repairing import repaired
from planner.program.linear import LinearProgram
from planner.program.monitor import Monitor
from planner.program.rounding import cutting_off, knapsack_rows
from planner.program.status import Status
from planner.program.symmetry import counted, merged
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution
from tests import power_oracle
from tests.random_studies import Dice
from tests.support import plan_of, study_of

EXACT = Accuracy(0.0)


def knapsacks(seed):
    """Seven integers of three sizes meet two needs, each with a priced shortfall. Some are twins."""
    random = np.random.default_rng(seed)
    unit, kinds = random.choice([1e-3, 1, 3e4]), np.array([0, 0, 0, 1, 1, 2, 2])
    sizes = (random.uniform(10, 90, (2, 3)) * [[1, 1, 1], [1, 1, random.choice([1, -0.2])]])[:, kinds] * unit
    costs = random.uniform(5, 20, 3)[kinds] + [0, 0, 1, 0, 0, 0, 2]
    return LinearProgram(
        np.append(costs, random.uniform(0.5, 3, 2) / unit),
        np.zeros(9),
        np.array([1, 1, 1, 2, 2, 1, 1, np.inf, np.inf]),
        np.arange(9) < 7,
        sparse.csr_array(np.hstack([sizes, np.eye(2)])),
        sizes.sum(axis=1) * random.uniform(0.3, 0.9, 2),
        np.full(2, np.inf),
    )


def every_solution(linear):
    whole = np.array(list(itertools.product(*(range(int(top) + 1) for top in linear.upper[:7]))))
    points = np.hstack([whole, (linear.row_lower - whole @ linear.matrix.toarray()[:, :7].T).clip(0)])
    return points, points @ linear.cost


def holds(linear, points):
    return (points @ linear.matrix.T >= linear.row_lower - 1e-7 * (1 + np.abs(linear.row_lower))).all(axis=1)


def lp_bound(linear):
    return highs.solve(linear.relaxed(), EXACT, Monitor()).objective


def test_cuts_keep_every_solution_and_close_most_of_the_gap():
    closed = {"rounding": [], "hull": []}
    for seed in range(40):
        points, costs = every_solution(linear := knapsacks(seed))
        affordable = np.sort(costs)[5]
        rounding, _ = highs.solve_with_cuts(linear, cutting_off, EXACT, Monitor())
        hull = with_hull_cuts(linear, affordable, EXACT, Monitor())
        assert holds(rounding, points).all()
        assert holds(hull, points[costs <= affordable]).all()
        for name, cut in (("rounding", rounding), ("hull", hull)):
            closed[name].append((lp_bound(cut) - lp_bound(linear)) / (costs.min() - lp_bound(linear)))
    assert min(map(np.mean, closed.values())) > 0.6


@pytest.mark.parametrize("seed", range(20))
def test_sums_are_a_smaller_relaxation_that_can_be_shared_out(seed):
    least = every_solution(linear := knapsacks(seed))[1].min()
    for relaxation, integers in ((merged(linear), 5), (counted(linear, knapsack_rows(linear)), 3)):
        found = highs.solve(relaxation.linear, EXACT, Monitor())
        split = highs.solve(relaxation.splitting(linear, found.columns), EXACT, Monitor())
        assert relaxation.linear.integer.sum() == integers
        assert (found.objective, split.objective) == pytest.approx((least, least))


def test_sums_that_cannot_be_shared_out_only_give_a_bound():
    """Half of each twin would do, but the whole of one breaks its own limit."""
    rows = np.array([[3, 3, 3, 5, 5, 1], [1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0]])
    linear = LinearProgram(
        np.array([1.0, 1, 1, 4, 4, 9]),
        np.zeros(6),
        np.array([1.0, 1, 1, 1, 1, 9]),
        np.arange(6) < 5,
        sparse.csr_array(rows * 1.0),
        np.array([3.0, 0, 0, 0]),
        np.array([np.inf, 0.5, 0.5, 0.5]),
    )
    assert highs.solve(merged(linear).linear, EXACT, Monitor()).objective == pytest.approx(1)
    found = sums.searched_by_counts(linear, np.array([0]), Solution(Status.NO_SOLUTION), EXACT, Monitor(), None)
    assert (found.status, found.objective) == (Status.OPTIMAL, pytest.approx(4))


def test_a_poor_solution_is_repaired_a_few_periods_at_a_time():
    needs = np.arange(12.0) % 3
    linear = LinearProgram(
        np.ones(12), np.zeros(12), np.full(12, 3.0), needs > -1, sparse.eye_array(12, format="csr"), needs, needs + 9
    )
    poor = Solution(Status.FEASIBLE, 36, 12, np.full(12, 3.0))
    assert repaired(linear, np.arange(12), poor, EXACT, Monitor()).objective == 12


def fleet(seed, periods=6, has_twins=True, **sheets):
    """Twins, and units of one size at other prices, under ramps and a spinning reserve."""
    dice = Dice(seed)
    kinds = [(dice.randint(10, 30), dice.randint(50, 140), dice.randint(15, 40), dice.randint(1, 3)) for _ in range(3)]
    total = 3 * sum(kind[1] for kind in kinds)
    return study_of(
        "power",
        {"Shortage cost": 400, "Reserve shortfall cost": 150, "Budget": 1},
        Generators=[
            ("Generator", "Min output", "Max output", "Ramp", "Min up", "No-load cost", "Marginal cost", "Start cost"),
            *(
                (f"G{at}{copy}", *kind, 300, 20 + 4 * at + (copy == 2 if has_twins else copy), 250)
                for at, kind in enumerate(kinds)
                for copy in range(3)
            ),
        ],
        Periods=[
            ("Period", "Demand", "Wind", "Spinning reserve"),
            *((hour, round(total * dice.uniform(0.3, 0.7)), 40, 15) for hour in range(periods)),
        ],
        **sheets,
    )


def spy(monkeypatch, module, name):
    results, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: results.append(real(*arguments)) or results[-1])
    return results


@pytest.mark.parametrize(("optimum", "is_counted"), [(100, True), (0.001, False)])
def test_counts_are_not_searched_from_a_poor_plan(optimum, is_counted, monkeypatch):
    """A constant in the objective makes the same difference a narrow gap or a wide one."""
    monkeypatch.setattr(repairing, "_MOST_FRACTIONAL", 1)
    through_sums, times = spy(monkeypatch, sums, "by_sums"), tightened_tree._Times(np.zeros(9, int), np.zeros(9, bool))
    for linear in map(knapsacks, range(10)):
        shifted = replace(linear, offset=optimum - every_solution(linear)[1].min())
        assert tightened_tree._search(shifted, times, EXACT, Monitor(), None).objective == pytest.approx(optimum)
    assert bool(through_sums) == is_counted


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
def test_a_fleet_is_merged_and_keeps_its_optimum(seed, monkeypatch):
    monkeypatch.setattr(tightened_tree, "_NONZEROS_TO_LEAVE_OUT", seed % 2 * 10**9)
    through_sums = spy(monkeypatch, tightened_tree, "by_sums")
    plan = plan_of(study := fleet(seed), method="tightened-tree")
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(power_oracle.expected_cost(study), rel=1e-6))
    assert [0.95 * plan.objective < each.bound <= plan.objective + 1e-6 for each in through_sums] == [True]


@pytest.mark.long
@pytest.mark.parametrize("seed", range(2))
def test_hull_cuts_leave_the_robust_optimum_as_it_was(seed, monkeypatch):
    study, tightened = (
        fleet(seed, 5, False, Ranges=[("Quantity", "Low"), ("Wind", 5)]),
        spy(monkeypatch, master, "_prove"),
    )
    plan = plan_of(study, "robust")
    monkeypatch.setattr(master, "knapsack_rows", lambda _: [])
    assert tightened
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(plan_of(study, "robust").objective, rel=1e-6))
