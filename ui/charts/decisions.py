"""The plans' decisions, summed to a size that the eye can compare."""

import numpy as np

from planner.desktop.solving import Results
from planner.study.wording import number
from ui.charts.bars import draw_plan_bars
from ui.charts.chart import Chart

_MOST_ITEMS = 12


class DecisionChart(Chart):
    def show_results(self, results: Results) -> None:
        data, unit = results.problem.data, results.problem.unit
        totals = {plan: data.commitment_totals(results.decided(plan), unit) for plan in results.plans}
        first = next(iter(totals.values()))
        amounts = np.array([each.amounts for each in totals.values()])
        items = np.flatnonzero(amounts.any(axis=0))
        title = first.title
        if not len(items):
            self.say(title, "Nothing is committed today.")
            return
        if len(items) > _MOST_ITEMS:
            order = np.lexsort((-amounts.max(axis=0)[items], -np.ptp(amounts, axis=0)[items]))
            items = np.sort(items[order[:_MOST_ITEMS]])
            title += f": the {_MOST_ITEMS} that differ most" if len(totals) > 1 else f": the {_MOST_ITEMS} largest"
        names = [first.names[item] for item in items]
        draw_plan_bars(self, title, names, dict(zip(totals, amounts[:, items], strict=True)), number)
