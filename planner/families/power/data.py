"""The power family's data, read and checked."""

from dataclasses import dataclass

import numpy as np

from planner.families.periods import read_periods
from planner.families.power import sheets
from planner.study.arrays import Flags, Floats
from planner.study.findings import Finding
from planner.study.records import Names, Records, Settings
from planner.study.tables import Study
from planner.uncertainty.sets import Outages
from planner.uncertainty.sheets.columns import with_period_values
from planner.uncertainty.values import Quantity, ValueSpace, per_period


@dataclass(frozen=True)
class PowerData:
    space: ValueSpace
    outages: Outages
    generators: Names
    units: Floats
    min_output: Floats
    max_output: Floats
    no_load_cost: Floats
    start_cost: Floats
    initially_on: Floats
    # NaN where it is not given.
    initial_output: Floats
    hours_in_state: Floats
    min_up: Floats
    min_down: Floats
    ramp: Floats
    fast_start: Flags
    hours: Floats
    reserve: float
    # NaN where all load must be served.
    shortage_cost: float


def read_power(study: Study, settings: Settings, findings: list[Finding]) -> PowerData:
    generators, period_records = (Records(study, sheets.GENERATORS, findings), Records(study, sheets.PERIODS, findings))
    names, periods = generators.names("Generator", "generator"), read_periods(period_records)
    system_wide = (sheets.DEMAND, sheets.WIND, sheets.SOLAR)
    space = ValueSpace(
        [
            *(Quantity(field, period_records.numbers(field.name)[None, :]) for field in system_wide),
            Quantity(sheets.AVAILABLE, np.ones((len(names), len(periods))), names),
            Quantity(
                sheets.MARGINAL_COST, per_period(generators.numbers("Marginal cost"), periods), names, is_cost=True
            ),
        ],
        periods,
    )
    data = PowerData(
        space=with_period_values(space, period_records),
        outages=Outages(space.indices("Available"), int(settings.number("Generator outages")), "generator"),
        generators=names,
        units=generators.numbers("Units"),
        min_output=generators.numbers("Min output"),
        max_output=generators.numbers("Max output"),
        no_load_cost=generators.numbers("No-load cost"),
        start_cost=generators.numbers("Start cost"),
        initially_on=generators.numbers("Initially on"),
        initial_output=generators.numbers("Initial output"),
        hours_in_state=generators.numbers("Hours in state"),
        min_up=generators.numbers("Min up"),
        min_down=generators.numbers("Min down"),
        ramp=generators.numbers("Ramp"),
        fast_start=generators.flags("Fast start"),
        hours=period_records.numbers("Hours"),
        reserve=settings.number("Reserve"),
        shortage_cost=settings.number("Shortage cost"),
    )
    generators.forbid(
        data.min_output > data.max_output, "Min output", "Min output is above Max output.", "Correct one of them."
    )
    generators.forbid(
        data.initially_on > data.units,
        "Initially on",
        "More units are on than the generator has.",
        "Give a count of units, at most Units.",
    )
    generators.forbid(
        data.initial_output > data.initially_on * data.max_output,
        "Initial output",
        "Initial output is more than the units that are initially on can produce.",
        "Lower it, or raise Initially on.",
    )
    return data
