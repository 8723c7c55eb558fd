"""The futures that a problem's plans are made for, and those that they are judged on."""

from functools import partial

import numpy as np

from planner.checking.problem import Problem
from planner.methods.multistage.unlisted import remembered_values
from planner.program.staged import StagedProgram
from planner.study.findings import did_you_mean, refusal
from planner.study.records import Names
from planner.study.wording import counted
from planner.uncertainty.futures import Futures
from planner.uncertainty.sampling import Chances, Sampler, chances_of_ranges, draw_scenarios, sampler_with
from planner.uncertainty.staging import bundled, has_stages, sampled_tree
from planner.uncertainty.tree import ScenarioTree, single_future
from planner.uncertainty.unfolding import MOST_STATES, Unfolding

# Streams of random numbers. Replications take those after the last.
PLANNING, JUDGING = 3, 4
_USUAL_SAMPLE = 30
_PATHS, _PATHS_WITH_WHOLE_NUMBERS, _MOST_BRANCHINGS = 200, 50, 14
_REMEDY = "List them as a Tree, or leave the method as auto and give each period events of its own."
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
    count, branches = futures.sample_size or _USUAL_SAMPLE, futures.unfolds or has_stages(futures.space)
    if futures.unfolds and (obstacle := _obstacle_to_branching(futures)):
        raise refusal(f"No tree can be drawn for these futures, because {obstacle}.", _REMEDY)
    if stream == JUDGING and not futures.sample_size and not (program.integer & ~program.committed).any():
        affordable = _NONZEROS_TO_JUDGE // max(1, len(program.entry_columns)) // 10 * 10
        count = max(count, min(affordable, _MOST_FROM_A_LAW if futures.law else _MOST_FROM_RANGES))
    return _drawn(problem, count, seed, stream, branches=branches)


def _drawn(problem: Problem, count: int, seed: int, stream: int, *, branches: bool) -> ScenarioTree:
    futures, chances = problem.futures, chances_of(problem)
    assert chances is not None
    draw = partial(chances.draw, np.random.default_rng([seed, stream]))
    return sampled_tree(draw, count, futures.space, futures.indices, branches_by_period=branches)


def unfolding_of(futures: Futures, program: StagedProgram) -> Unfolding | None:
    """None unless policies can stand for the futures. Otherwise a small tree is drawn."""
    if not (futures.unfolds and futures.law):
        return None
    unfolding, some = Unfolding(futures), futures.from_law(futures.law.draw(np.random.default_rng(0), _USUAL_SAMPLE))
    if unfolding.states > MOST_STATES:
        why = (
            f"together, the events that carry over from one period to the next have {counted(unfolding.states)} states"
        )
    elif (kept := np.intersect1d(futures.indices[remembered_values(program, some)], futures.law.indices)).size:
        why = f"{futures.space.label(kept[0])} multiplies decisions of a later period"
    else:
        return unfolding
    if _obstacle_to_branching(futures):
        raise refusal(f"These futures cannot be planned for period by period, because {why}.", _REMEDY)
    return None


def paths_of(problem: Problem, program: StagedProgram, seed: int) -> ScenarioTree:
    """For judging policies. They are too few to plan on, since each soon stands alone and so shows its own future."""
    futures = problem.futures
    count = futures.sample_size or (_PATHS_WITH_WHOLE_NUMBERS if program.free_integers.any() else _PATHS)
    return bundled(_drawn(problem, count, seed, JUDGING, branches=False), futures.space, futures.indices)


def _obstacle_to_branching(futures: Futures) -> str:
    periods, events = len(futures.space.periods), futures.law.events if futures.law else ()
    if any(each.follows is not None or len(each.periods(periods)) > 1 for each in events):
        return "outcomes carry over from one period to the next"
    return "there are too many periods" * (len(np.unique(futures.indices % periods)) > _MOST_BRANCHINGS)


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
