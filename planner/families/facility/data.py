"""The facility family's data, read and checked."""

from dataclasses import dataclass

import numpy as np

from planner.families.facility import sheets
from planner.families.network import Network, read_network, read_places
from planner.study.arrays import Flags, Floats, Ints
from planner.study.findings import Finding, Severity
from planner.study.records import Names, Records, Settings
from planner.study.schema import fold
from planner.study.tables import Study
from planner.study.wording import count, percent
from planner.uncertainty.sets import Induced, Outages
from planner.uncertainty.values import Quantity, ValueSpace, single_period

_LARGE_SHARE = 3.0


@dataclass(frozen=True)
class FacilityData:
    """NaN in a cost means that the thing it would buy is not on offer."""

    space: ValueSpace
    outages: Outages
    network: Network
    fixed_cost: Floats
    capacity: Floats
    capacity_cost: Floats
    overflow_cost: Floats
    congestion_cost: Floats
    protection_cost: Floats
    temporary_capacity: Floats
    temporary_cost: Floats
    must_open: Flags
    may_open: Flags
    shortage_cost: Floats
    # The sites of each zone, and the fewest of them to open.
    zones: tuple[tuple[Flags, float], ...]
    min_sites: float
    max_sites: float
    investment_limit: float
    single_sourcing: bool
    # For each induced share, its site and its customer.
    drawn_by: Ints
    drawn_from: Ints
    shares: Induced

    @property
    def induced(self) -> Induced:
        return self.shares


def read_facility(study: Study, settings: Settings, findings: list[Finding]) -> FacilityData:
    site_sheet = read_places(Records(study, sheets.SITES, findings), "Site", settings)
    customer_sheet = read_places(Records(study, sheets.CUSTOMERS, findings), "Customer", settings)
    network = read_network(study, sheets.LANES, site_sheet, customer_sheet, settings, findings)
    sites, customers = site_sheet.records, customer_sheet.records
    drawn_by, drawn_from, low, high = _read_induced(Records(study, sheets.INDUCED, findings), network)
    pairs = [
        f"{network.origins.names[site]} > {network.destinations.names[each]}"
        for site, each in zip(drawn_by, drawn_from, strict=True)
    ]
    space = ValueSpace(
        [
            Quantity(sheets.DEMAND, customers.numbers("Demand")[:, None], network.destinations.names),
            Quantity(sheets.PRICE, customers.numbers("Price")[:, None], network.destinations.names, is_cost=True),
            Quantity(sheets.AVAILABLE, np.ones((len(sites), 1)), network.origins.names),
            Quantity(sheets.LANE_COST_FACTOR, np.ones((1, 1)), is_cost=True),
            Quantity(
                sheets.INDUCED_SHARE,
                (low + high)[:, None] / 2,
                Names(pairs, "pair", sheets.INDUCED.name),
                is_internal=True,
            ),
        ],
        single_period(),
    )
    status = np.array(sites.texts("Status"), dtype=str)
    may_open = status != "closed"
    names, protection_cost = np.array(network.origins.names.labels, dtype=str), sites.numbers("Protection cost")
    opening = np.char.add("Open: ", names)
    guards = np.where(np.isnan(protection_cost), "", np.char.add("Protect: ", names))
    data = FacilityData(
        space=space,
        outages=Outages(
            space.indices("Available")[may_open],
            int(settings.number("Site outages")),
            "site",
            tuple(opening[may_open].tolist()),
            tuple(guards[may_open].tolist()),
        ),
        network=network,
        fixed_cost=sites.numbers("Fixed cost"),
        capacity=sites.numbers("Capacity"),
        capacity_cost=sites.numbers("Capacity cost"),
        overflow_cost=sites.numbers("Overflow cost"),
        congestion_cost=sites.numbers("Congestion cost"),
        protection_cost=protection_cost,
        temporary_capacity=np.nan_to_num(sites.numbers("Temporary capacity")),
        temporary_cost=sites.numbers("Temporary cost"),
        must_open=status == "open",
        may_open=may_open,
        shortage_cost=customers.numbers("Shortage cost"),
        zones=_read_zones(Records(study, sheets.ZONES, findings), sites.texts("Zone"), may_open),
        min_sites=settings.number("Min sites"),
        max_sites=settings.number("Max sites"),
        investment_limit=settings.number("Investment limit"),
        single_sourcing=settings.flag("Single sourcing"),
        drawn_by=drawn_by,
        drawn_from=drawn_from,
        shares=Induced(
            space.indices("Induced share")[:, 0],
            low,
            high,
            tuple(opening[drawn_by].tolist()),
            space.indices("Demand")[drawn_from, 0],
            settings.number("Induced budget"),
        ),
    )
    idle = (data.temporary_cost > 0) & (data.temporary_capacity == 0)
    sites.forbid(
        idle, "Temporary cost", "There is nothing to rent for this.", "Fill in Temporary capacity, or clear it."
    )
    unmeasured = (data.congestion_cost > 0) & np.isinf(data.capacity)
    sites.forbid(
        unmeasured, "Congestion cost", "This is the cost at full Capacity, and there is none.", "Fill in Capacity."
    )
    if len(sites):
        _check_site_limits(data, settings)
    return data


