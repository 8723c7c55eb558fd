"""Maps, stock and distances, as both families draw them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from planner.families.family import with_unit
from planner.families.geography import Network
from planner.families.network.products import Demands, Products
from planner.families.pictures import SERIES, Layer, Map, Marker, Profile, Style
from planner.study.arrays import Floats, Ints, sums_by
from planner.study.wording import amount, number
from planner.uncertainty.values import ValueSpace

# With more lanes than this for each destination, drawing them all shows nothing.
_LANES_PER_DESTINATION = 4
_MOST_BANDS = 10
ONWARD = Style("Transfers", SERIES[0], "-", opacity=0.7)


def role_of(network: Network, place: int) -> tuple[str, str]:
    """What a place that is not a destination is called in its echelon, and its symbol."""
    if place >= len(network.origins):
        return "hub", "d"
    if network.echelon[: len(network.origins)].any():
        return ("depot", "d") if network.echelon[place] else ("plant", "s")
    return network.origins.names.noun, "s"


def origin_size(network: Network) -> float:
    return 14 if network.first_destination <= 20 else 10


def sizes_by(demand: Floats) -> Floats:
    sizes: Floats = 4 + (12 if len(demand) <= 40 else 6) * np.sqrt(demand / (demand.max() or 1))
    return sizes


def map_of_lanes(network: Network, space: ValueSpace, demands: Demands, products: Products, unit: str) -> Map:
    base = (space.base[space.indices("Demand")] * space.base[space.indices("Demand factor")]).sum(axis=1)
    demand = sums_by(demands.place, base * products.volume[demands.product], len(network.destinations))
    noun, places = network.destinations.names.noun, []
    for place, name in enumerate(network.names[: network.first_destination]):
        role, symbol = role_of(network, place)
        places.append(
            Marker(Style(role.capitalize(), "accent", symbol), origin_size(network) * (1 + 0.3 * (symbol == "d")), name)
        )
    destination = Style(f"{noun.capitalize()}, sized by demand", SERIES[1], "o")
    places += [
        Marker(destination, size, f"{name}\nDemand: {amount(need, unit)}")
        for name, need, size in zip(network.destinations.names.labels, demand, sizes_by(demand), strict=True)
    ]
    is_sparse = len(network) <= min(200, _LANES_PER_DESTINATION * (network.echelon > 0).sum())
    cheapest = np.lexsort((network.cost, network.destination))
    lanes = cheapest if is_sparse else cheapest[np.unique(network.destination[cheapest], return_index=True)[1]]
    title = f"Places, and the cheapest lane to each{f' {noun}' * bool(network.delivers.all())}"
    looks = [Style("Lanes", "muted", "-", opacity=0.5)] * len(lanes)
    return Map("Places and lanes" if is_sparse else title, network, places, lanes, np.full(len(lanes), 1.2), looks)


def map_of_flows(title: str, network: Network, places: Sequence[Marker], flow: Floats, colour: str) -> Map:
    """The flow is by lane."""
    lanes = np.flatnonzero(flow > 0)
    widths = 1 + (6 if len(lanes) < 60 else 3) * flow[lanes] / flow.max(initial=1e-9)
    last_leg = Style("Deliveries", colour, "-", opacity=0.6)
    onward = ONWARD if len(network.kinds) == 2 else replace(ONWARD, name="To hubs")
    return Map(
        title, network, places, lanes, widths, [last_leg if each else onward for each in network.delivers[lanes]]
    )


def narrowable(
    draw: Callable[[Floats, Ints], Map], products: Products, periods: Sequence[str], *, adds_periods: bool
) -> Map:
    """`draw` is given a weight for each product, and the periods to add up."""
    names = ["All products", *products.names.labels] if len(products) > 1 else []
    times = [*["All periods"] * adds_periods, *periods] if len(periods) > 1 else []

    def narrowed(product: int, period: int) -> Map:
        weights = np.eye(len(products))[product - 1] if product else products.volume
        return draw(
            weights, np.arange(len(periods)) if adds_periods and not period else np.array([period - adds_periods])
        )

    return replace(narrowed(0, 0), choices=(("Product", names), ("Period", times)), narrowed=narrowed)


def stock_over_time(
    names: Sequence[str], periods: Sequence[str], stock: Floats, unit: str, backlog: Floats | None = None
) -> Profile:
    """The stock is by period and place, and the backlog by period."""
    held = np.argsort(-stock.sum(axis=0), kind="stable")[: int(stock.any(axis=0).sum())]
    shown, rest = (held, held[:0]) if len(held) <= len(SERIES) else np.split(held, [len(SERIES) - 1])
    bars = [Layer(Style(names[place], colour), stock[:, place]) for place, colour in zip(shown, SERIES, strict=False)]
    if len(rest) or not bars:
        bars.append(Layer(Style("Other places" if bars else "Stock", "muted"), stock[:, rest].sum(axis=1)))
    lines = [Layer(Style("Backlog", "error", "-"), backlog)] if backlog is not None and backlog.any() else []
    readout = [(layer.look.name, layer.values) for layer in (*bars, *lines)]
    return Profile(with_unit("Stock at the end of each period", unit), periods, bars, lines, readout, unit)


def demand_by_distance(distance: Floats, delivered: Floats, demand: float, colour: str) -> Profile:
    """Of the lanes that deliver. What is left short is within no distance."""
    longest = max(float(distance[delivered > 0].max(initial=0.0)), 1.0)
    power = 10.0 ** math.floor(math.log10(longest / _MOST_BANDS))
    step = next(power * each for each in (1, 2, 5, 10, 20) if power * each * _MOST_BANDS >= longest)
    bands = step * np.arange(1, math.ceil(longest / step) + 1)
    shares = 100 * ((distance <= bands[:, None] * (1 + 1e-12)) @ delivered) / (demand or 1)
    return Profile(
        "Demand served within each distance (%)",
        [f"{number(band)} km" for band in bands],
        [Layer(Style("Share of demand, by volume", colour), shares)],
        (),
        [("Share of demand", shares)],
        "%",
        noun="Within",
    )
