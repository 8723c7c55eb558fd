"""Pictures for the families that move goods between places."""

import numpy as np

from planner.analysis.problem import Problem
from planner.families.facility.results import FacilityOperations
from planner.families.family import with_unit
from planner.families.network import Network
from planner.families.transportation.results import TransportOperations
from planner.study.arrays import Floats
from planner.study.wording import amount, counted, number, percent
from ui import theme
from ui.charts.chart import Chart, Key, nearest
from ui.charts.network import Flows, Marker, NetworkChart

# With more lanes than this for each destination, drawing them all shows nothing.
_LANES_PER_DESTINATION = 4
_MOST_LANE_BARS = 16


def draw_places(chart: NetworkChart, network: Network, problem: Problem) -> None:
    colours, space = theme.colours(), problem.futures.space
    demand = space.base[space.indices("Demand")].sum(axis=1)
    origin = Key(network.origins.names.noun.capitalize(), colours.accent, "s")
    destination = Key(f"{network.destinations.names.noun.capitalize()}, sized by demand", theme.SERIES[1], "o")
    markers = [Marker(origin, _site_size(network), name) for name in network.origins.names.labels]
    markers += [
        Marker(destination, size, f"{name}\nDemand: {amount(need, problem.unit)}")
        for name, need, size in zip(network.destinations.names.labels, demand, _sizes(demand), strict=True)
    ]
    is_sparse = len(network) <= min(200, _LANES_PER_DESTINATION * len(network.destinations))
    cheapest = np.lexsort((network.cost, network.destination))
    lanes = cheapest if is_sparse else cheapest[np.unique(network.destination[cheapest], return_index=True)[1]]
    title = (
        "Places and lanes" if is_sparse else f"Places, and the cheapest lane to each {network.destinations.names.noun}"
    )
    chart.draw(title, network, markers, Flows(lanes, np.full(len(lanes), 1.2), theme.faded(colours.muted, 0.5)))


def draw_sites_and_flows(chart: NetworkChart, operations: FacilityOperations, unit: str, colour: str) -> None:
    network, colours = operations.network, theme.colours()
    markers = []
    for site, name in enumerate(network.origins.names.labels):
        size, available = _site_size(network), operations.available[site]
        text = f"{name}\nLoad: {amount(operations.load[site], unit)}\nCapacity: {number(operations.capacity[site])}"
        text += f"\nAvailable: {percent(available)}" if available < 1 else ""
        if operations.is_rented[site]:
            is_down = operations.is_open[site] and available == 0
            key = Key("Down, capacity rented", colours.error, "t1") if is_down else Key("Capacity rented", colour, "t1")
            markers.append(Marker(key, 1.3 * size, text))
        elif not operations.is_open[site]:
            markers.append(Marker(Key("Not opened", colours.muted, "s", True), 0.6 * size, f"{name}\nNot opened"))
        elif available == 0:
            markers.append(Marker(Key("Open, but down", colours.error, "x"), 1.3 * size, f"{name}\nOpen, but down"))
        elif operations.is_protected[site]:
            markers.append(Marker(Key("Protected site", colour, "p"), 1.5 * size, f"{text}\nProtected"))
        else:
            markers.append(Marker(Key("Open site", colour, "s"), 1.15 * size, text))
    needs = operations.demand, operations.base_demand, operations.short, _sizes(operations.demand)
    for name, need, base, short, size in zip(network.destinations.names.labels, *needs, strict=True):
        text = f"{name}\nDemand: {amount(need, unit)}" + f"\nBase: {amount(base, unit)}" * bool(need != base)
        if short > 0:
            markers.append(
                Marker(Key("Customer left short", colours.error, "o"), size, f"{text}\nShort: {amount(short, unit)}")
            )
        elif need > base * (1 + 1e-9):
            markers.append(Marker(Key("Served, demand above base", theme.SERIES[2], "o"), size, text))
        else:
            markers.append(Marker(Key("Customer served", colours.muted, "o"), size, text))
    lanes = np.flatnonzero(operations.flow > 0)
    widths = 1 + (6 if len(lanes) < 60 else 2) * operations.flow[lanes] / operations.flow.max(initial=1e-9)
    chart.draw("Sites, and flows by volume", network, markers, Flows(lanes, widths, theme.faded(colour, 0.6)))


def draw_bookings(chart: Chart, operations: TransportOperations, unit: str, colour: str) -> None:
    booked, used = operations.booked.sum(axis=1), operations.used.sum(axis=1)
    lanes = np.argsort(-booked, kind="stable")[: (booked > 0).sum()]
    title = with_unit("Booked against used" + (", all periods" if len(operations.periods) > 1 else ""), unit)
    if len(lanes) > _MOST_LANE_BARS:
        title, lanes = (
            f"{title}: the {_MOST_LANE_BARS} largest of {counted(len(lanes))} lanes",
            lanes[:_MOST_LANE_BARS],
        )
    names = [*(" → ".join(operations.network.ends(lane)) for lane in lanes), "Spot purchases"]
    spot = operations.spot.sum()
    keys = [Key("Used", colour), Key("Booked, not used", theme.faded(colour, 0.3)), Key("Spot", theme.colours().error)]
    chart.begin(title, keys)
    rows, thickness = np.arange(len(lanes), dtype=float), min(0.66, 0.1 * len(names))
    if len(lanes):
        chart.add_rows(rows, booked[lanes], thickness, keys[1].colour)
        chart.add_rows(rows, used[lanes], thickness, colour)
    chart.add_rows(np.array([float(len(lanes))]), np.array([spot]), thickness, keys[2].colour)
    chart.categorise(chart.up, names)
    chart.measure(chart.across, [0, booked.max(), spot], number)

    def readout(x: float, y: float) -> str:
        row = nearest(y, len(names))
        if row == len(lanes):
            return f"Spot purchases: {amount(spot, unit)}"
        return f"{names[row]}\nBooked: {amount(booked[lanes[row]], unit)}\nUsed: {amount(used[lanes[row]], unit)}"

    chart.readout = readout


def _site_size(network: Network) -> float:
    return 14 if len(network.origins) <= 20 else 10


def _sizes(demand: Floats) -> Floats:
    largest = 12 if len(demand) <= 40 else 6
    sizes: Floats = 4 + largest * np.sqrt(demand / (demand.max() or 1))
    return sizes
