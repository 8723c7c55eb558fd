"""Which options can be ruled out: GLUSS and Algorithm 1 of Maggioni, Crainic, Perboli and Rei."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.insights.context import InsightContext
from planner.insights.questions import Skeleton, Worth
from planner.methods.trees.reduced_costs import classes_of, reduced_costs
from planner.methods.trees.restriction import Keep, at_lower_bound


def measure_skeleton(context: InsightContext, worth: Worth, classes: int) -> Iterator[Skeleton]:
    engine, program, best = context.engine, context.program, worth.measures["RP"]
    is_unused = at_lower_bound(program, context.columns(worth.average_plan)) & (program.lower < program.upper)
    unused = {name: column for name, column in engine.decisions.items() if is_unused[column]}
    columns = np.array(list(unused.values()), dtype=int)
    costs = reduced_costs(engine.two_stage, engine.forecast.values[0], columns, context.monitor)
    costs *= engine.scaling.money / engine.scaling.columns[columns]
    answer = Skeleton(classes, tuple(unused), costs, classes_of(costs, classes), progress=0.0)
    yield answer

    loss = worth.measures["LUSS"]
    for first in range(classes, 0, -1):
        names = answer.ruled_out(first)
        if len(names) == len(unused):
            loss = worth.measures["LUSS"]
        elif first in answer.class_of:
            restriction = context.keeping_today(Keep.SKELETON, {name: worth.average_plan[name] for name in names})
            loss = context.restricted(restriction, worth).excess_over(best)
        answer = replace(answer, losses={first: loss, **answer.losses}, progress=1 - first / (classes + 1))
        yield answer

    # Only where a plan as good as the best was found without them. A loss within the gap may still be real money.
    cut = classes
    while cut > 1 and not answer.losses[cut - 1].value:
        cut -= 1
    yield replace(answer, cut=cut, progress=1.0)