def _read_induced(records: Records, network: Network) -> tuple[Ints, Ints, Floats, Floats]:
    sites, customers = (
        records.references("Site", network.origins.names),
        records.references("Customer", network.destinations.names),
    )
    low, high = records.numbers("Low"), records.numbers("High")
    records.forbid(low > high, "Low", "Low is above High.", "Swap them.")
    is_sound, is_first = (sites >= 0) & (customers >= 0) & (low <= high), np.zeros(len(records), dtype=bool)
    is_first[np.unique(sites * len(network.destinations) + customers, return_index=True)[1]] = True
    records.forbid(is_sound & ~is_first, "Customer", "This pair is already listed.", "Delete one of the rows.")
    for row in np.flatnonzero(is_sound & (high > _LARGE_SHARE)).tolist():
        message = f"This raises the customer’s demand by {percent(high[row])}."
        records.report(message, "Write a share as 0.25 or 25%.", row, "High", Severity.WARNING)
    return sites[is_sound], customers[is_sound], low[is_sound], high[is_sound]


def _read_zones(records: Records, site_zones: list[str], may_open: Flags) -> tuple[tuple[Flags, float], ...]:
    records.names("Zone", "zone")
    known = Names(list({fold(zone): zone for zone in site_zones if zone}.values()), "zone", "the Zone column of Sites")
    zones = []
    for row, (zone, fewest) in enumerate(zip(records.texts("Zone"), records.numbers("Min sites"), strict=True)):
        members = np.array([fold(name) == fold(zone) for name in site_zones], dtype=bool)
        if zone and known.find(zone) is None:
            records.report(*known.complaint(zone), row, "Zone")
        elif fewest > (members & may_open).sum():
            message = f"{zone} has only {count((members & may_open).sum(), 'site')} that can open."
            records.report(message, "Lower the minimum, or add sites to the zone.", row, "Min sites")
        zones.append((members, float(fewest)))
    return tuple(zones)


def _check_site_limits(data: FacilityData, settings: Settings) -> None:
    if data.min_sites > data.max_sites:
        settings.report("Min sites", "Min sites is above Max sites.", "Lower the one or raise the other.")
    if data.min_sites > data.may_open.sum():
        message = f"Only {count(data.may_open.sum(), 'site')} can open."
        settings.report("Min sites", message, "Lower Min sites, or add sites.")
    if data.must_open.sum() > data.max_sites:
        message = f"Status forces {count(data.must_open.sum(), 'site')} open."
        settings.report("Max sites", message, "Raise Max sites, or clear a Status.")
    if data.fixed_cost[data.must_open].sum() > data.investment_limit:
        message = "The sites that Status forces open cost more than the Investment limit."
        settings.report("Investment limit", message, "Raise the limit, or clear a Status.")
