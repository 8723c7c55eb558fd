"""Sites and flows on a map."""

import numpy as np

from planner.families.facility.data import FacilityData
from planner.families.facility.results import FacilityOperations
from planner.families.pictures import SERIES, Map, Marker, Picture, Style, map_of_lanes, origin_size, sizes_by
from planner.study.wording import amount, number, percent
from planner.uncertainty.futures import Futures


def of_data(data: FacilityData, futures: Futures, unit: str) -> list[Picture]:
    return [map_of_lanes(data.network, data.space.base[data.space.indices("Demand")].sum(axis=1), unit)]


def at_work(operations: FacilityOperations, colour: str, unit: str) -> list[Picture]:
    network = operations.network
    markers = []
    for site, name in enumerate(network.origins.names.labels):
        size, available = origin_size(network), operations.available[site]
        text = f"{name}\nLoad: {amount(operations.load[site], unit)}\nCapacity: {number(operations.capacity[site])}"
        text += f"\nAvailable: {percent(available)}" if available < 1 else ""
        if operations.is_rented[site]:
            is_down = operations.is_open[site] and available == 0
            key = Style("Down, capacity rented", "error", "t1") if is_down else Style("Capacity rented", colour, "t1")
            markers.append(Marker(key, 1.3 * size, text))
        elif not operations.is_open[site]:
            markers.append(Marker(Style("Not opened", "muted", "s", True), 0.6 * size, f"{name}\nNot opened"))
        elif available == 0:
            markers.append(Marker(Style("Open, but down", "error", "x"), 1.3 * size, f"{name}\nOpen, but down"))
        elif operations.is_protected[site]:
            markers.append(Marker(Style("Protected site", colour, "p"), 1.5 * size, f"{text}\nProtected"))
        else:
            markers.append(Marker(Style("Open site", colour, "s"), 1.15 * size, text))
    needs = operations.demand, operations.base_demand, operations.short, sizes_by(operations.demand)
    for name, need, base, short, size in zip(network.destinations.names.labels, *needs, strict=True):
        text = f"{name}\nDemand: {amount(need, unit)}" + f"\nBase: {amount(base, unit)}" * bool(need != base)
        if short > 0:
            markers.append(
                Marker(Style("Customer left short", "error", "o"), size, f"{text}\nShort: {amount(short, unit)}")
            )
        elif need > base * (1 + 1e-9):
            markers.append(Marker(Style("Served, demand above base", SERIES[2], "o"), size, text))
        else:
            markers.append(Marker(Style("Customer served", "muted", "o"), size, text))
    lanes = np.flatnonzero(operations.flow > 0)
    widths = 1 + (6 if len(lanes) < 60 else 2) * operations.flow[lanes] / operations.flow.max(initial=1e-9)
    return [Map("Sites, and flows by volume", network, markers, lanes, widths, Style("Flows", colour, opacity=0.6))]
