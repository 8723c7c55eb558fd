"""Every plan on the same fresh futures, with confidence intervals."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import permutations

import numpy as np

from planner.insights.context import InsightContext
from planner.insights.estimate import Estimate
from planner.insights.questions import AskStress, Source, Stress, Trial, sources_of, unseen_dates
from planner.insights.simulation import Simulator
from planner.methods.trees.service import NO_SHORTAGE
from planner.program.certificate import CONFIDENCE
from planner.solving.results import Results, tail_cost
from planner.solving.variations import PlanName
from planner.study.arrays import Floats, Ints
from planner.study.findings import refusal
from planner.study.wording import listing
from planner.uncertainty.generators import fresh

# Futures are drawn a batch at a time and then forgotten. A batch's seed is its number, whoever runs it.
_BATCH = 25
_UPDATES = 40


def stress_test(context: InsightContext, question: AskStress) -> Iterator[Stress]:
    results, offered = context.results, sources_of(context.results)
    source = question.source or offered[0]
    if source not in offered:
        raise refusal(f"This study has no {source} to draw fresh futures from.", f"Choose {listing(offered, 'or')}.")
    indices, draw = supply(results, source)
    total = min(question.futures, len(unseen_dates(results))) if source is Source.HISTORY else question.futures
    trials = Simulator(context, indices)
    futures = trials.engine.problem.futures
    positions = np.searchsorted(futures.indices, indices)
    costs, shortages = {name: np.empty(total) for name in trials.plans}, dict.fromkeys(trials.plans, 0)

    def try_batch(first: int) -> dict[PlanName, list[tuple[float, float]]]:
        # Not the seed's own stream, from which the sampled scenarios came.
        random, numbers = (
            np.random.default_rng([results.options.seed, 1, first]),
            range(first, min(first + _BATCH, total)),
        )
        values = np.tile(futures.base, (len(numbers), 1))
        values[:, positions] = draw(random, numbers)
        return trials.costs(values)

    step = _BATCH * max(context.engine.executor.workers, min(total // (_BATCH * _UPDATES), 200))
    for start in range(0, total, step):
        firsts = range(start, done := min(start + step, total), _BATCH)
        for first, found in zip(firsts, context.engine.executor.map(try_batch, firsts), strict=True):
            for name, figures in found.items():
                costs[name][first : first + len(figures)] = [cost for cost, _ in figures]
                shortages[name] += sum(cost == math.inf or short > NO_SHORTAGE for cost, short in figures)
        so_far = {name: each[:done] for name, each in costs.items()}
        summaries = {name: _trial(each, shortages[name], results.risk_level) for name, each in so_far.items()}
        differences = {(one, other): _difference(so_far[one], so_far[other]) for one, other in permutations(costs, 2)}
        yield Stress(source, done, summaries, differences, progress=done / total)


def supply(results: Results, source: Source, *, is_stratified: bool = False) -> tuple[Ints, fresh.Draw]:
    problem, futures = results.problem, results.problem.futures
    if source is Source.DISTRIBUTIONS and (law := futures.law):
        return law.indices, lambda random, numbers: law.draw(random, len(numbers), is_stratified=is_stratified)
    if source is Source.HISTORY and problem.history:
        paths, _ = problem.history.paths(problem.history.natural_use)
        values = paths.values[unseen_dates(results)]
        return paths.indices, lambda _, numbers: values[numbers]
    if source is Source.RANGES and futures.uncertainty_set:
        return futures.indices, partial(fresh.from_ranges, futures.uncertainty_set)
    return futures.indices, fresh.LikeScenarios(futures.space, futures.indices, results.scenarios)


def _trial(costs: Floats, shortages: int, level: float) -> Trial:
    coped = costs[np.isfinite(costs)]
    tail = tail_cost(coped, np.full(len(coped), 1 / len(coped)), level) if len(coped) else math.inf
    return Trial(mean_with_interval(coped), tail, shortages / len(costs), len(costs) - len(coped))


def _difference(one: Floats, other: Floats) -> Estimate:
    both_cope = np.isfinite(one) & np.isfinite(other)
    return mean_with_interval(one[both_cope] - other[both_cope])


def mean_with_interval(draws: Floats) -> Estimate:
    """Student's interval for independent draws."""
    from scipy.special import stdtrit  # Slow to load, and only this needs it.

    if len(draws) < 2:
        return Estimate()
    mean, error = float(draws.mean()), float(draws.std(ddof=1)) / math.sqrt(len(draws))
    margin = float(stdtrit(len(draws) - 1, (1 + CONFIDENCE) / 2)) * error
    return Estimate(mean, mean - margin, mean + margin)
