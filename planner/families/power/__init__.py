"""Which units to run."""

from planner.families.family import Family
from planner.families.power import sheets
from planner.families.power.data import read_power

POWER = Family(
    name="power",
    question="Which units to run",
    own_sheets=sheets.SHEETS,
    own_settings=sheets.SETTINGS,
    uncertain=(
        (sheets.DEMAND, ""),
        (sheets.WIND, ""),
        (sheets.SOLAR, ""),
        (sheets.AVAILABLE, "generator"),
        (sheets.MARGINAL_COST, "generator"),
    ),
    read=read_power,
    shortage="load shed",
    unit="MWh",
    infeasibility_remedy="Add units, ease Reserve, Ramp and the minimum times, or set a Shortage cost.",
)
