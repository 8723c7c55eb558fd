"""Sites and flows on a map, sites by period, stock, and distances."""

from functools import partial

import numpy as np

from planner.families.facility.data import FacilityData
from planner.families.facility.results import FacilityOperations
from planner.families.network import pictures as shared
from planner.families.pictures import SERIES, Map, Marker, Picture, Style, Timetable
from planner.study.arrays import Floats, Ints, sums_by
from planner.study.wording import amount, number, percent
from planner.uncertainty.futures import Futures


def of_data(data: FacilityData, futures: Futures, unit: str) -> list[Picture]:
    return [shared.map_of_lanes(data.network, data.space, data.demands, data.products, unit)]


def at_work(operations: FacilityOperations, colour: str, unit: str) -> list[Picture]:
    data = operations.data
    network, arcs, volume = data.network, data.arcs, data.products.volume
    draw = partial(_map, operations, colour, unit)
    pictures: list[Picture] = [shared.narrowable(draw, data.products, data.periods, adds_periods=False)]
    if len(data.periods) > 1:
        pictures.append(_sites_by_period(operations, colour, unit))
    if len(data.periods) > 1 and data.stores.storage.any():
        pictures.append(shared.stock_over_time(data.sites, data.periods, operations.stock @ volume, unit))
    if (delivers := arcs.demand >= 0).any() and not np.isnan(distance := network.distance[arcs.lane[delivers]]).any():
        delivered, demand = operations.flow.sum(axis=0) * arcs.volume, operations.demand @ volume[data.demands.product]
        pictures.append(shared.demand_by_distance(distance, delivered[delivers], float(demand.sum()), colour))
    return pictures


def _map(operations: FacilityOperations, colour: str, unit: str, weights: Floats, periods: Ints) -> Map:
    data, [period] = operations.data, periods
    network, arcs, demands = data.network, data.arcs, data.demands
    markers = [_site(operations, period, site, colour, unit) for site in range(len(data.sites))]
    needs = [
        sums_by(demands.place, each[period] * weights[demands.product], len(network.destinations))
        for each in (operations.demand, operations.base_demand, operations.short)
    ]
    names = network.destinations.names.labels
    for name, need, base, short, size in zip(names, *needs, shared.sizes_by(needs[0]), strict=True):
        text = f"{name}\nDemand: {amount(need, unit)}" + f"\nBase: {amount(base, unit)}" * bool(need != base)
        if short > 0:
            markers.append(
                Marker(Style("Customer left short", "error", "o"), size, f"{text}\nShort: {amount(short, unit)}")
            )
        elif need > base * (1 + 1e-9):
            markers.append(Marker(Style("Served, demand above base", SERIES[2], "o"), size, text))
        else:
            markers.append(Marker(Style("Customer served", "muted", "o"), size, text))
    flow = sums_by(arcs.lane, operations.flow[period] * weights[arcs.product], len(network))
    title = f"Sites, and flows by volume{f' in {data.periods[period]}' * (len(data.periods) > 1)}"
    return shared.map_of_flows(title, network, markers, flow, colour)


def _site(operations: FacilityOperations, period: int, site: int, colour: str, unit: str) -> Marker:
    network, at = operations.data.network, (period, site)
    name, size, available = operations.site_label(*at), shared.origin_size(network), operations.available[at]
    role, symbol = shared.role_of(network, site)
    text = f"{name}\nLoad: {amount(operations.load[at], unit)}\nCapacity: {number(operations.capacity[at])}"
    text += f"\nAvailable: {percent(available)}" if available < 1 else ""
    if operations.is_rented[at]:
        is_down = operations.is_open[at] and available == 0
        key = Style("Down, capacity rented", "error", "t1") if is_down else Style("Capacity rented", colour, "t1")
        return Marker(key, 1.3 * size, text)
    if not operations.is_open[at]:
        return Marker(Style("Not opened", "muted", "s", True), 0.6 * size, f"{name}\nNot opened", is_quiet=True)
    if available == 0:
        return Marker(Style("Open, but down", "error", "x"), 1.3 * size, f"{name}\nOpen, but down")
    if operations.is_protected[at]:
        return Marker(Style("Protected site", colour, "p"), 1.5 * size, f"{text}\nProtected")
    return Marker(Style(f"Open {role}", colour, symbol), (1.15 if symbol == "s" else 1.5) * size, text)


def _sites_by_period(operations: FacilityOperations, colour: str, unit: str) -> Timetable:
    options = operations.data.options
    used = np.flatnonzero(operations.has_size.any(axis=0) | options.was_open)
    is_open, site = operations.has_size[:, used].T, options.site[used]
    return Timetable(
        "Open sites by period",
        [options.labels[at] for at in used],
        operations.data.periods,
        np.ones(len(used)),
        is_open.astype(float),
        operations.load[:, site].T,
        unit,
        is_open & (operations.available[:, site].T == 0),
        colour,
        states=("Closed", "Open, with a load at the site of"),
    )
