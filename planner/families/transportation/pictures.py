"""Flows on a map, bookings against their use, and stock."""

from functools import partial

import numpy as np

from planner.families.family import with_unit
from planner.families.network import pictures as shared
from planner.families.pictures import Layer, Map, Marker, Picture, Ranking, Style
from planner.families.transportation.data import TransportationData
from planner.families.transportation.results import TransportOperations
from planner.study.arrays import Floats, Ints
from planner.study.wording import amount, counted
from planner.uncertainty.futures import Futures

_MOST_BARS = 16


def of_data(data: TransportationData, futures: Futures, unit: str) -> list[Picture]:
    return [shared.map_of_lanes(data.network, data.space, data.demands, data.products, unit)]


def at_work(operations: TransportOperations, colour: str, unit: str) -> list[Picture]:
    data, volume = operations.data, operations.data.products.volume
    flows = shared.narrowable(partial(_map, operations, colour, unit), data.products, data.periods, adds_periods=True)
    bookings = _bookings(operations, colour, unit)
    # Straight from suppliers to destinations, the bars say more than the map does.
    pictures: list[Picture] = [bookings, flows] if data.network.delivers.all() else [flows, bookings]
    if len(data.periods) > 1:
        stock, backlog = operations.stock @ volume, (operations.backlog @ volume).sum(axis=1)
        pictures.append(shared.stock_over_time(data.network.names, data.periods, stock, unit, backlog))
    return pictures


def _map(operations: TransportOperations, colour: str, unit: str, weights: Floats, periods: Ints) -> Map:
    network = operations.data.network
    flow, shipped, demand, spot, backlog = (
        (each[periods] @ weights).sum(axis=0)
        for each in (operations.goods, operations.shipped, operations.demand, operations.spot, operations.backlog)
    )
    markers, size, first = [], shared.origin_size(network), network.first_destination
    for place, name in enumerate(network.names[:first]):
        role, symbol = shared.role_of(network, place)
        look = Style(role.capitalize(), colour, symbol) if shipped[place] else Style("Not used", "muted", "s", True)
        scale = 0.6 if not shipped[place] else 1.15 if symbol == "s" else 1.5
        text = f"{name}\nShipped: {amount(shipped[place], unit)}"
        markers.append(Marker(look, scale * size, text, is_quiet=not shipped[place]))
    for place, size in enumerate(shared.sizes_by(demand[first:]), start=first):
        figures = {"Demand": demand[place], "Spot purchases": spot[place], "Backlog": backlog[place]}
        lines = (f"\n{kind}: {amount(value, unit)}" for kind, value in figures.items() if value or kind == "Demand")
        is_short = spot[place] or backlog[place]
        look = Style("Destination left short", "error", "o") if is_short else Style("Destination", "muted", "o")
        markers.append(Marker(look, size, network.names[place] + "".join(lines)))
    return shared.map_of_flows("Flows by volume", network, markers, flow, colour)


def _bookings(operations: TransportOperations, colour: str, unit: str) -> Ranking:
    data = operations.data
    booked, used = operations.booked.sum(axis=0), operations.used.sum(axis=0)
    spot = (operations.spot @ data.products.volume).sum()
    lanes = np.argsort(-booked, kind="stable")[: (booked > 0).sum()]
    title = with_unit("Booked against used" + (", all periods" if len(data.periods) > 1 else ""), unit)
    if len(lanes) > _MOST_BARS:
        title, lanes = f"{title}: the {_MOST_BARS} largest of {counted(len(lanes))} lanes", lanes[:_MOST_BARS]
    names = [data.network.label(lane, " → ") for lane in lanes]
    readouts = [
        f"{name}\nBooked: {amount(booked[lane], unit)}\nUsed: {amount(used[lane], unit)}"
        for name, lane in zip(names, lanes, strict=True)
    ]
    bars = [
        Layer(Style("Used", colour), np.append(used[lanes], 0)),
        Layer(Style("Booked, not used", colour, opacity=0.3), np.append((booked - used)[lanes], 0)),
        Layer(Style("Spot", "error"), np.append(np.zeros(len(lanes)), spot)),
    ]
    return Ranking(title, [*names, "Spot purchases"], bars, [*readouts, f"Spot purchases: {amount(spot, unit)}"])
