"""Which sites to open, and how large."""

from planner.families.facility.data import read_facility
from planner.families.facility.sheets import SETTINGS, SHEETS
from planner.families.family import Family

FACILITY = Family(
    name="facility",
    question="Which sites to open, and how large",
    own_sheets=SHEETS,
    own_settings=SETTINGS,
    uncertain=("Demand: <customer>", "Price: <customer>", "Available: <site>", "Lane cost factor"),
    read=read_facility,
    shortage="shortage",
    unit="",
    infeasibility_remedy="Add capacity or lanes, ease the limits on sites, or give customers a Shortage cost.",
)
