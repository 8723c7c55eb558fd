"""When the day comes: the best operations for what really happened, under each plan's commitments."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy import sparse

from planner.insights.context import InsightContext
from planner.insights.questions import Day
from planner.insights.simulation import Simulator
from planner.methods.trees.extensive_form import as_columns
from planner.program.staged import Layout
from planner.solving.infeasibility import explain_infeasibility
from planner.study.arrays import Floats
from planner.uncertainty.tree import single_future


def operate_day(context: InsightContext, actuals: Mapping[int, float]) -> Iterator[Day]:
    indices = np.array(sorted(actuals), dtype=int)
    trials = Simulator(context, indices)
    engine, problem = trials.engine, trials.engine.problem
    values, program = problem.futures.base.copy(), engine.program
    values[np.searchsorted(problem.futures.indices, indices)] = [actuals[index] for index in indices.tolist()]
    # A listed scenario's operations are already known (Ntaimo, section 6.3).
    listed = np.flatnonzero((engine.scenarios.values == values).all(axis=1) & (engine is context.engine))
    runs, operations, reasons, commitments = {}, {}, {}, {}
    for name, plan in trials.plans.items():
        outcomes = context.results.outcomes.get(name)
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
            reason = explain_infeasibility(
                problem, program.within(today, today), tree, context.monitor, engine.executor
            )
            reasons[name] = reason.removeprefix("No plan meets every requirement. ")
        else:
            if outcomes and outcomes.prices is not None and len(listed) == 1:
                prices: Floats | None = outcomes.prices[listed]
            elif engine.policies:
                # They would be those of a planner who sees ahead.
                prices = None
            else:
                alone = single_future("", values, program.periods)
                prices = engine.prices(alone, sparse.csr_array(columns[None]), context.monitor)
            solution = program.layout.split(columns, None if prices is None else prices[0])
            if engine.scenarios.is_multistage:
                commitments[name] = _commitments(program.layout, columns, program.periods)
            operations[name] = problem.data.operations(problem.futures.quantities(values), solution)
    yield Day(actuals, runs, operations, reasons, commitments, trials.branches(values))


def _commitments(layout: Layout, columns: Floats, periods: int) -> list[dict[str, float]]:
    found: list[dict[str, float]] = [{} for _ in range(periods)]
    for column, (name, period, is_committed) in layout.named.items():
        if is_committed:
            found[period][name] = float(columns[column])
    return found
