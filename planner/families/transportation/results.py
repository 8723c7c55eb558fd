"""Transportation solutions in the planner's terms."""

from dataclasses import dataclass

import numpy as np

from planner.families.family import Change, Listing, Named, Totals, with_unit
from planner.families.network import Network
from planner.families.transportation.data import TransportationData
from planner.study.arrays import Floats
from planner.study.wording import amount, number


@dataclass(frozen=True)
class TransportOperations:
    """Quantities, never counts of vehicles. Each array has one column per period."""

    network: Network
    periods: tuple[str, ...]
    booked: Floats
    used: Floats
    demand: Floats
    spot: Floats
    stock: Floats

    def listings(self) -> list[Listing]:
        network = self.network
        delivered = np.zeros_like(self.demand)
        np.add.at(delivered, network.destination, self.used)
        cancelled = self.booked - self.used
        return [
            Listing(
                "Lanes",
                ("From", "To", "Period", "Booked", "Used", "Cancelled"),
                [
                    (*network.ends(at[0]), self.periods[at[1]], self.booked[at], self.used[at], cancelled[at])
                    for at in map(tuple, np.argwhere(self.booked > 0))
                ],
            ),
            Listing(
                "Destinations",
                ("Destination", "Period", "Demand", "Delivered", "Spot purchases", "Closing stock"),
                [
                    (
                        network.destinations.names[at[0]],
                        self.periods[at[1]],
                        *(float(table[at]) for table in (self.demand, delivered, self.spot, self.stock)),
                    )
                    for at in np.ndindex(self.demand.shape)
                ],
            ),
        ]


def operations(data: TransportationData, quantities: Named, solution: Named) -> TransportOperations:
    demand = quantities["Demand"]
    spot = np.zeros_like(demand)
    spot[data.has_spot_market] = data.spot_lot * solution.get("spot", np.zeros(0))
    return TransportOperations(
        data.network,
        data.space.periods.labels,
        booked=data.lot * _by_lane(data, solution["booked"]),
        used=data.lot * _by_lane(data, solution["used"]),
        demand=demand,
        spot=spot,
        stock=solution["stock"].reshape(demand.shape),
    )


def describe_change(data: TransportationData, old: Named, new: Named, unit: str) -> Change | None:
    """Name the supplier whose bookings change most, or the lane where bookings only move between lanes."""
    network = data.network
    by_lane = np.nansum(_by_lane(data, new["booked"] - old["booked"]), axis=1)
    by_supplier = np.bincount(network.origin, by_lane, len(network.origins))
    supplier, lane = int(np.argmax(np.abs(by_supplier))), int(np.argmax(np.abs(by_lane)))
    if abs(by_lane[lane]) < 1e-6:
        is_moved = np.nanmax(np.abs(new["booked"] - old["booked"])) > 1e-6
        return Change("booking in other periods", {"booked": ~np.isnan(new["booked"])}) if is_moved else None
    if abs(by_supplier[supplier]) >= abs(by_lane[lane]) - 1e-6:
        change, where = float(by_supplier[supplier]), network.origins.names[supplier]
        lanes = network.origin == supplier
    else:
        change, where = float(by_lane[lane]), " to ".join(network.ends(lane))
        lanes = np.arange(len(by_lane)) == lane
    columns = {"booked": np.tile(lanes, len(new["booked"]) // len(lanes))}
    if data.in_vehicles:
        vehicles = "vehicle" if abs(change) == 1 else "vehicles"
        return Change(
            f"booking {number(abs(change))} {'more' if change > 0 else 'fewer'} {vehicles} from {where}", columns
        )
    return Change(
        f"booking {amount(abs(change), unit or 'units')} {'more' if change > 0 else 'less'} from {where}", columns
    )


def commitment_totals(data: TransportationData, plan: Named, unit: str) -> Totals:
    network = data.network
    booked = np.bincount(network.origin, np.nansum(_by_lane(data, plan["booked"]), axis=1), len(network.origins))
    title = with_unit("Booked today from each supplier", "vehicles" if data.in_vehicles else unit)
    return Totals(title, network.origins.names.labels, booked.astype(float))


def _by_lane(data: TransportationData, columns: Floats) -> Floats:
    return columns.reshape(len(data.space.periods), len(data.network)).T
