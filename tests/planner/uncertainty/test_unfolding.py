"""Chains and lattices, against the listed combinations."""

import numpy as np
import pytest

from planner.checking.problem import check_study
from planner.uncertainty.drafts.lattice import stages_of
from planner.uncertainty.drafts.series import all_series
from planner.uncertainty.generators.chains import chain_of_history, chain_of_levels, with_chains
from planner.uncertainty.generators.factors import Factor
from planner.uncertainty.lattice import START
from planner.uncertainty.unfolding import Unfolding
from tests.support import changed, errors_of
from tests.unfolding import stock_year

MOVES = ("Event", "After", "Outcome", "Probability")


def futures_of(study):
    return check_study(study).required().futures


def paths_of(lattice, fork=START, values=None, chance=1.0):
    own = lattice.forks[fork]
    if not len(own.children):
        yield tuple(values.tolist()), chance
    for node, share in zip(own.children, own.probabilities, strict=True):
        known = (
            lattice.values[node]
            if values is None
            else np.where(lattice.value_period < own.known, values, lattice.values[node])
        )
        yield from paths_of(lattice, lattice.fork_after[node], known, chance * share)


def test_the_lattice_has_just_the_listed_futures():
    study = stock_year(4, persistence=0.4)
    # The first two outcomes of the event that spans periods can be told apart only in its second period.
    prices = [
        ("Strike", name, chance, "Spot price", period, value)
        for name, chance, values in (("None", 0.6, (9, 9)), ("Late", 0.3, (9, 20)), ("Long", 0.1, (20, 20)))
        for period, value in zip(("P1", "P3"), values, strict=True)
    ]
    study = changed(
        study,
        Outcomes=[study.tables["Outcomes"].columns, *study.tables["Outcomes"].rows, *prices],
        Transitions=[
            MOVES,
            *((None, *row) for row in study.tables["Transitions"].rows),
            *(("Demand in P3", "Low", name, p) for name, p in (("Low", 0), ("Usual", 0), ("High", 1))),
        ],
        Distributions=[
            ("Quantity", "Period", "Distribution", "Mean", "Low", "High"),
            ("Spot price", "P4", "yes/no", 10, 9, 13),
        ],
    )
    futures = futures_of(study)
    listed = dict(zip(map(tuple, futures.tree.values.tolist()), futures.tree.probabilities, strict=True))
    assert dict(paths_of(Unfolding(futures).lattice(np.random.default_rng(0), 1))) == pytest.approx(listed)
    assert futures.from_law(futures.law.mean[None])[0] == pytest.approx(futures.tree.mean)
    draws = futures.law.draw(np.random.default_rng(0), 20_000)
    assert set(map(tuple, futures.from_law(draws).tolist())) <= listed.keys()
    assert draws.mean(axis=0) == pytest.approx(futures.law.mean, rel=0.02)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((None, "Lwo", "High", 1), "There is no outcome called Lwo here."),
        ((None, "Low", "Huge", 1), "There is no outcome called Huge here."),
        (("Rain", "Low", "High", 1), "There is no event called Rain."),
        (("Demand in P1", "Low", "High", 1), "Demand in P1 follows no earlier event."),
        ((None, "Low", "High", 0.7), "After Low, the probabilities add up to 70%."),
    ],
)
def test_a_wrong_transition_is_named(row, message):
    [error] = errors_of(changed(stock_year(2), Transitions=[MOVES, row]))
    assert (error.sheet, error.message) == ("Transitions", message)


def test_a_chain_is_fitted_to_history():
    dice, states = np.random.default_rng(1), [0]
    for _ in range(4 * 400 - 1):
        states.append(states[-1] if dice.random() < 0.8 else 1 - states[-1])
    rows = [
        (f"Y{at // 4}", f"P{at % 4 + 1}", (10, 30)[state] + at % 4 + dice.random()) for at, state in enumerate(states)
    ]
    study = changed(stock_year(4), History=[("Date", "Period", "Demand: Shop"), *rows])
    sources = check_study(study).sources
    chain = chain_of_history(sources.history, 2)
    assert chain.transitions == pytest.approx(np.array([[0.8, 0.2], [0.2, 0.8]]), abs=0.05)
    fitted = check_study(with_chains(study, sources.data.space, [chain]))
    assert fitted.findings == ()
    assert fitted.problem.futures.mean == pytest.approx(sources.history.actual.mean(axis=0)[0], rel=1e-4)


def test_levels_that_coincide_become_one_outcome_and_the_picture_shows_the_chain():
    study = changed(stock_year(3), Periods=[("Period", "Demand: Shop"), ("P1", 10), ("P2", 20), ("P3", 0)])
    space = futures_of(study).space
    series = all_series(space)[0]
    chain = chain_of_levels(space, Factor(series, -0.5, 0.5, 0.25, 0.25), 0.6)
    _, second, third = stages_of(futures_of(with_chains(study, space, [chain])), series)
    assert (second.levels.tolist(), second.chances) == ([10, 20, 30], pytest.approx([0.25, 0.5, 0.25]))
    assert second.moves[0] / 0.25 == pytest.approx([0.7, 0.2, 0.1])
    assert (third.levels.tolist(), third.chances) == ([0], pytest.approx([1]))
