"""Lanes on a map, and bookings against their use."""

import numpy as np

from planner.families.family import with_unit
from planner.families.pictures import Layer, Picture, Ranking, Style, map_of_lanes
from planner.families.transportation.data import TransportationData
from planner.families.transportation.results import TransportOperations
from planner.study.wording import amount, counted
from planner.uncertainty.futures import Futures

_MOST_BARS = 16


def of_data(data: TransportationData, futures: Futures, unit: str) -> list[Picture]:
    return [map_of_lanes(data.network, data.space.base[data.space.indices("Demand")].sum(axis=1), unit)]


def at_work(operations: TransportOperations, colour: str, unit: str) -> list[Picture]:
    booked, used, spot = operations.booked.sum(axis=1), operations.used.sum(axis=1), operations.spot.sum()
    lanes = np.argsort(-booked, kind="stable")[: (booked > 0).sum()]
    title = with_unit("Booked against used" + (", all periods" if len(operations.periods) > 1 else ""), unit)
    if len(lanes) > _MOST_BARS:
        title, lanes = f"{title}: the {_MOST_BARS} largest of {counted(len(lanes))} lanes", lanes[:_MOST_BARS]
    names = [" → ".join(operations.network.ends(lane)) for lane in lanes]
    readouts = [
        f"{name}\nBooked: {amount(booked[lane], unit)}\nUsed: {amount(used[lane], unit)}"
        for name, lane in zip(names, lanes, strict=True)
    ]
    bars = [
        Layer(Style("Used", colour), np.append(used[lanes], 0)),
        Layer(Style("Booked, not used", colour, opacity=0.3), np.append((booked - used)[lanes], 0)),
        Layer(Style("Spot", "error"), np.append(np.zeros(len(lanes)), spot)),
    ]
    return [Ranking(title, [*names, "Spot purchases"], bars, [*readouts, f"Spot purchases: {amount(spot, unit)}"])]
