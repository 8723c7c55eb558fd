"""The futures that a problem's plans are made for."""

from dataclasses import replace
from functools import partial

import numpy as np

from planner.analysis.problem import Problem
from planner.study.findings import did_you_mean, refusal
from planner.study.records import Names
from planner.uncertainty.sampling import Sampler, draw_ranges, draw_scenarios, sample_ranges
from planner.uncertainty.tree import ScenarioTree, single_future


def scenarios_of(problem: Problem, seed: int) -> ScenarioTree:
    futures = problem.futures
    if futures.tree is not None:
        return futures.tree
    if futures.law:
        sample = futures.law.sample(np.random.default_rng(seed), futures.sample_size)
        return replace(sample, values=futures.from_law(sample.values))
    if futures.uncertainty_set and futures.uncertainty_set.ranged.any():
        return sample_ranges(futures.uncertainty_set, futures.sample_size, seed, problem.periods)
    return single_future("Base values", futures.base, problem.periods)


def sampler_of(problem: Problem, scenarios: ScenarioTree) -> Sampler:
    """Of whatever these scenarios are, or were drawn from."""
    futures = problem.futures
    if futures.tree is None and (law := futures.law):
        return Sampler(
            lambda random, size: futures.from_law(law.draw(random, size, is_stratified=True)),
            np.isin(futures.indices, law.indices),
            law.rarest,
        )
    if futures.tree is None and (ranges := futures.uncertainty_set):
        return Sampler(partial(draw_ranges, ranges), ranges.ranged)
    varies = (scenarios.values != scenarios.values[0]).sum(axis=0) > 0
    return Sampler(partial(draw_scenarios, scenarios), varies, float(scenarios.probabilities.min()))


def forecast_of(problem: Problem, choice: str) -> ScenarioTree:
    tree = problem.futures.tree
    if choice in ("mean", "base"):
        values = problem.futures.mean if choice == "mean" else problem.futures.base
        return single_future(choice, values, problem.periods)
    names = tree.names if tree is not None else ()
    path = Names(names, "scenario", "Scenarios").find(choice)
    if tree is None or path is None:
        remedy = f"{did_you_mean(choice, names)}Choose mean, base or the name of a scenario."
        raise refusal(f"There is no scenario called {choice} to plan for.", remedy)
    return single_future(choice, tree.values[path], problem.periods)
