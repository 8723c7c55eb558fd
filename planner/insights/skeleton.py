"""Which options can be ruled out: GLUSS and Algorithm 1 of Maggioni, Crainic, Perboli and Rei."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.insights.context import InsightContext
from planner.insights.questions import AskSkeleton, Skeleton, Worth
from planner.methods.trees.extensive_form import as_fixed, decided_at_root
from planner.methods.trees.reduced_costs import classes_of, reduced_costs
from planner.methods.trees.restriction import Keep, at_lower_bound, keeping
from planner.methods.trees.whole_tree import solve_future
from planner.solvers.highs import checked


def measure_skeleton(context: InsightContext, worth: Worth, question: AskSkeleton) -> Iterator[Skeleton]:
    engine, program, best, classes = context.engine, context.program, worth.measures["RP"], question.classes
    average, options = context.columns(worth.average_plan), engine.decisions
    if question.is_for_all:
        alone = solve_future(
            engine.two_stage, engine.forecast.values[0], as_fixed(average), engine.accuracy, context.monitor
        )
        if (operated := checked(alone).columns) is not None:
            average, options = operated, _all_of_today(context)
    is_unused = at_lower_bound(program, average) & (program.lower < program.upper)
    unused = {name: column for name, column in options.items() if is_unused[column]}
    columns = np.array(list(unused.values()), dtype=int)
    costs = reduced_costs(engine.two_stage, engine.forecast.values[0], columns, context.monitor)
    costs *= engine.scaling.money / engine.scaling.columns[columns]
    answer = Skeleton(classes, tuple(unused), costs, classes_of(costs, classes), progress=0.0)
    yield answer

    loss = worth.measures["LUSS"]
    for first in range(classes, 0, -1):
        names = answer.ruled_out(first)
        if len(names) == len(unused) and not question.is_for_all:
            loss = worth.measures["LUSS"]
        elif first in answer.class_of:
            is_named = np.isin(np.arange(program.width), [unused[name] for name in names])
            restriction = keeping(program, Keep.SKELETON, average, is_named, today_only=True)
            loss = context.restricted(restriction, worth).excess_over(best)
        answer = replace(answer, losses={first: loss, **answer.losses}, progress=1 - first / (classes + 1))
        yield answer

    # Only where a plan as good as the best was found without them. A loss within the gap may still be real money.
    cut = classes
    while cut > 1 and not answer.losses[cut - 1].value:
        cut -= 1
    yield replace(answer, cut=cut, progress=1.0)


def _all_of_today(context: InsightContext) -> dict[str, int]:
    """One that has no name is called after its block, with its position there and its period."""
    layout, periods = context.program.layout, context.results.problem.futures.space.periods
    is_today, names = decided_at_root(context.program, context.tree), dict[int, str]()
    for block, own in layout.blocks.items():
        columns = np.append(np.arange(context.program.width), -1)[own]
        for place in np.argwhere(columns >= 0).tolist():
            when = f" @ {periods[place[0]]}" if len(place) > 1 else ""
            position = ", ".join(str(each + 1) for each in place[len(place) > 1 :])
            names[int(columns[tuple(place)])] = f"{block.capitalize()} {position}{when}"
    names |= {column: name for column, (name, _, _) in layout.named.items()}
    return {name: column for column, name in sorted(names.items()) if is_today[column]}
