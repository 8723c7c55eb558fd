"""The load curve, the dispatch, which units are on, storage, prices, and the grid."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from planner.families.pictures import Layer, Map, Marker, Picture, Profile, Style, Timetable
from planner.families.power.data import PowerData
from planner.families.power.results import PowerOperations
from planner.study.arrays import Floats, sums_by
from planner.study.schema import fold
from planner.study.wording import amount, number
from planner.uncertainty.futures import Futures

# From Tol's palettes, far enough apart to be neighbours in a stack. Reds are kept for load shed.
_COLOURS = ("#332288", "#44AA99", "#AA4499", "#8C7A6B", "#117733", "#EE99AA", "#6A7F99")
# Only so many are named at once, but each of twice as many keeps a colour of its own.
_MORE_COLOURS = ("#882255", "#999933", "#225555", "#663333", "#99DDCC", "#CC99CC", "#555555")
_OTHERS, _WIND, _SOLAR, _RENEWABLES, _STORAGE, _MARKETS = (
    "#BBBBBB",
    "#88CCEE",
    "#DDCC77",
    "#BBDD88",
    "#0077BB",
    "#9988DD",
)
_MOST_LINES = 6


def of_data(data: PowerData, futures: Futures, unit: str) -> list[Picture]:
    def totals(values: Floats) -> dict[str, Floats]:
        quantities = futures.quantities(values)
        return {name: quantities[name].sum(axis=0) for name in ("Demand", "Wind", "Solar", "Output")}

    base = totals(futures.base)
    looks = {
        "Demand": ("Demand", "text"),
        "Wind": ("Wind", "#3E9AD0"),
        "Solar": ("Solar", "#C4AA2E"),
        "Output": ("Renewables", "#5A9E3A"),
    }
    shown = [name for name in looks if name == "Demand" or base[name].any()]
    lines, bands = [Layer(Style(*looks[name], "-"), base[name]) for name in shown], []
    if tree := futures.tree:
        low, high = (totals(edge(tree.values, axis=0)) for edge in (np.min, np.max))
        bands = [Layer(Style(*looks[name], opacity=0.2), high[name] - low[name], low[name]) for name in shown]
    legend = [line.look for line in lines] + [Style("Across the scenarios", "muted", opacity=0.3)] * bool(bands)
    readout = [(line.look.name, line.values) for line in lines]
    pictures: list[Picture] = [Profile("Load curve (MW)", data.periods, bands, lines, readout, "MW", legend)]
    if len(data.grid):
        demand, lanes = data.by_bus(futures.quantities(futures.base)["Demand"]).max(axis=0), np.arange(len(data.grid))
        texts = [
            f"{name}\nPeak demand: {amount(peak, 'MW')}" for name, peak in zip(data.grid.names, demand, strict=True)
        ]
        looks_of_lines = [Style("Lines", "muted", "-", opacity=0.7)] * len(lanes)
        grid = Map(
            "Buses and lines", data.grid, _buses(data, demand, texts), lanes, np.full(len(lanes), 1.5), looks_of_lines
        )
        pictures.insert(len(data.periods) > 1, grid)
    return pictures


def at_work(operations: PowerOperations, colour: str, unit: str) -> list[Picture]:
    data, fleet, stores = operations.data, operations.data.fleet, operations.data.storage
    title = "Units on" + (": a fuller cell is more units" if fleet.units.max() > 1 else "")
    figures = fleet.units, operations.on.T, operations.output.T, "MW", operations.available.T == 0
    pictures: list[Picture] = [
        _dispatch(operations),
        Timetable(title, fleet.names.labels, data.periods, *figures, colour),
    ]
    if len(stores.names):
        bars = _largest(stores.names.labels, operations.level, "stores")
        readout = [(each.look.name, each.values) for each in bars]
        full = Layer(Style("Full", "muted", "-"), np.full(len(data.periods), stores.energy.sum()))
        pictures.append(Profile("Storage at the end of each period (MWh)", data.periods, bars, [full], readout, "MWh"))
    if operations.prices is not None:
        pictures.append(_prices(data, operations.prices, colour))
    if len(data.grid):
        draw: Callable[[int], Map] = partial(_grid, operations, colour)
        choices = (("Period", ["Most congested period", *data.periods] if len(data.periods) > 1 else []),)
        pictures.insert(len(pictures) * (len(data.periods) > 1), replace(draw(0), choices=choices, narrowed=draw))
    return pictures


def _largest(names: tuple[str, ...], amounts: Floats, plural: str) -> list[Layer]:
    """A layer for each item that has any, or for the largest few. Each keeps its colour from plan to plan if it can."""
    used = np.argsort(-amounts.sum(axis=0), kind="stable")[: int((amounts.sum(axis=0) > 0).sum())]
    named, others = sorted(used[: len(_COLOURS)].tolist()), used[len(_COLOURS) :]
    palette = (*_COLOURS, *_MORE_COLOURS)
    spare = (colour for at, colour in enumerate(palette) if at not in named)
    layers = [
        Layer(Style(names[at], palette[at] if at < len(palette) else next(spare)), amounts[:, at]) for at in named
    ]
    return layers + [Layer(Style(f"{len(others)} other {plural}", _OTHERS), amounts[:, others].sum(axis=1))] * bool(
        len(others)
    )


def _dispatch(operations: PowerOperations) -> Profile:
    data, fleet = operations.data, operations.data.fleet
    if len(fleet) > len(_COLOURS) and any(fleet.fuel_names):
        fuels = {fold(name): name or "No fuel given" for name in fleet.fuel_names}
        group = np.array([list(fuels).index(fold(name)) for name in fleet.fuel_names])
        bars = _largest(tuple(fuels.values()), sums_by(group, operations.output, len(fuels)), "fuels")
    else:
        bars = _largest(fleet.names.labels, operations.output, "generators")
    # What is curtailed is not drawn, so that the stack meets the demand.
    offered = operations.wind + operations.solar + operations.renewables
    taken = 1 - np.divide(operations.spilled, offered, out=np.zeros(len(offered)), where=offered > 0).clip(max=1)
    layers = [
        (Style("Wind", _WIND), operations.wind * taken),
        (Style("Solar", _SOLAR), operations.solar * taken),
        (Style("Renewables", _RENEWABLES), operations.renewables * taken),
        (Style("Storage", _STORAGE), operations.stored),
        (Style("Bought or sold", _MARKETS), operations.bought),
        (Style("Shed to hold reserve", "#F08A4B", is_hatched=True), operations.shed_for_reserve),
        (Style("Could not be generated", "#D7191C", is_hatched=True), operations.not_generated),
    ]
    bars += [Layer(look, values) for look, values in layers if values.any()]
    lines = [Layer(Style("Demand", "text", "-"), operations.demand)]
    if not np.allclose(operations.demand, operations.base_demand):
        lines.append(Layer(Style("Base demand", "accent", "-"), operations.base_demand))
    readout = [(each.look.name, each.values) for each in (lines[0], *bars)] + [
        ("Curtailed or spilled", operations.spilled)
    ]
    return Profile("Dispatch (MW)", data.periods, bars, lines, readout, "MW")


def _prices(data: PowerData, prices: Floats, colour: str) -> Profile:
    title, low, high = "Prices, per MWh", prices.min(axis=1), prices.max(axis=1)
    if np.allclose(low, high):
        return Profile(title, data.periods, [Layer(Style("Price", colour), low)], (), [("Price", low)], "")
    if len(data.periods) == 1:
        bars = [Layer(Style("Price", colour), prices[0])]
        return Profile("Prices by bus, per MWh", data.grid.names, bars, (), [("Price", prices[0])], "")
    if len(data.grid.names) <= _MOST_LINES:
        lines = [
            Layer(Style(name, each, "-"), own)
            for name, each, own in zip(data.grid.names, _COLOURS[1:], prices.T, strict=False)
        ]
        return Profile(title, data.periods, (), lines, [(line.look.name, line.values) for line in lines], "")
    band, middle = Layer(Style("Across the buses", colour, opacity=0.3), high - low, low), np.median(prices, axis=1)
    readout = [("Highest", high), ("Median", middle), ("Lowest", low)]
    return Profile(title, data.periods, [band], [Layer(Style("Median", colour, "-"), middle)], readout, "")


def _buses(data: PowerData, demand: Floats, texts: list[str], sheds: Floats | None = None) -> list[Marker]:
    generates = np.isin(np.arange(len(texts)), [*data.fleet.bus, *data.plant_bus])
    sizes = (7 if len(texts) <= 40 else 4) + (10 if len(texts) <= 40 else 6) * np.sqrt(demand / (demand.max() or 1))
    looks = (
        Style("Bus, sized by demand", "muted", "o"),
        Style("With generation", "accent", "s"),
        Style("Load shed", "error", "x"),
    )
    kinds = generates.astype(int) if sheds is None else np.where(sheds > 0, 2, generates)
    return [Marker(looks[kind], size, text) for kind, size, text in zip(kinds, sizes, texts, strict=True)]


def _grid(operations: PowerOperations, colour: str, choice: int) -> Map:
    data, congested = operations.data, operations.is_congested
    period = choice - 1 if choice else int(np.lexsort((-operations.demand, -congested.sum(axis=1)))[0])
    texts = [
        f"{name}\nDemand: {amount(operations.bus_demand[period, at], 'MW')}"
        + ("" if operations.prices is None else f"\nPrice: {number(operations.prices[period, at])}")
        + f"\nShed: {amount(operations.bus_shed[period, at], 'MW')}" * bool(operations.bus_shed[period, at])
        for at, name in enumerate(data.grid.names)
    ]
    lanes, flow = np.argsort(congested[period], kind="stable"), np.abs(operations.flow[period])
    looks = Style("Line, by flow", colour, "-", opacity=0.6), Style("At its limit", "error", "-")
    widths = np.maximum(1 + 4 * flow / (flow.max() or 1), 3.5 * congested[period])[lanes]
    markers = _buses(data, operations.bus_demand[period], texts, operations.bus_shed[period])
    title = f"The grid in period {data.periods[period]}" if len(data.periods) > 1 else "The grid"
    return Map(title, data.grid, markers, lanes, widths, [looks[int(each)] for each in congested[period, lanes]])
