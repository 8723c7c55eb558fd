"""Pictures of a general model: how its stages link up, and where a solution's money goes."""

import numpy as np

from planner.families.model.data import ModelData
from planner.families.model.results import ModelOperations
from planner.study.wording import number
from ui import theme
from ui.charts.chart import Chart, Key, nearest

_MOST_DOTS, _MOST_BARS = 20_000, 12


def draw_structure(chart: Chart, data: ModelData) -> None:
    terms, title = data.terms, "Which variables each constraint holds"
    entries = np.flatnonzero((terms.constraint >= 0) & (terms.variable >= 0))
    if not len(entries):
        chart.say(title, "No constraint holds a variable yet.")
        return
    entries = entries[:: 1 + len(entries) // _MOST_DOTS]
    stages = np.unique(data.stage).tolist()
    keys = [Key(f"Stage {stage}", theme.SERIES[at % len(theme.SERIES)]) for at, stage in enumerate(stages)]
    chart.begin(title, keys[:8])
    size = float(np.clip(300 / max(len(data.variables), len(data.constraints)), 2.5, 14))
    for stage, key in zip(stages, keys, strict=True):
        own = entries[data.stage[terms.variable[entries]] == stage]
        chart.add_points(np.column_stack([terms.variable[own], terms.constraint[own]]), key, size)
    chart.categorise(chart.across, data.variables.labels)
    chart.categorise(chart.up, data.constraints.labels)
    chart.readout = lambda x, y: (
        f"{data.variables[nearest(x, len(data.variables))]} in {data.constraints[nearest(y, len(data.constraints))]}"
    )


def draw_contributions(chart: Chart, operations: ModelOperations, colour: str) -> None:
    title, amounts = (
        f"The variables with the largest {'profit' if operations.data.is_profit else 'cost'}",
        operations.contributions,
    )
    largest = np.argsort(-np.abs(amounts), kind="stable")[: min(_MOST_BARS, np.count_nonzero(amounts))]
    if not len(largest):
        chart.say(title, "No variable adds anything to the objective.")
        return
    names = [operations.data.variables[at] for at in largest]
    chart.begin(title)
    chart.add_rows(np.arange(len(names), dtype=float), amounts[largest], min(0.6, 0.2 * len(names)), colour)
    chart.categorise(chart.up, names)
    chart.measure(chart.across, [0.0, *amounts[largest]], number)
    chart.readout = lambda x, y: f"{names[(at := nearest(y, len(names)))]}: {number(amounts[largest[at]])}"
