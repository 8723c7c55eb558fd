"""Transportation solutions in the planner's terms."""

from dataclasses import dataclass

import numpy as np

from planner.families.family import Change, Columns, Listing, Named, Totals, listed, with_unit
from planner.families.transportation.data import TransportationData
from planner.study.arrays import Floats, Ints
from planner.study.wording import amount, number


@dataclass(frozen=True)
class TransportOperations:
    """Quantities, never counts of vehicles. Each array has a row for each period."""

    data: TransportationData
    # By lane, in volume.
    booked: Floats
    used: Floats
    # By lane and product, as they leave.
    goods: Floats
    # By place and product.
    delivered: Floats
    shipped: Floats
    demand: Floats
    spot: Floats
    backlog: Floats
    stock: Floats

    def listings(self) -> list[Listing]:
        data, network = self.data, self.data.network
        lane, period = np.nonzero(self.booked.T > 0)
        lanes = self._lanes(period, lane) | {"Booked": self.booked[period, lane], "Used": self.used[period, lane]}
        if data.has_part_loads:
            lanes["Loaded"] = (self.goods @ data.products.volume)[period, lane]
        lanes["Cancelled"] = (self.booked - self.used)[period, lane]
        tables = {"Lanes": lanes}
        if len(data.products) > 1:
            lane, period, product = np.nonzero(self.goods.swapaxes(0, 1) > 0)
            loads: Columns = {"Product": [data.products.names[at] for at in product]}
            tables["Loads"] = self._lanes(period, lane) | loads | {"Quantity": self.goods[period, lane, product]}
        if hubs := range(len(network.origins), network.first_destination):
            tables["Hubs"] = self._places("Hub", hubs, {"Received": self.delivered, "Shipped": self.shipped})
        figures = {"Demand": self.demand, "Delivered": self.delivered}
        figures |= {"Shipped on": self.shipped} if (network.origin >= network.first_destination).any() else {}
        figures |= {"Spot purchases": self.spot} | ({"Backlog": self.backlog} if data.may_wait.any() else {})
        tables["Destinations"] = self._places(
            "Destination", range(network.first_destination, len(network.names)), figures
        )
        return [listed(title, columns) for title, columns in tables.items()]

    def _lanes(self, period: Ints, lane: Ints) -> Columns:
        data, network = self.data, self.data.network
        columns: Columns = {
            "From": [network.names[at] for at in network.origin[lane]],
            "To": [network.names[at] for at in network.destination[lane]],
        }
        if network.mode.any():
            columns["Carrier"] = [network.modes[at] for at in network.mode[lane]]
        columns["Period"] = [data.periods[at] for at in period]
        if data.lead_time.any():
            columns["Arrives"] = [data.periods[at] for at in period + data.lead_time[lane]]
        return columns

    def _places(self, heading: str, places: range, figures: dict[str, Floats]) -> Columns:
        data, figures = self.data, figures | {"Closing stock": self.stock}
        is_shown = np.zeros(self.stock.shape, dtype=bool)
        is_shown[:, places] = (len(data.products) == 1) | np.any(list(figures.values()), axis=(0, 1))[places]
        place, product, period = np.nonzero(is_shown.transpose(1, 2, 0))
        columns: Columns = {heading: [data.network.names[at] for at in place]}
        if data.products.are_named:
            columns["Product"] = [data.products.names[at] for at in product]
        columns["Period"] = [data.periods[at] for at in period]
        return columns | {name: table[period, place, product] for name, table in figures.items()}


def operations(data: TransportationData, quantities: Named, solution: Named) -> TransportOperations:
    network, used, stock = data.network, data.lot * solution["used"], solution["stock"]
    goods = np.where(data.is_loaded_freely[:, None], solution["carried"], used[:, :, None] / data.products.volume)
    delivered, shipped = data.arrivals.copy(), np.zeros(stock.shape)
    period, lane = np.nonzero(data.can_book)
    np.add.at(delivered, (period + data.lead_time[lane], network.destination[lane]), goods[period, lane])
    np.add.at(shipped, (period, network.origin[lane]), goods[period, lane])

    def placed(by_demand: Floats) -> Floats:
        table = np.zeros(stock.shape)
        table[:, data.demand_place, data.demands.product] = by_demand
        return table

    return TransportOperations(
        data,
        booked=data.lot * solution["booked"],
        used=used,
        goods=goods,
        delivered=delivered,
        shipped=shipped,
        demand=placed((quantities["Demand"] * quantities["Demand factor"]).T),
        spot=placed(data.spot_lot * solution["spot"]),
        backlog=placed(solution["backlog"]),
        stock=stock,
    )


def describe_change(data: TransportationData, old: Named, new: Named, unit: str) -> Change | None:
    """Name the place whose bookings change most, or the lane where bookings only move between lanes."""
    network, (scale, in_vehicles) = data.network, _measure(data)
    changes = (new["booked"] - old["booked"]) * scale
    by_lane = np.nansum(changes, axis=0)
    by_origin = np.bincount(network.origin, by_lane, len(network.names))
    origin, lane = int(np.argmax(np.abs(by_origin))), int(np.argmax(np.abs(by_lane)))
    if abs(by_lane[lane]) < 1e-6:
        is_moved = np.nanmax(np.abs(changes)) > 1e-6
        return Change("booking in other periods", {"booked": ~np.isnan(changes)}) if is_moved else None
    if abs(by_origin[origin]) >= abs(by_lane[lane]) - 1e-6:
        change, where, lanes = float(by_origin[origin]), network.names[origin], network.origin == origin
    else:
        change, where, lanes = float(by_lane[lane]), network.label(lane, " to "), np.arange(len(by_lane)) == lane
    columns = {"booked": np.broadcast_to(lanes, changes.shape)}
    if in_vehicles:
        vehicles = "vehicle" if abs(change) == 1 else "vehicles"
        return Change(
            f"booking {number(abs(change))} {'more' if change > 0 else 'fewer'} {vehicles} from {where}", columns
        )
    return Change(
        f"booking {amount(abs(change), unit or 'units')} {'more' if change > 0 else 'less'} from {where}", columns
    )


def commitment_totals(data: TransportationData, plan: Named, unit: str) -> Totals:
    network, (scale, in_vehicles) = data.network, _measure(data)
    booked = np.bincount(network.origin, np.nansum(plan["booked"], axis=0) * scale, len(network.names))
    shown = np.union1d(np.arange(len(network.origins)), network.origin)
    noun = "supplier" if len(shown) == len(network.origins) else "place"
    title = with_unit(f"Booked today from each {noun}", unit := "vehicles" if in_vehicles else unit)
    return Totals(
        title,
        tuple(network.names[at] for at in shown),
        booked[shown].astype(float),
        unit,
        len(shown) - len(network.origins),
    )


def _measure(data: TransportationData) -> tuple[Floats, bool]:
    """What to multiply each lane's bookings by so that they add up, and whether they then count vehicles."""
    are_alike = bool(data.in_vehicles.all() and (data.lot == data.lot[0]).all())
    return (np.ones(len(data.lot)), True) if are_alike else (data.lot, False)
