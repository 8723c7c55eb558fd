"""How the stochastic plan goes on: what it keeps in store, and what it takes one more unit there to be worth."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from planner.insights.context import InsightContext
from planner.insights.questions import SHARES, Holding, Stores, no_plan
from planner.methods.multistage.walking import Walk
from planner.program.status import SolverError, UnsupportedError
from planner.solving.options import Approach
from planner.study.arrays import Floats, Ints


def trace_stores(context: InsightContext) -> Iterator[Stores]:
    engine, results = context.engine, context.results
    if (
        (entry := results.plans.get(Approach.STOCHASTIC)) is None
        or entry.outcomes is None
        or entry.outcomes.fails.any()
    ):
        raise no_plan("There is no stochastic plan that copes with every future.", "Solve first.")
    chances, stores = context.tree.probabilities, results.layout.stores
    levels = {name: _quantiles(entry.outcomes.columns[:, at].toarray(), chances) for name, at in stores.items()}
    yield Stores(tuple(Holding(name, each) for name, each in levels.items()), progress=0.3)
    worth: dict[str, Floats] = {}
    with suppress(UnsupportedError, SolverError):
        course = engine.course(entry.plan, engine.criterion(Approach.STOCHASTIC), context.monitor)
        walk, policy = course.walk(context.tree.values, context.monitor, engine.executor), course.policy()
        slopes = [[policy.slopes(each.fork, each.state) for each in visits] for visits in walk.visits]
        for name, columns in stores.items():
            price = course.money * engine.scaling.money / engine.scaling.columns[columns]
            worth[name] = _quantiles(-_slopes_on_paths(walk, slopes, columns) * price + 0.0, chances)
    yield Stores(tuple(Holding(name, each, worth.get(name)) for name, each in levels.items()))


def _slopes_on_paths(walk: Walk, slopes: list[list[Floats]], columns: Ints) -> Floats:
    """Of the cost still to come, in the store at the end of each period. NaN where no stage begins then."""
    problem, found = walk.problem, np.full((len(walk.visited), len(columns)), np.nan)
    for depth, visits in enumerate(walk.visits):
        own = np.full((len(visits) + 1, len(columns)), np.nan)
        for at, visit in enumerate(visits):
            stage, period = problem.stage(visit.fork), problem.lattice.forks[visit.fork].known - 1
            if period >= 0 and len(place := np.flatnonzero(stage.columns[: stage.incoming] == columns[period])):
                own[at, period] = slopes[depth][at][place[0]]
        found = np.fmax(found, own[walk.visited[:, depth]])
    return found


def _quantiles(values: Floats, chances: Floats) -> Floats:
    """A row for each share, from a row for each path. NaN for a period that some path lacks."""
    found: Floats = np.quantile(np.nan_to_num(values), SHARES, axis=0, weights=chances, method="inverted_cdf")
    return np.where(np.isnan(values).any(axis=0), np.nan, found)
