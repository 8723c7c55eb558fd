"""The power family's sheets, read and checked."""

from dataclasses import replace

import numpy as np

from planner.families.geography import Network, Places
from planner.families.periods import read_periods
from planner.families.power import sheets
from planner.families.power.data import Markets, PowerData, Storage
from planner.families.power.fleet import read_curves, read_fleet, read_start_costs
from planner.study.arrays import Floats, Ints
from planner.study.findings import Finding, Severity
from planner.study.records import Names, Records, Settings
from planner.study.schema import Field, Sheet
from planner.study.tables import Study
from planner.uncertainty.sets import Outages
from planner.uncertainty.sheets.columns import with_period_values
from planner.uncertainty.values import Quantity, ValueSpace, per_period


def read_power(study: Study, settings: Settings, findings: list[Finding]) -> PowerData:
    def records(sheet: Sheet) -> Records:
        return Records(study, sheet, findings)

    table = study.tables.get(sheets.GENERATORS.name)
    has_heat_rates = table and any(sheets.GENERATORS.field(each) is sheets.HEAT_RATE for each in table.columns)
    generators = records(sheets.GENERATORS.with_optional("Marginal cost") if has_heat_rates else sheets.GENERATORS)
    period_records, buses, fuel_records = records(sheets.PERIODS), records(sheets.BUSES), records(sheets.FUELS)
    stores, plants, markets = records(sheets.STORAGE), records(sheets.RENEWABLES), records(sheets.MARKETS)
    grid, periods = _read_grid(buses, records(sheets.LINES)), read_periods(period_records)
    fuels, plant_names = fuel_records.names("Fuel", "fuel"), plants.names("Plant", "plant")
    fleet = read_fleet(generators, fuels, _buses_of(generators, buses, grid))
    storage = _read_storage(stores, _buses_of(stores, buses, grid))
    trade = Markets(
        markets.names("Market", "market"),
        _buses_of(markets, buses, grid),
        *map(markets.numbers, ("Buy limit", "Sell limit", "Spread")),
    )
    marginal_cost = np.nan_to_num(generators.numbers("Marginal cost"))

    def of_system(field: Field) -> Quantity:
        return Quantity(field, period_records.numbers(field.name)[None, :])

    def of_items(field: Field, own: Records, names: Names, *, is_cost: bool = False) -> Quantity:
        heading = "Price" if field is sheets.FUEL_PRICE else field.name
        return Quantity(
            replace(field, is_extension=True), per_period(own.numbers(heading), periods), names, is_cost=is_cost
        )

    demand = of_system(sheets.DEMAND)
    if len(buses):
        own = np.vstack([demand.base, per_period(buses.numbers("Demand"), periods)])
        demand = Quantity(sheets.DEMAND, own, Names(["", *grid.names], "bus", sheets.BUSES.name))
    space = ValueSpace(
        [
            *(demand, of_system(sheets.WIND), of_system(sheets.SOLAR)),
            Quantity(sheets.AVAILABLE, np.ones((len(fleet), len(periods))), fleet.names),
            Quantity(sheets.MARGINAL_COST, per_period(marginal_cost, periods), fleet.names, is_cost=True),
            of_items(sheets.FUEL_PRICE, fuel_records, fuels, is_cost=True),
            of_items(sheets.INFLOW, stores, storage.names),
            *(of_items(field, plants, plant_names) for field in (sheets.OUTPUT, sheets.LEAST_OUTPUT)),
            *(of_items(field, markets, trade.names, is_cost=True) for field in (sheets.PRICE, sheets.REAL_TIME_PRICE)),
            of_system(sheets.SPINNING_RESERVE),
        ],
        periods,
    )
    shares = np.nan_to_num(buses.numbers("Load share")) if len(buses) else np.ones(1)
    data = PowerData(
        space=with_period_values(space, period_records),
        outages=Outages(space.indices("Available"), int(settings.number("Generator outages")), "generator"),
        hours=period_records.numbers("Hours"),
        fleet=fleet,
        fuels=fuels,
        segments=read_curves(records(sheets.COST_CURVES), fleet, marginal_cost),
        start_costs=read_start_costs(records(sheets.START_COSTS), fleet),
        storage=storage,
        plants=plant_names,
        plant_bus=_buses_of(plants, buses, grid),
        markets=trade,
        grid=grid,
        load_share=shares / (shares.sum() or 1),
        reserve=settings.number("Reserve"),
        shortage_cost=settings.number("Shortage cost"),
        shortfall_cost=settings.number("Reserve shortfall cost"),
        spills=(settings.text("Surplus") or ("forbidden" if len(markets) else "spilled")) == "spilled",
        follows_pglib=settings.text("Ramp rules") == "pglib-uc",
    )
    for row in np.flatnonzero(~(data.is_priced("Price") | data.is_priced("Real-time price")).any(axis=0)).tolist():
        remedy = f"Give it one here, or in Periods as Price: {trade.names[row]}."
        markets.report("This market has no price, so nothing is traded.", remedy, row, "Market", Severity.WARNING)
    return data


