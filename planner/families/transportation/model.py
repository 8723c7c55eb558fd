"""The transportation model for one future. docs/models.md has it in words."""

import math

import numpy as np

from planner.families.network.stock import by_place, keep_stock
from planner.families.transportation.data import TransportationData
from planner.program.expressions import Expressions
from planner.program.formulation import Formulation
from planner.program.timing import Rule
from planner.study.arrays import Flags, Ints


def formulate(data: TransportationData, future: Formulation) -> None:
    goods = _load_lanes(data, future, _book_lanes(data, future))
    volume = (goods * data.products.volume).sum()
    lane, product = np.indices(goods.shape[1:]).reshape(2, -1)
    network, shape = data.network, (len(data.network.names), len(data.products))
    leaving = by_place(goods.reshape(future.periods, len(lane)), network.origin[lane], product, *shape)
    on_time = goods.delayed(data.lead_time).reshape(future.periods, len(lane))
    _limit_suppliers(data, future, leaving[:, : len(network.origins)])
    _limit_lanes(data, future, volume)
    _balance_stock(data, future, by_place(on_time, network.destination[lane], product, *shape) - leaving)


def _book_lanes(data: TransportationData, future: Formulation) -> Expressions:
    """Used <= booked, within the lane's Capacity and its end's Unloading. Returns the volume used."""
    network, lot, names = data.network, data.lot, data.network.names
    capacity = network.figures["Capacity"]
    booked = future.decide(
        "booked",
        data.can_book,
        whole=data.in_vehicles,
        committed=True,
        name=data.booking_name,
        limit=np.minimum(capacity, data.unloading[network.destination]) / lot,
    )
    used = future.decide("used", data.can_book, whole=data.in_vehicles)
    future.require(used <= booked)
    future.require(booked * lot <= capacity, lambda at: Rule(f"the Capacity of the lane {network.label(at, ' to ')}"))
    arriving = (booked * lot).delayed(data.lead_time).sum_by(network.destination, len(names))
    future.require(arriving <= data.unloading, lambda place: Rule(f"the Unloading of {names[place]}"))
    future.charge("Transport", used * (network.cost * lot))
    future.charge("Cancellation fees", (booked - used) * (data.cancellation_fee * network.cost * lot))
    return used * lot


def _load_lanes(data: TransportationData, future: Formulation, used: Expressions) -> Expressions:
    """The units that leave, by period, lane and product. All products share a booking."""
    is_free, volume = data.is_loaded_freely, data.products.volume
    can_send = np.pad(data.supply.can_make, ((0, len(data.network.names)), (0, 0)), constant_values=True)
    can_send = can_send[data.network.origin]
    carried = future.decide("carried", (data.can_book & is_free)[:, :, None] & can_send)
    has_room = data.in_vehicles & data.has_part_loads
    future.require((carried * volume).sum() <= used, where=has_room)
    future.require((carried * volume).sum().equals(used), where=~has_room & (is_free | ~can_send[:, 0]))
    return carried + (used * ~is_free / float(volume[0]))[:, :, None]


def _limit_suppliers(data: TransportationData, future: Formulation, taken: Expressions) -> None:
    """Minimum × available <= used <= capacity × available, in all and for each product."""
    names, supply = data.network.origins.names, data.supply
    total, available = (taken * data.products.volume).sum(), future.values("Available")
    capacity = future.values("Capacity")
    future.require(total <= capacity * available, lambda at: Rule(f"the Capacity of {names[at]}"))
    is_unlimited = np.zeros(capacity.shape, dtype=bool)
    is_unlimited.flat[capacity.owner[np.isinf(capacity.factor)]] = True
    future.require(total <= 0, where=is_unlimited, when_zero=available)
    is_binding = (data.minimum > 0) & ~_lapses(data, data.network.origin, len(data.network.names))[:, : len(names)]
    future.require(total >= available * data.minimum, lambda at: Rule(f"the Minimum of {names[at]}"), where=is_binding)
    future.require(
        taken <= available[:, :, None] * supply.capacity,
        lambda supplier, product: Rule(f"what {data.products.of(names[supplier], product)} can make"),
        where=np.isfinite(supply.capacity),
    )
    future.charge("Purchases", future.values("Unit cost") * total + (taken * supply.unit_cost).sum())


