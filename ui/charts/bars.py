"""A bar for each plan, in a group for each item."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from planner.desktop.solving import PlanName
from planner.study.arrays import Floats
from ui.charts.chart import Chart, nearest
from ui.drawing.symbols import Key

# A few items must not make bars as thick as the chart.
_FEWEST_ROWS = 3


def plan_keys(plans: Sequence[PlanName], symbol: str = "s") -> list[Key]:
    return [Key(plan.label, plan.colour, symbol) for plan in plans]


def draw_plan_bars(
    chart: Chart, title: str, names: Sequence[str], amounts: Mapping[PlanName, Floats], write: Callable[[float], str]
) -> None:
    chart.begin(title, plan_keys(list(amounts)))
    thickness = min(0.4, 0.76 / len(amounts)) * min(1, len(names) / _FEWEST_ROWS)
    for position, (plan, lengths) in enumerate(amounts.items()):
        offset = (position - (len(amounts) - 1) / 2) * thickness
        chart.add_rows(np.arange(len(names)) + offset, lengths, 0.88 * thickness, plan.colour)
    chart.categorise(chart.up, names)
    chart.measure(chart.across, np.concatenate([[0.0], *amounts.values()]), write)

    def readout(x: float, y: float) -> str:
        item = nearest(y, len(names))
        return "\n".join([names[item], *(f"{plan.label}: {write(each[item])}" for plan, each in amounts.items())])

    chart.readout = readout
