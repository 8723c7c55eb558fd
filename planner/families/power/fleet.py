"""Generators, their cost curves and their start costs, read and checked."""

import numpy as np

from planner.families.power.data import Fleet, Segments, StartCosts
from planner.study.arrays import Flags, Floats, Ints
from planner.study.findings import Severity
from planner.study.records import Names, Records

_NEEDS_FUEL = "A Heat rate needs the price of a fuel.", "Give the generator a Fuel that the sheet Fuels lists."


def read_fleet(records: Records, fuels: Names, bus: Ints) -> Fleet:
    column, has_fuel = records.numbers, np.array(records.texts("Fuel"), dtype=str) != ""
    ramps = (np.where(np.isnan(column(side)), column("Ramp"), column(side)) for side in ("Ramp up", "Ramp down"))
    begins_cold = ~np.isnan(column("Start output")) & (column("Initially on") == 0)
    fleet = Fleet(
        names=records.names("Generator", "generator"),
        bus=bus,
        fuel=records.references("Fuel", fuels),
        fuel_names=tuple(records.texts("Fuel")),
        units=column("Units"),
        min_output=column("Min output"),
        max_output=column("Max output"),
        no_load_cost=column("No-load cost"),
        heat_rate=column("Heat rate"),
        start_cost=column("Start cost"),
        initially_on=column("Initially on"),
        initial_output=np.where(begins_cold, np.nan_to_num(column("Initial output")), column("Initial output")),
        hours_in_state=column("Hours in state"),
        min_up=column("Min up"),
        min_down=column("Min down"),
        ramp_up=next(ramps),
        ramp_down=next(ramps),
        start_output=column("Start output"),
        stop_output=column("Stop output"),
        energy_limit=column("Energy limit"),
        fast_start=records.flags("Fast start"),
        must_run=records.flags("Must run"),
    )
    records.forbid(
        fleet.min_output > fleet.max_output, "Min output", "Min output is above Max output.", "Correct one of them."
    )
    message, remedy = "More units are on than the generator has.", "Give a count of units, at most Units."
    records.forbid(fleet.initially_on > fleet.units, "Initially on", message, remedy)
    records.forbid(
        fleet.initial_output > fleet.initially_on * fleet.max_output,
        "Initial output",
        "Initial output is more than the units that are initially on can produce.",
        "Lower it, or raise Initially on.",
    )
    for heading in ("Start output", "Stop output"):
        records.forbid(column(heading) < fleet.min_output, heading, f"{heading} is below Min output.", "Raise it.")
    burns = fleet.heat_rate > 0
    if len(fuels) or np.isnan(column("Marginal cost")[burns]).any():
        records.forbid(burns & ~(has_fuel & bool(len(fuels))), "Heat rate", *_NEEDS_FUEL)
    elif burns.any():
        message = "The column Heat rate is not used, because there is no Fuels sheet."
        records.report(message, "Add one if it should count.", column="Heat rate", severity=Severity.WARNING)
    if records.has("Heat rate"):
        is_free = ~burns & np.isnan(column("Marginal cost")) & ~np.isnan(fleet.heat_rate)
        records.forbid(is_free, "Marginal cost", "Marginal cost is blank.", "Fill it in, or give a Heat rate.")
    is_resting = fleet.must_run & (fleet.initially_on < fleet.units) & (fleet.hours_in_state < fleet.min_down)
    message = "It must run, but a unit is off and has not rested for Min down."
    records.forbid(is_resting, "Must run", message, "Raise Initially on or Hours in state.")
    return fleet


def read_curves(records: Records, fleet: Fleet, marginal_cost: Floats) -> Segments:
    generator, rows, is_first, is_last = _in_order(records, fleet)
    end, heat = records.numbers("Up to")[rows], records.numbers("Heat rate")[rows]
    start = np.where(is_first, fleet.min_output[generator], np.roll(end, 1))
    message = "This is not above the point before it, which for the first row is Min output."
    _forbid(records, rows[end <= start], "Up to", message, "List each generator’s rows in rising order.")
    is_open = is_last & (np.abs(end - fleet.max_output[generator]) > 1e-9 * end)
    _forbid(records, rows[is_open], "Up to", "A curve must end at the generator’s Max output.", "Correct one of them.")
    _forbid(records, rows[(heat > 0) & (fleet.fuel[generator] < 0)], "Heat rate", *_NEEDS_FUEL)
    extra_cost = records.numbers("Marginal cost")[rows] - marginal_cost[generator]
    return Segments(generator, start, end, extra_cost, heat - fleet.heat_rate[generator])


def read_start_costs(records: Records, fleet: Fleet) -> StartCosts:
    generator, rows, is_first, _ = _in_order(records, fleet)
    hours, cost = records.numbers("Hours off")[rows], records.numbers("Cost")[rows]
    message, remedy = "This is not above the generator’s row before it.", "List its rows in rising order."
    _forbid(records, rows[~is_first & (hours <= np.roll(hours, 1))], "Hours off", message, remedy)
    is_cheaper = cost < np.where(is_first, fleet.start_cost[generator], np.roll(cost, 1))
    message = "A colder start cannot cost less than a warmer one, or than the Start cost in Generators."
    _forbid(records, rows[is_cheaper], "Cost", message, "Correct one of them.")
    return StartCosts(generator, hours, cost)


def _in_order(records: Records, fleet: Fleet) -> tuple[Ints, Ints, Flags, Flags]:
    """The rows gathered by generator: whose each is, its number, and whether it is that one's first and last."""
    owners = records.references("Generator", fleet.names)
    rows = np.flatnonzero(owners >= 0)
    rows = rows[np.argsort(owners[rows], kind="stable")]
    return owners[rows], rows, np.diff(owners[rows], prepend=-1) > 0, np.diff(owners[rows], append=len(fleet)) > 0


def _forbid(records: Records, rows: Ints, field: str, message: str, remedy: str) -> None:
    records.forbid(np.isin(np.arange(len(records)), rows), field, message, remedy)
