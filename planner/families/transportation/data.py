"""The transportation family's data."""

from dataclasses import dataclass

import numpy as np

from planner.families.geography import Network
from planner.families.network.products import Demands, Products, Supply
from planner.families.network.stock import Stores
from planner.study.arrays import Flags, Floats, Ints
from planner.uncertainty.sets import Outages
from planner.uncertainty.values import ValueSpace


@dataclass(frozen=True)
class Agreements:
    """Limits per period on the volume over a group of lanes, such as a company's or a carrier's."""

    names: tuple[str, ...]
    # By lane, or -1.
    group: Ints
    minimum: Floats
    capacity: Floats


@dataclass(frozen=True)
class TransportationData:
    space: ValueSpace
    outages: Outages
    network: Network
    products: Products
    demands: Demands
    # For each demand, its item of the quantity Spot price.
    spot_item: Ints
    supply: Supply
    # By supplier.
    minimum: Floats
    contracts: Agreements
    carriers: Agreements
    # By place, with neutral figures where a kind of place has no such thing.
    stores: Stores
    unloading: Floats
    throughput: Floats
    handling_cost: Floats
    # By period, place and product.
    arrivals: Floats
    # By lane. NaN where any quantity can be booked.
    vehicle: Floats
    cancellation_fee: Floats
    has_part_loads: bool
    # The volume that spot purchases come in, or NaN for any.
    spot_vehicle: float

    @property
    def periods(self) -> tuple[str, ...]:
        return self.space.periods.labels

    @property
    def in_vehicles(self) -> Flags:
        return ~np.isnan(self.vehicle)

    @property
    def lot(self) -> Floats:
        """The volume that a booking of 1 stands for."""
        return np.nan_to_num(self.vehicle, nan=1.0)

    @property
    def lead_time(self) -> Ints:
        return self.network.figures["Lead time"].astype(int)

    @property
    def can_book(self) -> Flags:
        """By period and lane: what would arrive by the last period."""
        return np.arange(len(self.periods))[:, None] + self.lead_time < len(self.periods)

    @property
    def is_loaded_freely(self) -> Flags:
        """The lanes on which what is used does not settle what is carried."""
        return (self.in_vehicles & self.has_part_loads) | (len(self.products) > 1)

    @property
    def has_spot_market(self) -> Flags:
        """By period and demand."""
        return ~np.isnan(self.space.base[self.space.indices("Spot price")[self.spot_item]]).T

    @property
    def spot_lot(self) -> Floats:
        """By demand, in units of its product."""
        return np.nan_to_num(self.spot_vehicle / self.products.volume[self.demands.product], nan=1.0)

    @property
    def may_wait(self) -> Flags:
        """By period and demand."""
        is_last = np.arange(len(self.periods))[:, None] == len(self.periods) - 1
        may_wait: Flags = ~np.isnan(self.demands.figures["Backlog cost"]) & ~is_last
        return may_wait

    @property
    def demand_place(self) -> Ints:
        """Among all the places."""
        return self.network.first_destination + self.demands.place

    def booking_name(self, period: int, lane: int) -> str:
        return f"Book: {self.network.label(lane)} @ {self.periods[period]}"
