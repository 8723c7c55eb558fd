"""The facility family's sheets, read and checked."""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from planner.families.facility import sheets
from planner.families.facility.data import FacilityData, Options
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
from planner.families.periods import read_periods
from planner.study.arrays import Flags, Floats, Ints
from planner.study.findings import Finding, Severity, has_errors
from planner.study.records import Names, Records, Settings
from planner.study.schema import Sheet, fold, loose
from planner.study.tables import Study
from planner.study.wording import count, percent
from planner.uncertainty.sets import Induced, Outages
from planner.uncertainty.sheets.columns import with_period_values
from planner.uncertainty.values import Quantity, ValueSpace, per_period, single_period

_LARGE_SHARE = 3.0
_REPLACED_BY_SIZES = ("Capacity", "Fixed cost", "Opening cost", "Closing cost", "Initially open")


def read_facility(study: Study, settings: Settings, findings: list[Finding]) -> FacilityData:
    def records(sheet: Sheet) -> Records:
        return Records(study, sheet, findings)

    # Where the lanes give their own lengths, a name that is no city is no mistake.
    lists = (study.tables.get(sheet.name) for sheet in (sheets.LANES, sheets.TRANSFERS))
    is_measured = any(loose(heading) == "distance" for table in lists if table for heading in table.columns)
    limits_lanes = settings.is_given("Max distance") and not is_measured
    prices_transfers = settings.is_given("Transfer cost per km") and not is_measured
    site_sheet = read_places(records(sheets.SITES), settings, needs_distances=limits_lanes or prices_transfers)
    customers = records(with_demand_optional(sheets.CUSTOMERS, study, sheets.PRODUCT_DEMAND))
    customer_sheet = read_places(customers, settings, needs_distances=limits_lanes)
    sites, names, products = site_sheet.records, site_sheet.places.names, read_products(study, findings)
    minimum_load = sites.numbers("Minimum load")
    network = _read_lanes(study, (site_sheet, customer_sheet), products, settings, findings)
    period_records = records(sheets.PERIODS)
    periods = read_periods(period_records) if len(period_records) else single_period()
    demands = read_demands(records(sheets.PRODUCT_DEMAND), customer_sheet, products, periods)
    prices, price_item = demands.price(sheets.PRICE, customer_sheet.places.names)
    drawn_by, customer, low, high = _read_induced(records(sheets.INDUCED), network)
    pairs = [
        f"{names[site]} > {network.destinations.names[each]}" for site, each in zip(drawn_by, customer, strict=True)
    ]
    ones = np.ones((1, len(periods)))
    space = ValueSpace(
        [
            Quantity(sheets.DEMAND, demands.figures["Demand"].T, demands.names),
            prices,
            Quantity(sheets.AVAILABLE, ones.repeat(len(names), axis=0), names),
            Quantity(sheets.LANE_COST_FACTOR, ones, is_cost=True),
            Quantity(
                sheets.INDUCED_SHARE,
                per_period((low + high) / 2, periods),
                Names(pairs, "pair", sheets.INDUCED.name),
                is_internal=True,
            ),
            Quantity(DEMAND_FACTOR, ones),
            unit_cost_of(site_sheet, periods),
        ],
        periods,
    )
    space, options = with_period_values(space, period_records), _read_options(records(sheets.SIZES), site_sheet)
    status, protection_cost = np.array(sites.texts("Status"), dtype=str), sites.numbers("Protection cost")
    may_open = status != "closed"
    # One decision says whether a site is open only where there are neither sizes nor periods.
    opening = np.array(
        [f"Open: {name}" * (name in options.labels and not len(period_records)) for name in names.labels], dtype=str
    )
    guards = np.where(np.isnan(protection_cost), "", np.char.add("Protect: ", np.array(names.labels, dtype=str)))
    share, drawn_from = np.nonzero(customer[:, None] == demands.place)
    supply_records = records(sheets.PRODUCT_SUPPLY)
    namesakes = (names.find(each) for each in network.destinations.names.labels)
    local_site = np.array([-1 if each is None else each for each in namesakes], dtype=int)[demands.place]
    usual, outage_factor = (
        np.nan_to_num(space.base[space.indices("Demand")]).sum(axis=1),
        settings.number("Outage demand factor"),
    )
    if outage_factor != 1 and (local_site < 0).all():
        message = "Outage demand factor is not used, because no customer has the name of a site."
        settings.report("Outage demand factor", message, "Give them the same names.", Severity.WARNING)
    data = FacilityData(
        space=space,
        outages=Outages(
            space.indices("Available")[may_open],
            int(settings.number("Site outages")),
            "site",
            tuple(opening[may_open].tolist()),
            tuple(guards[may_open].tolist()),
            is_local=outage_factor == 1,
            sizes=tuple(np.bincount(local_site + 1, usual, len(names) + 1)[1:][may_open].tolist()),
        ),
        local_site=local_site,
        outage_factor=outage_factor,
        network=network,
        products=products,
        demands=demands,
        price_item=price_item,
        supply=read_supply(supply_records, names, products, ~np.isin(np.arange(len(names)), network.destination)),
        components=_read_components(records(sheets.COMPONENTS), products),
        options=options,
        stores=Stores(sites.numbers("Storage"), sites.numbers("Holding cost")),
        minimum_load=minimum_load,
        capacity_cost=sites.numbers("Capacity cost"),
        overflow_cost=sites.numbers("Overflow cost"),
        congestion_cost=sites.numbers("Congestion cost"),
        protection_cost=protection_cost,
        temporary_capacity=np.nan_to_num(sites.numbers("Temporary capacity")),
        temporary_cost=sites.numbers("Temporary cost"),
        must_open=status == "open",
        may_open=may_open,
        zones=_read_zones(records(sheets.ZONES), sites.texts("Zone"), may_open),
        min_sites=settings.number("Min sites"),
        max_sites=settings.number("Max sites"),
        investment_limit=settings.number("Investment limit"),
        single_sourcing=settings.flag("Single sourcing"),
        combines_sizes=settings.flag("Combine sizes"),
        discount_rate=settings.number("Discount rate"),
        is_dated=bool(len(period_records)),
        drawn_by=drawn_by,
        drawn_from=drawn_from,
        shares=Induced(
            # A share is the same in every period.
            space.indices("Induced share")[:, 0],
            low,
            high,
            tuple(opening[drawn_by].tolist()),
            space.indices("Demand")[drawn_from].ravel(),
            share.repeat(len(periods)),
            settings.number("Induced budget"),
        ),
    )
    if len(sites):
        _check_sites(data, sites)
        _check_site_limits(data, settings)
    if not has_errors(findings):
        _check_products(data, supply_records if len(supply_records) else sites)
    return data


