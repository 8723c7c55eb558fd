"""The futures that a problem's plans are made for, and those that they are judged on."""

from functools import partial

import numpy as np

from planner.checking.problem import Problem
from planner.program.staged import StagedProgram
from planner.study.findings import did_you_mean, refusal
from planner.study.records import Names
from planner.uncertainty.sampling import Chances, Sampler, chances_of_ranges, draw_scenarios, sampler_with
from planner.uncertainty.staging import sampled_tree
from planner.uncertainty.tree import ScenarioTree, single_future

# Streams of random numbers. Replications take those after the last.
PLANNING, JUDGING = 3, 4
_USUAL_SAMPLE = 30
# Plans are judged on more futures where each is a small LP: up to so many, and so many nonzeros in all.
_MOST_FROM_A_LAW, _MOST_FROM_RANGES, _NONZEROS_TO_JUDGE = 500, 200, 100_000


def chances_of(problem: Problem) -> Chances | None:
    """None where the futures are listed, or nothing can be drawn."""
    futures = problem.futures
    if futures.tree is None and (law := futures.law):
        return Chances(lambda levels: futures.from_law(law.values_at(levels)), law.outcomes)
    ranges = futures.uncertainty_set
    return chances_of_ranges(ranges) if futures.tree is None and ranges and ranges.ranged.any() else None


def scenarios_of(problem: Problem, program: StagedProgram, seed: int, stream: int = JUDGING) -> ScenarioTree:
    """Listed scenarios serve every purpose. Samples of different streams are independent."""
    futures, chances = problem.futures, chances_of(problem)
    if chances is None:
        return single_future("Base values", futures.base, problem.periods) if futures.tree is None else futures.tree
    count = futures.sample_size or _USUAL_SAMPLE
    if stream == JUDGING and not futures.sample_size and not (program.integer & ~program.committed).any():
        affordable = _NONZEROS_TO_JUDGE // max(1, len(program.entry_columns)) // 10 * 10
        count = max(count, min(affordable, _MOST_FROM_A_LAW if futures.law else _MOST_FROM_RANGES))
    return sampled_tree(
        partial(chances.draw, np.random.default_rng([seed, stream])), count, futures.space, futures.indices
    )


def sampler_of(problem: Problem, scenarios: ScenarioTree) -> Sampler:
    """Of whatever these scenarios are, or were drawn from."""
    futures = problem.futures
    if chances := chances_of(problem):
        if futures.law:
            return sampler_with(chances, np.isin(futures.indices, futures.law.indices))
        assert futures.uncertainty_set is not None
        return sampler_with(chances, futures.uncertainty_set.ranged)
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
