"""The load curve, the dispatch, and which units are on."""

import numpy as np

from planner.families.pictures import SERIES, Layer, Picture, Profile, Style, Timetable
from planner.families.power.data import PowerData
from planner.families.power.results import PowerOperations
from planner.uncertainty.futures import Futures


def of_data(data: PowerData, futures: Futures, unit: str) -> list[Picture]:
    base, bands = futures.quantities(futures.base), []
    lines = [
        Layer(Style(name, colour, "-"), base[name][0])
        for name, colour in (("Demand", "text"), ("Wind", "#3E9AD0"), ("Solar", "#C4AA2E"))
        if name == "Demand" or base[name].any()
    ]
    if tree := futures.tree:
        for look in (line.look for line in lines):
            low, high = (futures.quantities(edge(tree.values, axis=0))[look.name][0] for edge in (np.min, np.max))
            bands.append(Layer(Style(look.name, look.colour, opacity=0.2), high - low, low))
    legend = [line.look for line in lines] + [Style("Across the scenarios", "muted", opacity=0.3)] * bool(bands)
    readout = [(line.look.name, line.values) for line in lines]
    return [Profile("Load curve (MW)", futures.space.periods.labels, bands, lines, readout, "MW", legend)]


def at_work(operations: PowerOperations, colour: str, unit: str) -> list[Picture]:
    title = "Units on" + (": a fuller cell is more units" if operations.units.max() > 1 else "")
    figures = operations.units, operations.on, operations.output, "MW", operations.available == 0
    return [_dispatch(operations), Timetable(title, operations.generators, operations.periods, *figures, colour)]


def _dispatch(operations: PowerOperations) -> Profile:
    energy = operations.output @ operations.hours
    running = np.argsort(-energy, kind="stable")[: (energy > 0).sum()]
    named = sorted((running if len(running) <= len(SERIES) else running[: len(SERIES) - 1]).tolist())
    others = running[len(named) :]
    palette = SERIES[:-1] if len(others) else SERIES
    # A generator keeps its colour from plan to plan. Those too far down the sheet to have one take what is left.
    spare = (colour for at, colour in enumerate(palette) if at not in named)
    layers = [
        (operations.generators[at], palette[at] if at < len(palette) else next(spare), operations.output[at])
        for at in named
    ]
    layers += [
        (f"{len(others)} others", SERIES[-1], operations.output[others].sum(axis=0)),
        ("Wind", "#88CCEE", operations.wind),
        ("Solar", "#DDCC77", operations.solar),
        ("Shed to hold reserve", "#F08A4B", operations.shed_for_reserve),
        ("Could not be generated", "#D7191C", operations.not_generated),
    ]
    bars = [Layer(Style(name, colour), values) for name, colour, values in layers if values.any()]
    lines = [Layer(Style("Demand", "text", "-"), operations.demand)]
    if not np.array_equal(operations.demand, operations.base_demand):
        lines.append(Layer(Style("Base demand", "accent", "-"), operations.base_demand))
    readout = [(each.look.name, each.values) for each in (lines[0], *bars)] + [("Spilled", operations.spilled)]
    return Profile("Dispatch (MW)", operations.periods, bars, lines, readout, "MW")
