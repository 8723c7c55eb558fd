"""Multistage trees: who knows what, and when."""

import itertools
import math

import pytest

from tests.support import BRANCHING, changed, compared, plan_of, shop, study_of


def test_commitments_are_made_at_the_parent_and_match_brute_force():
    def paths(now, after_low, after_high):
        def cost(booked, demand):
            return booked + 4 * max(0, demand - booked)

        return [
            cost(now, 1) + cost(after_low, 1),
            cost(now, 1) + cost(after_low, 4),
            cost(now, 3) + cost(after_high, 5),
        ]

    policies = [paths(*bookings) for bookings in itertools.product(range(6), repeat=3)]
    plan = plan_of(shop(BRANCHING), "stochastic")
    assert plan.objective == pytest.approx(min(0.72 * a + 0.08 * b + 0.2 * c for a, b, c in policies))
    assert plan.decisions == {"Book: Mill > Shop @ 1": pytest.approx(1)}
    assert plan_of(shop(BRANCHING), "robust").objective == pytest.approx(min(map(max, policies)))


def test_on_an_uneven_tree_today_books_only_what_every_future_keeps():
    tree = [("at once", "Now", 0.5, "1", 1), ("at once", "Now", 0.5, "2", 7), ("first", "Now", 0.5, "1", 1)]
    plan = plan_of(shop([*tree, ("second", "first", 1, "2", 2)]), "stochastic")
    assert plan.decisions == pytest.approx({"Book: Mill > Shop @ 1": 1})
    assert plan.objective == pytest.approx(1 + 0.5 * 7 + 0.5 * 2)


def test_a_plan_fails_only_on_the_paths_that_it_cannot_serve():
    outcomes = compared(shop(BRANCHING, spot_price=None)).outcomes["deterministic"]
    assert outcomes.costs == pytest.approx([1.4 + 4, 1.4 + 4, math.inf])
    assert outcomes.expected_cost == math.inf


def test_a_path_with_no_probability_still_shows_its_best_cost():
    tree = [("only", "Now", 1, "1", 1), ("sure", "only", 1, "2", 3), ("never", "only", 0, "2", 2)]
    assert compared(changed(shop(tree), {"Cancellation fee": 0.5})).outcomes["stochastic"].costs == pytest.approx(
        [4, 3.5]
    )


def test_on_the_set_the_remaining_commitments_are_made_robustly():
    ranges = [("Quantity", "Period", "High"), ("Demand", "2", 6)]
    results = compared(changed(shop(BRANCHING), Ranges=ranges))
    # The stochastic plan books 1 today against a base demand of 2, and then 6 for the second period.
    assert results.exposures["stochastic"].upper_bound == pytest.approx(1 + 4 + 6)
    assert results.entries["robust"].plan.objective == pytest.approx(2 + 6)


def test_a_fast_unit_is_part_of_the_plan_only_in_the_roots_own_periods():
    study = study_of(
        "power",
        Generators=[
            ("Generator", "Max output", "Marginal cost", "No-load cost", "Fast start"),
            ("Jet", 50, 1, 5, "yes"),
        ],
        Periods=[("Period", "Demand"), ("1", 10), ("2", 10)],
        Tree=[
            ("Node", "Parent", "Period", "Demand"),
            ("Now", None, "1", None),
            ("Off", "Now", "2", 0),
            ("On", "Now", "2", 30),
        ],
    )
    plan = plan_of(study, "stochastic")
    assert (plan.decisions, plan.objective) == ({"On: Jet @ 1": 1}, pytest.approx(15 + 35 / 2))
