"""The transportation model for one future. docs/models.md has it in words."""

import math
from typing import TYPE_CHECKING

import numpy as np

from planner.families.transportation.data import TransportationData
from planner.program.timing import Rule, Term, Timing, is_known

if TYPE_CHECKING:
    from planner.program.single_future import SingleFuture


def formulate(data: TransportationData, future: "SingleFuture") -> None:
    used = _book_lanes(data, future)
    _limit_suppliers(data, future, used)
    _balance_stock(data, future, used)


def booking_name(data: TransportationData, lane: int, period: str) -> str:
    return f"Book: {' > '.join(data.network.ends(lane))} @ {period}"


def _book_lanes(data: TransportationData, future: "SingleFuture") -> list[list[Term]]:
    """Used <= booked, and bookings <= unloading. Returns the quantity used, by period and lane."""
    network = data.network
    quantities, transport, cancelled = [], [], []
    for period, label in enumerate(data.space.periods.labels):
        booked = [
            future.decide(
                "booked",
                Timing(period, committed=True, name=booking_name(data, lane, label)),
                whole=data.in_vehicles,
            )
            for lane in range(len(network))
        ]
        used = [future.decide("used", Timing(period), whole=data.in_vehicles) for _ in booked]
        for cost, reserved, taken in zip(network.cost * data.lot, booked, used, strict=True):
            future.require(taken <= reserved)
            transport.append(cost * taken)
            cancelled.append(cost * (reserved - taken))
        for destination in np.flatnonzero(np.isfinite(data.unloading)).tolist():
            arriving = data.lot * sum(booked[lane] for lane in network.lanes_to(destination))
            future.require(
                arriving <= data.unloading[destination],
                Rule(f"the Unloading of {network.destinations.names[destination]}"),
            )
        quantities.append([data.lot * taken for taken in used])
    future.costs["Transport"] = sum(transport)
    future.costs["Cancellation fees"] = data.cancellation_fee * sum(cancelled)
    return quantities


def _limit_suppliers(data: TransportationData, future: "SingleFuture", used: list[list[Term]]) -> None:
    """Minimum × available <= used <= capacity × available, and each contract's limits on its plants' total."""
    network = data.network
    capacities, availabilities = future.values("Capacity"), future.values("Available")
    for period, on_lane in enumerate(used):
        taken = [sum(on_lane[lane] for lane in network.lanes_from(each)) for each in range(len(network.origins))]
        for supplier, total in enumerate(taken):
            name = network.origins.names[supplier]
            capacity, available = capacities[supplier][period], availabilities[supplier][period]
            if is_known(capacity) and math.isinf(capacity):
                future.require_when_zero(available, total <= 0)
            else:
                future.require(total <= future.product(capacity, available), Rule(f"the Capacity of {name}"))
            if data.minimum[supplier]:
                future.require(total >= data.minimum[supplier] * available, Rule(f"the Minimum of {name}"))
        for contract in data.contracts:
            total = sum(taken[supplier] for supplier in np.flatnonzero(contract.members))
            if contract.minimum:
                future.require(total >= contract.minimum, Rule(f"the Minimum of {contract.name}"))
            if math.isfinite(contract.capacity):
                future.require(total <= contract.capacity, Rule(f"the Capacity of {contract.name}"))


def _balance_stock(data: TransportationData, future: "SingleFuture", used: list[list[Term]]) -> None:
    """Stock = previous stock + delivered + spot − demand."""
    demands, spot_prices = future.values("Demand"), future.values("Spot price")
    has_spot_market = data.has_spot_market
    purchases, holding = [], []
    for destination in range(len(data.network.destinations)):
        lanes, name = data.network.lanes_to(destination), data.network.destinations.names[destination]
        previous: Term = data.initial_stock[destination]
        for period, on_lane in enumerate(used):
            stock = future.decide("stock", Timing(period))
            if math.isfinite(data.storage[destination]):
                future.require(stock <= data.storage[destination], Rule(f"the Storage of {name}"))
            if data.closing_stock[destination] and period == len(used) - 1:
                future.require(stock >= data.closing_stock[destination], Rule(f"the Closing stock of {name}"))
            holding.append(data.holding_cost[destination] * stock)
            arriving = sum(on_lane[lane] for lane in lanes)
            if has_spot_market[destination, period]:
                spot = data.spot_lot * future.decide("spot", Timing(period), whole=data.spot_in_vehicles)
                future.shortage += spot
                purchases.append(spot_prices[destination][period] * spot)
                arriving = arriving + spot
            future.require(previous + arriving - stock == demands[destination][period], Rule(name, is_need=True))
            previous = stock
    future.costs["Spot purchases"] = sum(purchases)
    future.costs["Holding"] = sum(holding)