def _read_grid(buses: Records, lines: Records) -> Network:
    names = buses.names("Bus", "bus") if len(buses) else Names([""], "bus", sheets.BUSES.name)
    places = Places(
        names, *(buses.numbers(each) if len(buses) else np.full(1, np.nan) for each in ("Latitude", "Longitude"))
    )
    if len(lines) and not len(buses):
        lines.report("There are lines, but no Buses sheet.", "Add one that lists them, with the column Bus.")
    origin, destination = (
        lines.references(end, names) if len(buses) else np.full(len(lines), -1) for end in ("From", "To")
    )
    is_loop = (origin >= 0) & (origin == destination)
    lines.forbid(is_loop, "To", "This line ends where it starts.", "Correct it, or delete the row.")
    message, remedy = "A Reactance cannot be zero.", "Leave it blank for a link whose flow is chosen freely."
    lines.forbid(lines.numbers("Reactance") == 0, "Reactance", message, remedy)
    figures = {heading: lines.numbers(heading) for heading in ("Limit", "Reactance")}
    return Network((places,), origin, destination, 0 * origin - 1, 0 * origin, figures).only(
        (origin >= 0) & (destination >= 0)
    )


def _buses_of(records: Records, buses: Records, grid: Network) -> Ints:
    is_blank = np.array(records.texts("Bus"), dtype=str) == ""
    if not len(buses):
        if not is_blank.all():
            message = "The column Bus is not used, because there is no Buses sheet."
            records.report(message, "Add one if it should count.", column="Bus", severity=Severity.WARNING)
        return np.zeros(len(records), dtype=int)
    if records.has("Bus"):
        records.forbid(is_blank, "Bus", "Bus is blank.", "With a Buses sheet, everything is at one of them.")
    elif len(records):
        records.report("The column Bus is missing.", "Add it. With a Buses sheet, everything is at one of them.")
    return records.references("Bus", grid.origins.names).clip(0)


def _read_storage(records: Records, bus: Ints) -> Storage:
    def given(heading: str, otherwise: Floats) -> Floats:
        return np.where(np.isnan(records.numbers(heading)), otherwise, records.numbers(heading))

    energy, discharge, lowest = map(records.numbers, ("Energy", "Discharge", "Min level"))
    initial = given("Initial level", lowest)
    for heading in ("Min level", "Initial level", "Final level"):
        records.forbid(records.numbers(heading) > energy, heading, f"{heading} is above Energy.", "Lower it.")
    records.forbid(initial < lowest, "Initial level", "Initial level is below Min level.", "Raise it.")
    return Storage(
        records.names("Store", "store"),
        bus,
        energy,
        discharge,
        charge=given("Charge", discharge),
        efficiency=records.numbers("Efficiency"),
        min_level=lowest,
        initial_level=initial,
        final_level=given("Final level", initial),
        wear_cost=records.numbers("Wear cost"),
    )
