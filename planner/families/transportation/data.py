"""The transportation family's data, read and checked."""

import math
from dataclasses import dataclass

import numpy as np

from planner.families.network import Network, read_network, read_places
from planner.families.periods import read_periods
from planner.families.transportation import sheets
from planner.study.arrays import Flags, Floats
from planner.study.findings import Finding
from planner.study.records import Names, Records, Settings
from planner.study.schema import fold
from planner.study.tables import Study
from planner.uncertainty.sets import Outages
from planner.uncertainty.sheets.columns import with_period_values
from planner.uncertainty.values import Quantity, ValueSpace, per_period, single_period


@dataclass(frozen=True)
class Contract:
    name: str
    members: Flags
    minimum: float
    capacity: float


@dataclass(frozen=True)
class TransportationData:
    space: ValueSpace
    outages: Outages
    network: Network
    minimum: Floats
    contracts: tuple[Contract, ...]
    initial_stock: Floats
    closing_stock: Floats
    storage: Floats
    holding_cost: Floats
    unloading: Floats
    in_vehicles: bool
    # The quantity that a booking of 1 stands for.
    lot: float
    cancellation_fee: float
    spot_in_vehicles: bool

    @property
    def has_spot_market(self) -> Flags:
        """By destination and period."""
        return ~np.isnan(self.space.base[self.space.indices("Spot price")])

    @property
    def spot_lot(self) -> float:
        return self.lot if self.spot_in_vehicles else 1.0


def read_transportation(study: Study, settings: Settings, findings: list[Finding]) -> TransportationData:
    supplier_sheet = read_places(Records(study, sheets.SUPPLIERS, findings), "Supplier", settings)
    destination_sheet = read_places(Records(study, sheets.DESTINATIONS, findings), "Destination", settings)
    network = read_network(study, sheets.LANES, supplier_sheet, destination_sheet, settings, findings)
    suppliers, destinations = supplier_sheet.records, destination_sheet.records
    period_records = Records(study, sheets.PERIODS, findings)
    periods = read_periods(period_records) if len(period_records) else single_period()
    sources, sinks = network.origins.names, network.destinations.names
    space = ValueSpace(
        [
            Quantity(sheets.DEMAND, per_period(destinations.numbers("Demand"), periods), sinks),
            Quantity(sheets.SPOT_PRICE, per_period(destinations.numbers("Spot price"), periods), sinks, is_cost=True),
            Quantity(sheets.CAPACITY, per_period(suppliers.numbers("Capacity"), periods), sources),
            Quantity(sheets.AVAILABLE, np.ones((len(sources), len(periods))), sources),
        ],
        periods,
    )
    vehicle = settings.number("Vehicle capacity")
    data = TransportationData(
        space=with_period_values(space, period_records),
        outages=Outages(space.indices("Available"), int(settings.number("Supplier outages")), "supplier"),
        network=network,
        minimum=suppliers.numbers("Minimum"),
        contracts=_read_contracts(Records(study, sheets.CONTRACTS, findings), suppliers.texts("Group")),
        initial_stock=destinations.numbers("Initial stock"),
        closing_stock=destinations.numbers("Closing stock"),
        storage=destinations.numbers("Storage"),
        holding_cost=destinations.numbers("Holding cost"),
        unloading=destinations.numbers("Unloading"),
        in_vehicles=not math.isnan(vehicle),
        lot=1.0 if math.isnan(vehicle) else vehicle,
        cancellation_fee=settings.number("Cancellation fee"),
        spot_in_vehicles=settings.flag("Spot in whole vehicles"),
    )
    _check_minimum(suppliers)
    destinations.forbid(
        data.closing_stock > data.storage,
        "Closing stock",
        "Closing stock is above Storage.",
        "Lower it, or raise Storage.",
    )
    if data.spot_in_vehicles and not settings.is_given("Vehicle capacity"):
        message = "Spot in whole vehicles needs the size of a vehicle."
        settings.report("Spot in whole vehicles", message, "Add the setting Vehicle capacity.")
    return data


def _read_contracts(records: Records, supplier_groups: list[str]) -> tuple[Contract, ...]:
    _check_minimum(records)
    groups = list({fold(group): group for group in supplier_groups if group}.values())
    known = Names(groups, "group", "the Group column of Suppliers")
    minimums, capacities = records.numbers("Minimum"), records.numbers("Capacity")
    contracts = []
    for row, group in enumerate(records.names("Group", "group").labels):
        if group and known.find(group) is None:
            records.report(*known.complaint(group), row, "Group")
        members = np.array([fold(name) == fold(group) for name in supplier_groups], dtype=bool)
        contracts.append(Contract(group, members, float(minimums[row]), float(capacities[row])))
    return tuple(contracts)


def _check_minimum(records: Records) -> None:
    too_high = records.numbers("Minimum") > records.numbers("Capacity")
    records.forbid(too_high, "Minimum", "Minimum is above Capacity.", "Lower it, or raise Capacity.")