def _limit_lanes(data: TransportationData, future: Formulation, volume: Expressions) -> None:
    """The limits of companies, carriers and hubs, on what leaves in each period."""
    for each in (data.contracts, data.carriers):
        total, is_binding = volume.sum_by(each.group, len(each.names)), ~_lapses(data, each.group, len(each.names))
        minimums, capacities = (
            [Rule(f"the {limit} of {name}") for name in each.names] for limit in ("Minimum", "Capacity")
        )
        future.require(total >= each.minimum, minimums.__getitem__, where=(each.minimum > 0) & is_binding)
        future.require(total <= each.capacity, capacities.__getitem__)
    names = data.network.names
    leaving = volume.sum_by(data.network.origin, len(names))
    future.require(leaving <= data.throughput, lambda hub: Rule(f"the Throughput of {names[hub]}"))
    future.charge("Handling", leaving * data.handling_cost)


def _lapses(data: TransportationData, group: Ints, count: int) -> Flags:
    """By period and group: it has lanes, and none of them can be booked."""
    soonest = np.full(count + 1, math.inf)
    np.minimum.at(soonest, group, data.lead_time)
    lapses: Flags = np.arange(len(data.periods))[:, None] + soonest[:-1] >= len(data.periods)
    lapses &= np.isfinite(soonest[:-1])
    return lapses


def _balance_stock(data: TransportationData, future: Formulation, net_inflow: Expressions) -> None:
    """Stock − backlog = previous stock − previous backlog + arrivals + spot − shipped on − demand."""
    network, demands, products = data.network, data.demands, data.products
    place = np.arange(len(network.names))
    is_destination, period = place >= network.first_destination, np.arange(future.periods)[:, None]
    stock = keep_stock(future, data.stores, network.names, products, is_destination | (data.stores.storage > 0))
    closing = demands.figures["Closing stock"] * (period == future.periods - 1)
    future.require(
        stock[:, data.demand_place, demands.product] >= closing,
        lambda at: Rule(f"the Closing stock of {demands.names[at]}"),
        where=closing > 0,
    )
    demand = future.values("Demand") * future.values("Demand factor")
    spot = future.decide("spot", data.has_spot_market, whole=not math.isnan(data.spot_vehicle)) * data.spot_lot
    future.charge("Spot purchases", future.values("Spot price")[:, data.spot_item] * spot)
    backlog = future.decide("backlog", data.may_wait)
    future.require(backlog <= backlog.delayed() + demand, where=data.may_wait)
    future.charge("Backlog", backlog * demands.figures["Backlog cost"])
    in_all = demand.over_periods().merged()
    future.count_as_shortage(spot, _most_spot(data, in_all + closing[-1]))
    future.count_as_shortage(backlog, in_all)

    own = spot + backlog - backlog.delayed() + demands.figures["Initial stock"] * (period == 0) - demand
    change = by_place(own, data.demand_place, demands.product, len(place), len(products)) + data.arrivals

    def rule(at: int, product: int) -> Rule | None:
        return Rule(products.of(network.names[at], product), is_need=True) if is_destination[at] else None

    balance = (stock.delayed() + net_inflow + change - stock).equals(0.0)
    future.require(balance, rule, where=(place >= len(network.origins))[:, None])


def _most_spot(data: TransportationData, needs: Expressions) -> Expressions:
    """Where goods can be shipped on, a purchase may serve other places, fill their vehicles or meet a minimum."""
    product, onward = data.demands.product, data.network.origin >= len(data.network.origins)
    if not (data.network.origin >= data.network.first_destination).any():
        return needs + data.spot_lot
    spare = len(data.periods) * (np.nansum(data.vehicle[onward]) + data.carriers.minimum.sum())
    everywhere: Expressions = needs.sum_by(product, len(data.products)).merged() + spare / data.products.volume
    return everywhere[:, product] + data.spot_lot
