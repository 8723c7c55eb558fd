"""What a plan that was changed by hand costs in every future."""

import math

import numpy as np

from planner.presentation.exhibits.forms import Bars, BarSeries
from planner.presentation.scorecard import noun, shown
from planner.solving.results import Results
from planner.solving.variations import PlanName


def chart_of_change(results: Results, plan: PlanName, source: PlanName | None) -> Bars | None:
    """Beside the plan that it was copied from, from the future in which it does worst to the best."""
    plans = [name for name in (source, plan) if name is not None and name in results.outcomes]
    if len(plans) * len(results.scenarios) < 2:
        return None
    order = np.argsort(-results.outcomes[plan].costs, kind="stable")
    costs = {name: results.outcomes[name].costs[order].tolist() for name in plans}
    return Bars(
        f"{noun(results).capitalize()} in every future",
        [results.scenarios.names[path] for path in order],
        [
            BarSeries(name.label, name.colour, [shown(results, each) if each < math.inf else each for each in own])
            for name, own in costs.items()
        ],
        is_upright=True,
    )