def _read_lanes(
    study: Study, places: tuple[PlaceSheet, PlaceSheet], products: Products, settings: Settings, findings: list[Finding]
) -> Network:
    rate, reach = settings.number("Transfer cost per km"), settings.number("Max distance")
    lanes = sheets.LANES if math.isnan(rate) else sheets.LANES.with_optional("Cost")
    known = len(findings)
    reader = LaneReader(study, (lanes, sheets.TRANSFERS), places, products, settings, findings)
    network, remedy = reader.network, "Give its Distance, or the coordinates or City of both its ends."
    # A cell that could not be read is blank too, and has its finding.
    is_blank = np.isnan(network.cost) & (not has_errors(findings[known:]))
    reader.forbid(is_blank & network.delivers, "Cost", "Cost is blank.", "Fill it in, or delete the row.")
    if math.isnan(rate):
        reader.forbid(
            is_blank & ~network.delivers, "Cost", "Cost is blank.", "Fill it in, or set Transfer cost per km."
        )
    else:
        is_lost = is_blank & ~network.delivers & np.isnan(network.distance)
        reader.forbid(is_lost, "To", "Transfer cost per km needs the length of this transfer.", remedy)
        network = replace(
            network, figures={**network.figures, "Cost": np.where(is_blank, rate * network.distance, network.cost)}
        )
    has_minimum = np.append(places[0].records.numbers("Minimum load") > 0, False)
    reader.forbid(
        network.in_a_circle(~network.delivers) & has_minimum[network.origin],
        "To",
        "Goods can come back by transfers to where they were, so a Minimum load could be met by sending them round.",
        "Check the plan’s flows, or remove a transfer of the circle.",
        Severity.WARNING,
    )
    if reach < math.inf:
        is_lost = network.delivers & np.isnan(network.distance)
        reader.forbid(is_lost, "To", "Max distance needs the length of every lane to a customer.", remedy)
        network = network.only(~(network.delivers & (network.distance > reach)))
    reader.warn_of_lone_places(network)
    return network


