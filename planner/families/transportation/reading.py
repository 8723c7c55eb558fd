"""The transportation family's sheets, read and checked."""

import math

import numpy as np

from planner.families.geography import Network
from planner.families.network.lanes import LaneReader
from planner.families.network.places import PlaceSheet, read_places
from planner.families.network.products import (
    Products,
    check_makers,
    read_demands,
    read_products,
    read_supply,
    unit_cost_of,
    with_demand_optional,
)
from planner.families.network.sheets import DEMAND_FACTOR
from planner.families.network.stock import Stores
from planner.families.periods import PERIODS, read_periods
from planner.families.transportation import sheets
from planner.families.transportation.data import Agreements, TransportationData
from planner.study.arrays import Floats, Ints
from planner.study.findings import Finding, Severity, has_errors
from planner.study.records import Names, Records, Settings
from planner.study.schema import Sheet, fold
from planner.study.tables import Study
from planner.uncertainty.sets import Outages
from planner.uncertainty.sheets.columns import with_period_values
from planner.uncertainty.values import Quantity, ValueSpace, per_period, single_period


def read_transportation(study: Study, settings: Settings, findings: list[Finding]) -> TransportationData:
    def records(sheet: Sheet) -> Records:
        return Records(study, sheet, findings)

    kinds = sheets.SUPPLIERS, sheets.HUBS, with_demand_optional(sheets.DESTINATIONS, study, sheets.PRODUCT_DEMAND)
    places = [read_places(records(sheet), settings) for sheet in kinds]
    suppliers, hubs, destinations = places
    products, sources = read_products(study, findings), suppliers.places.names
    lanes = LaneReader(study, (sheets.LANES,), places, products, settings, findings)
    lanes.warn_of_lone_places(network := lanes.network)
    period_records = records(PERIODS)
    periods = read_periods(period_records) if len(period_records) else single_period()
    demands = read_demands(records(sheets.PRODUCT_DEMAND), destinations, products, periods)
    spot_prices, spot_item = demands.price(sheets.SPOT_PRICE, destinations.places.names)
    space = ValueSpace(
        [
            Quantity(sheets.DEMAND, demands.figures["Demand"].T, demands.names),
            spot_prices,
            Quantity(sheets.CAPACITY, per_period(suppliers.records.numbers("Capacity"), periods), sources),
            Quantity(sheets.AVAILABLE, np.ones((len(sources), len(periods))), sources),
            Quantity(DEMAND_FACTOR, np.ones((1, len(periods)))),
            unit_cost_of(suppliers, periods),
        ],
        periods,
    )

    def by_place(heading: str, otherwise: float) -> Floats:
        return np.concatenate(
            [
                each.records.numbers(heading)
                if each.records.sheet.field(heading)
                else np.full(len(each.places), otherwise)
                for each in places
            ]
        )

    def by_lane(heading: str) -> Floats:
        return np.where(np.isnan(network.figures[heading]), settings.number(heading), network.figures[heading])

    companies = [*suppliers.records.texts("Group"), *[""] * len(network.names)]
    supply_records = records(sheets.PRODUCT_SUPPLY)
    data = TransportationData(
        space=with_period_values(space, period_records),
        outages=Outages(space.indices("Available"), int(settings.number("Supplier outages")), "supplier"),
        network=network,
        products=products,
        demands=demands,
        spot_item=spot_item,
        supply=read_supply(supply_records, sources, products, np.ones(len(sources), dtype=bool)),
        minimum=suppliers.records.numbers("Minimum"),
        contracts=_read_agreements(records(sheets.CONTRACTS), companies, network.origin, "Suppliers"),
        carriers=_read_agreements(records(sheets.CARRIERS), list(network.modes), network.mode, "Lanes"),
        stores=Stores(by_place("Storage", 0.0), by_place("Holding cost", 0.0)),
        unloading=by_place("Unloading", math.inf),
        throughput=by_place("Throughput", math.inf),
        handling_cost=by_place("Handling cost", 0.0),
        arrivals=_read_arrivals(records(sheets.ARRIVALS), network, products, periods),
        vehicle=by_lane("Vehicle capacity"),
        cancellation_fee=by_lane("Cancellation fee"),
        has_part_loads=settings.flag("Part loads"),
        spot_vehicle=settings.number("Vehicle capacity") if settings.flag("Spot in whole vehicles") else math.nan,
    )
    _check_minimum(suppliers.records)
    _check_places(data, hubs, destinations)
    _check_lanes(data, lanes, settings)
    if not has_errors(findings):
        _check_products(data, supply_records)
    return data


