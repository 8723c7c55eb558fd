"""Pictures for power scheduling."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from planner.analysis.problem import Problem
from planner.families.power.results import PowerOperations
from planner.study.arrays import Floats
from planner.study.wording import amount, count, number
from ui import theme
from ui.charts.chart import Chart, Key, nearest

_WIND, _SOLAR = "#88CCEE", "#DDCC77"


def draw_load_curve(chart: Chart, problem: Problem) -> None:
    futures, colours = problem.futures, theme.colours()
    base, periods = futures.quantities(futures.base), futures.space.periods.labels
    lines = {
        name: (base[name][0], colour)
        for name, colour in (("Demand", colours.text), ("Wind", "#3E9AD0"), ("Solar", "#C4AA2E"))
        if name == "Demand" or base[name].any()
    }
    keys = [Key(name, colour, "-") for name, (_, colour) in lines.items()]
    chart.begin(
        "Load curve (MW)", keys + [Key("Across the scenarios", theme.faded(colours.muted, 0.3))] * bool(futures.tree)
    )
    top = max(values.max() for values, _ in lines.values())
    for name, (values, colour) in lines.items():
        if futures.tree:
            low, high = (futures.quantities(edge(futures.tree.values, axis=0))[name][0] for edge in (np.min, np.max))
            _add_columns(chart, low, high - low, theme.faded(colour, 0.2), 1.0)
            top = max(top, high.max())
        _add_steps(chart, values, colour)
    chart.categorise(chart.across, periods)
    chart.measure(chart.up, [0, top], number)

    def readout(x: float, y: float) -> str:
        at = nearest(x, len(periods))
        return "\n".join(
            [f"Period {periods[at]}", *(f"{name}: {amount(each[at], 'MW')}" for name, (each, _) in lines.items())]
        )

    chart.readout = readout


def draw_dispatch(chart: Chart, operations: PowerOperations) -> None:
    colours = theme.colours()
    energy = operations.output @ operations.hours
    running = np.argsort(-energy, kind="stable")[: (energy > 0).sum()]
    named = running if len(running) <= len(theme.SERIES) else running[: len(theme.SERIES) - 1]
    others = running[len(named) :]
    palette = theme.SERIES[:-1] if len(others) else theme.SERIES
    layers = [
        (operations.generators[each], operations.output[each], colour)
        for each, colour in _steady_colours(sorted(named.tolist()), palette).items()
    ]
    layers += [
        (f"{len(others)} others", operations.output[others].sum(axis=0), theme.SERIES[-1]),
        ("Wind", operations.wind, _WIND),
        ("Solar", operations.solar, _SOLAR),
        ("Shed to hold reserve", operations.shed_for_reserve, "#F08A4B"),
        ("Could not be generated", operations.not_generated, "#D7191C"),
    ]
    layers = [layer for layer in layers if layer[1].any()]
    is_unusual = not np.array_equal(operations.demand, operations.base_demand)
    lines = [Key("Demand", colours.text, "-")] + [Key("Base demand", colours.accent, "-")] * is_unusual
    chart.begin("Dispatch (MW)", [*(Key(name, colour) for name, _, colour in layers), *lines])
    floor: Floats = np.zeros(len(operations.periods))
    for _, values, colour in layers:
        _add_columns(chart, floor, values, colour, 0.94)
        floor = floor + values
    if is_unusual:
        _add_steps(chart, operations.base_demand, colours.accent)
    _add_steps(chart, operations.demand, colours.text)
    chart.categorise(chart.across, operations.periods)
    chart.measure(chart.up, [0, floor.max(), operations.demand.max(), operations.base_demand.max()], number)

    def readout(x: float, y: float) -> str:
        at = nearest(x, len(floor))
        parts = [
            ("Demand", operations.demand),
            *((name, values) for name, values, _ in layers),
            ("Spilled", operations.spilled),
        ]
        lines = (f"{name}: {amount(values[at], 'MW')}" for name, values in parts if values[at])
        return "\n".join([f"Period {operations.periods[at]}", *lines])

    chart.readout = readout


def draw_commitment(chart: Chart, operations: PowerOperations, colour: str) -> None:
    down, cross = np.argwhere(operations.available == 0), Key("Down", theme.colours().error, "x")
    title = "Units on" + (": a fuller cell is more units" if operations.units.max() > 1 else "")
    chart.begin(title, [cross] * bool(len(down)))
    generator, period = np.indices(operations.on.shape).reshape(2, -1)
    share = operations.on.ravel() / np.maximum(operations.units[generator], 1)
    for height, brush in ((np.full(len(share), 0.8), theme.colours().hover), (0.8 * share, colour)):
        cells = pg.BarGraphItem(
            x=period, width=0.94, y1=generator + 0.4, height=height, brush=brush, pen=pg.mkPen(None)
        )
        chart.plot.addItem(cells)
    if len(down):
        chart.add_points(down[:, ::-1], cross, 11)
    chart.categorise(chart.up, operations.generators)
    chart.categorise(chart.across, operations.periods)

    def readout(x: float, y: float) -> str:
        at = nearest(y, len(operations.generators)), nearest(x, len(operations.periods))
        state = (
            f"{count(operations.on[at], 'unit')} on, {amount(operations.output[at], 'MW')}"
            if operations.on[at]
            else "Off"
        )
        return f"{operations.generators[at[0]]}, period {operations.periods[at[1]]}\n{state}"

    chart.readout = readout


def _steady_colours(generators: list[int], palette: Sequence[str]) -> dict[int, str]:
    """A generator keeps its colour from plan to plan. Those too far down the sheet to have one take what is left."""
    spare = (colour for at, colour in enumerate(palette) if at not in generators)
    return {each: palette[each] if each < len(palette) else next(spare) for each in generators}


def _add_columns(chart: Chart, floor: Floats, heights: Floats, colour: object, width: float) -> None:
    columns = pg.BarGraphItem(
        x=np.arange(len(floor)), width=width, y0=floor, height=heights, brush=colour, pen=pg.mkPen(None)
    )
    chart.plot.addItem(columns)


def _add_steps(chart: Chart, values: Floats, colour: str) -> None:
    chart.plot.plot(np.arange(len(values) + 1) - 0.5, values, stepMode="center", pen=pg.mkPen(colour, width=2))
