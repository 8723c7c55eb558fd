"""Which units to run."""

from planner.families.family import Family
from planner.families.power.data import read_power
from planner.families.power.sheets import SETTINGS, SHEETS

POWER = Family(
    name="power",
    question="Which units to run",
    own_sheets=SHEETS,
    own_settings=SETTINGS,
    uncertain=("Demand", "Wind", "Solar", "Available: <generator>", "Marginal cost: <generator>"),
    read=read_power,
    shortage="load shed",
    unit="MWh",
    infeasibility_remedy="Add units, ease Reserve, Ramp and the minimum times, or set a Shortage cost.",
)