def _read_options(records: Records, site_sheet: PlaceSheet) -> Options:
    sites, names = site_sheet.records, site_sheet.places.names
    site, sizes = records.references("Site", names), records.texts("Size")
    size = np.unique(np.array(list(map(fold, sizes)), dtype=str), return_inverse=True)[1]
    rows = np.flatnonzero(records.without_repeats(site >= 0, (site, size), "Size", "size"))
    is_sized = np.isin(np.arange(len(names)), site[rows])
    message = "A site with Sizes cannot have its capacity chosen freely too."
    sites.forbid(
        is_sized & ~np.isnan(sites.numbers("Capacity cost")), "Capacity cost", message, "Clear one or the other."
    )
    for heading in filter(sites.has, _REPLACED_BY_SIZES):
        for row in np.flatnonzero(is_sized & np.isfinite(given := sites.numbers(heading)) & (given > 0)).tolist():
            message = f"This is not used, because Sizes gives the {heading} of each size."
            sites.report(message, "Clear it.", row, heading, Severity.WARNING)
    plain = np.flatnonzero(~is_sized)
    owners = np.append(plain, site[rows])
    order = np.argsort(owners, kind="stable")

    def column(heading: str) -> Floats:
        own = np.full(len(plain), np.nan) if heading == "Unit cost" else sites.numbers(heading)[plain]
        return np.append(own, records.numbers(heading)[rows])[order]

    labels = [*(names[at] for at in plain), *(f"{names[site[row]]} / {sizes[row]}" for row in rows)]
    return Options(
        tuple(labels[at] for at in order),
        owners[order],
        capacity=column("Capacity"),
        fixed_cost=column("Fixed cost"),
        opening_cost=column("Opening cost"),
        closing_cost=column("Closing cost"),
        unit_cost=column("Unit cost"),
        was_open=column("Initially open") == 1,
    )


def _read_components(records: Records, products: Products) -> Floats:
    product, component = products.named_in(records)[0], products.named_in(records, "Component")[0]
    rows = records.without_repeats((product >= 0) & (component >= 0), (product, component), "Component", "component")
    table = np.zeros((len(products), len(products)))
    table[product[rows], component[rows]] = np.nan_to_num(records.numbers("Quantity")[rows])
    circles = connected_components(table > 0, connection="strong")[1]
    is_circular = rows & (circles[product] == circles[component]) & (table[product, component] > 0)
    records.forbid(
        is_circular, "Component", "This makes a product a component of itself.", "Delete a row of the circle."
    )
    return 0 * table if is_circular.any() else table


def _read_induced(records: Records, network: Network) -> tuple[Ints, Ints, Floats, Floats]:
    sites = records.references("Site", network.origins.names)
    customers = records.references("Customer", network.destinations.names)
    low, high = records.numbers("Low"), records.numbers("High")
    records.forbid(low > high, "Low", "Low is above High.", "Swap them.")
    is_sound = records.without_repeats(
        (sites >= 0) & (customers >= 0) & (low <= high), (sites, customers), "Customer", "pair"
    )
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


def _check_sites(data: FacilityData, sites: Records) -> None:
    idle = (data.temporary_cost > 0) & (data.temporary_capacity == 0)
    sites.forbid(
        idle, "Temporary cost", "There is nothing to rent for this.", "Fill in Temporary capacity, or clear it."
    )
    capacity = data.options.by_site(data.options.capacity)
    unmeasured = (data.congestion_cost > 0) & np.isinf(capacity)
    message = "This is the cost at full Capacity, and there is none."
    sites.forbid(unmeasured, "Congestion cost", message, "Fill in Capacity.")
    too_high = (data.minimum_load > capacity) & np.isnan(data.overflow_cost)
    sites.forbid(too_high, "Minimum load", "Minimum load is above Capacity.", "Lower it, or raise Capacity.")


def _check_products(data: FacilityData, records: Records) -> None:
    can_be_had = np.full(len(data.products), data.temporary_capacity.any())
    for _ in range(len(data.products)):
        can_be_had |= data.supply.can_make.any(axis=0) & ((data.components > 0) @ ~can_be_had == 0)
    needed = data.space.base[data.space.indices("Demand")].T > 0
    is_needed, is_vital = (
        np.bincount(data.demands.product, each.any(axis=0), len(data.products)) > 0
        for each in (needed, needed & ~data.may_be_short)
    )
    check_makers(records, data.products, can_be_had, is_vital, is_needed)


def _check_site_limits(data: FacilityData, settings: Settings) -> None:
    if data.min_sites > data.max_sites:
        settings.report("Min sites", "Min sites is above Max sites.", "Lower the one or raise the other.")
    if data.min_sites > data.may_open.sum():
        message = f"Only {count(data.may_open.sum(), 'site')} can open."
        settings.report("Min sites", message, "Lower Min sites, or add sites.")
    if data.must_open.sum() > data.max_sites:
        message = f"Status forces {count(data.must_open.sum(), 'site')} open."
        settings.report("Max sites", message, "Raise Max sites, or clear a Status.")
    options, cheapest = data.options, np.full(len(data.must_open), np.inf)
    np.minimum.at(cheapest, options.site, np.nan_to_num(options.fixed_cost + options.opening_cost * ~options.was_open))
    if cheapest[data.must_open].sum() > data.investment_limit:
        message = "The sites that Status forces open cost more than the Investment limit."
        settings.report("Investment limit", message, "Raise the limit, or clear a Status.")
