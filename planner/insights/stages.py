"""The measures by stage and on a rolling horizon, after Maggioni, Allevi and Bertocchi, sections 2 and 3."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.insights.context import InsightContext
from planner.insights.estimate import Estimate, impossible
from planner.insights.questions import Stages, Worth
from planner.methods.trees.extensive_form import as_fixed
from planner.methods.trees.restriction import Keep, keeping, solve_restricted, stages_of
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.whole_tree import solve_future, solve_whole_tree
from planner.program.status import SolverError
from planner.solvers.highs import Solution, checked
from planner.study.arrays import Floats


def measure_stages(context: InsightContext, worth: Worth, scenario: str) -> Iterator[Stages]:
    engine, program, best = context.engine, context.program, worth.measures["RP"]
    stages, reference = stages_of(program, context.tree), context.scenario_named(scenario, worth)
    last = int(stages[np.isfinite(stages)].max(initial=1))
    today = as_fixed(context.columns(worth.average_plan))
    average = _columns(solve_future(program, engine.forecast.values[0], today, engine.accuracy, context.monitor))
    named = _columns(context.with_foresight(np.array([reference]))[0])
    # The names of each level, of its excess over RP, and of the same two on a rolling horizon.
    kinds = (
        (("EEV", "VSS", "RHEEV", "RHVSS"), Keep.VALUES, average),
        (("MESSV", "MLUSS", "RHESSV", "RHLUSS"), Keep.SKELETON, average),
        (("MEIV", "MLUDS", "RHEIV", "RHLUDS"), Keep.AT_LEAST, average),
        (("MEVRS", "MVSS", "RHVRS", "RHVSS for the reference"), Keep.VALUES, named),
    )
    answer = Stages(context.tree.names[reference], {}, {})
    for done, ((level, loss, rolled_level, rolled_loss), keep, columns) in enumerate(kinds, start=1):
        restrictions = (keeping(program, keep, columns, stages <= stage) for stage in range(1, last + 1))
        levels = engine.executor.map(lambda restriction: context.restricted(restriction, worth), restrictions)
        rolled = _on_rolling_horizon(context, worth, keep, columns, stages, last)
        answer = replace(
            answer,
            by_stage={**answer.by_stage, level: tuple(levels), loss: tuple(each.excess_over(best) for each in levels)},
            measures={**answer.measures, rolled_level: rolled, rolled_loss: rolled.excess_over(best)},
            progress=done / (len(kinds) + 1),
        )
        yield answer
    two_stage = solve_whole_tree(
        program, context.tree.averaged_beyond(1), EXPECTATION, {}, engine.accuracy, context.monitor
    )
    yield replace(answer, measures={**answer.measures, "TP": context.estimate(checked(two_stage))}, progress=1.0)


def _on_rolling_horizon(
    context: InsightContext, worth: Worth, keep: Keep, first: Floats, stages: Floats, last: int
) -> Estimate:
    """Each stage's decisions come from planning again at its nodes, for the mean of what can still happen."""
    program = context.program
    restriction = keeping(program, keep, first, stages == 1)
    for stage in range(2, last + 1):
        tree = context.tree.averaged_beyond(stage - 1)
        solution = solve_restricted(program, tree, restriction, context.engine.accuracy, context.monitor)
        checked(solution)
        if solution.paths is None:
            return impossible(*context.blamed(restriction, tree))
        restriction &= keeping(program, keep, solution.paths, stages == stage)
    return context.restricted(restriction, worth)


def _columns(solution: Solution) -> Floats:
    if (columns := checked(solution).columns) is None:
        raise SolverError("A plan that was feasible could not be reproduced. Solve again.")
    return columns
