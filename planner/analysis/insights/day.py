"""When the day comes: the best operations for what really happened, under each plan's commitments."""

from collections.abc import Iterator, Mapping

import numpy as np

from planner.analysis.infeasibility import explain_infeasibility
from planner.analysis.insights.bench import Bench
from planner.analysis.insights.questions import Day
from planner.analysis.insights.trying import Trials
from planner.methods.extensive import as_columns
from planner.uncertainty.tree import single_future


def operate_day(bench: Bench, actuals: Mapping[int, float]) -> Iterator[Day]:
    indices = np.array(sorted(actuals), dtype=int)
    trials = Trials(bench, indices)
    engine, problem = trials.engine, trials.engine.problem
    values, program = problem.futures.base.copy(), engine.program
    values[np.searchsorted(problem.futures.indices, indices)] = [actuals[index] for index in indices.tolist()]
    # A listed scenario's operations are already known (Ntaimo, section 6.3).
    listed = np.flatnonzero((engine.scenarios.values == values).all(axis=1) & (engine is bench.engine))
    runs, operations, reasons = {}, {}, {}
    for name, plan in trials.plans.items():
        outcomes = bench.results.outcomes.get(name)
        if outcomes and len(listed) == 1 and not outcomes.fails[listed[0]]:
            columns = outcomes.columns[listed].toarray()[0]
        else:
            columns = next(trials.columns(name, values[None, :]))
        runs[name] = trials.running(values, columns)
        if columns is None:
            today, tree = (
                as_columns(engine.fixed(plan.decisions), program.width),
                single_future("", values, program.periods),
            )
            reason = explain_infeasibility(problem, program.within(today, today), tree, bench.monitor, engine.executor)
            reasons[name] = reason.removeprefix("No plan meets every requirement. ")
        else:
            operations[name] = problem.data.operations(
                problem.futures.quantities(values), program.layout.split(columns)
            )
    yield Day(actuals, runs, operations, reasons)