def _read_agreements(records: Records, labels: list[str], label_of_lane: Ints, source: str) -> Agreements:
    _check_minimum(records)
    field = records.sheet.fields[0]
    names = records.names(field.name, field.noun)
    used = list({fold(label): label for label in labels if label}.values())
    records.references(field.name, known := Names(used, field.noun, f"the {field.name} column of {source}"))
    for row, name in enumerate(names.labels if not used else ()):
        if name:
            records.report(*known.complaint(name), row, field.name)
    groups = np.array([-1 if not label or (at := names.find(label)) is None else at for label in labels], dtype=int)
    return Agreements(names.labels, groups[label_of_lane], records.numbers("Minimum"), records.numbers("Capacity"))


def _read_arrivals(records: Records, network: Network, products: Products, periods: Names) -> Floats:
    first, sinks = len(network.origins), network.destinations.names
    place = records.references("To", Names(network.names[first:], sinks.noun, sinks.sheet))
    period, (product, is_sound) = records.references("Period", periods), products.named_in(records)
    if len(products) > 1:
        records.forbid(is_sound & (product < 0), "Product", "There are several products.", "Say which Product arrives.")
    rows = is_sound & (place >= 0) & (period >= 0)
    arrivals = np.zeros((len(periods), len(network.names), len(products)))
    np.add.at(arrivals, (period[rows], first + place[rows], product[rows].clip(0)), records.numbers("Quantity")[rows])
    return arrivals


def _check_minimum(records: Records) -> None:
    too_high = records.numbers("Minimum") > records.numbers("Capacity")
    records.forbid(too_high, "Minimum", "Minimum is above Capacity.", "Lower it, or raise Capacity.")


def _check_places(data: TransportationData, hubs: PlaceSheet, destinations: PlaceSheet) -> None:
    network, demands = data.network, data.demands
    others = set(map(fold, (*network.origins.names.labels, *network.destinations.names.labels))) - {""}
    is_taken = np.array([fold(name) in others for name in hubs.places.names.labels], dtype=bool)
    hubs.records.forbid(is_taken, "Hub", "A supplier or destination has this name too.", "Rename the hub.")
    volumes = demands.figures["Closing stock"][-1] * data.products.volume[demands.product]
    is_crammed = np.bincount(demands.place, volumes, len(destinations.places)) > destinations.records.numbers("Storage")
    column = "Storage" if demands.own else "Closing stock"
    destinations.records.forbid(is_crammed, column, "Closing stock is above Storage.", "Lower it, or raise Storage.")


def _check_lanes(data: TransportationData, lanes: LaneReader, settings: Settings) -> None:
    if settings.flag("Spot in whole vehicles") and not settings.is_given("Vehicle capacity"):
        message = "Spot in whole vehicles needs the size of a vehicle."
        settings.report("Spot in whole vehicles", message, "Add the setting Vehicle capacity.")
    if data.has_part_loads and not data.in_vehicles.any():
        message = "Part loads is not used, because no lane has a Vehicle capacity."
        settings.report("Part loads", message, "Give one, or delete the setting.", Severity.WARNING)
    lead_time = data.network.figures["Lead time"]
    lanes.forbid(
        lead_time >= len(data.periods),
        "Lead time",
        "Nothing on this lane would arrive by the last period, so it is never booked.",
        "A Lead time counts periods. Shorten it, or add Periods.",
        Severity.WARNING,
    )
    lanes.forbid(
        data.network.in_a_circle(lead_time == 0) & np.append(data.carriers.minimum > 0, False)[data.carriers.group],
        "To",
        "Goods can come back with no Lead time, so the carrier’s Minimum could be met by sending them round.",
        "Check the plan’s bookings, or give a lane of the circle a Lead time.",
        Severity.WARNING,
    )


def _check_products(data: TransportationData, records: Records) -> None:
    """Stock and arrivals may be enough, which only solving shows."""
    demands, count = data.demands, len(data.products)
    needed = data.space.base[data.space.indices("Demand")].T > 0
    is_needed, is_vital, in_stock = (
        np.bincount(demands.product, each.any(axis=0), count) > 0
        for each in (needed, needed & ~data.has_spot_market.any(axis=0), demands.figures["Initial stock"])
    )
    is_vital &= ~in_stock & ~data.arrivals.any(axis=(0, 1))
    check_makers(records, data.products, data.supply.can_make.sum(axis=0) > 0, is_vital, is_needed)
