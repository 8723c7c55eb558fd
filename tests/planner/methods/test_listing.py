from itertools import combinations, product

import numpy as np
import pytest
from scipy import sparse

from planner.methods.decomposition.branching import Node
from planner.methods.decomposition.master import MasterSolution
from planner.methods.robust.assignments import Assignments, choices
from planner.methods.robust.listing import Listing
from planner.program.linear import LinearProgram


@pytest.mark.parametrize(("count", "chosen"), [(0, 0), (4, 0), (4, 4), (7, 1), (9, 4)])
def test_choices_are_the_combinations(count, chosen):
    assert sorted(map(tuple, choices(count, chosen).tolist())) == list(combinations(range(count), chosen))


@pytest.mark.parametrize("seed", range(12))
def test_a_listing_finds_what_brute_force_does(seed):
    random, sites, outages, weight = np.random.default_rng(seed), 8, 1 + seed % 3, (0.4, 1.0)[seed % 2]
    fallback = 10 ** random.uniform(-3, 6) * random.uniform(50, 200, 11)
    costs, can_fail = random.random((11, sites)) * fallback[:, None], random.random(sites) < 0.8
    fixed, sizes = random.random(sites) * fallback.mean(), random.uniform(1, 3, sites)
    lower, upper = 1.0 * (np.arange(sites) == 0), 1.0 * (np.arange(sites) != 5)
    matrix = sparse.csr_array(np.array([np.ones(sites), sizes]))
    first = LinearProgram(fixed, lower, upper, upper > -1, matrix, np.array([2, -np.inf]), np.array([5.0, 9.0]))

    def later(opened):
        return 7 + np.minimum(costs[:, opened].min(axis=1, initial=np.inf), fallback).sum()

    def total(plan):
        opened = np.flatnonzero(plan).tolist()
        exposed = [each for each in opened if can_fail[each]]
        lost = combinations(exposed, min(outages, len(exposed)))
        worst = max(later([each for each in opened if each not in failed]) for failed in lost)
        return fixed @ plan + (1 - weight) * later(opened) + weight * worst

    plans = map(np.array, product(*({low, high} for low, high in zip(lower, upper, strict=True))))
    expected = min(total(plan) for plan in plans if 2 <= plan.sum() <= 5 and sizes @ plan <= 9)
    listing = Listing(Assignments(None, costs, fallback, None, 7.0, can_fail, outages), first, weight)
    # Today's costs alone are a valid bound, with themselves as reduced costs.
    relaxed, best = MasterSolution(lower, np.zeros(2), fixed @ lower, fixed, True), np.inf
    for batch in listing.batches(Node(0, lower, upper), relaxed, 1.01 * expected):
        if found := listing.best(batch, best):
            plan, best = found
    assert [best, total(plan)] == pytest.approx([expected, expected])
