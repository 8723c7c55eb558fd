"""Which sites to open, and how large."""

from planner.families.facility import sheets
from planner.families.facility.data import read_facility
from planner.families.family import Family

FACILITY = Family(
    name="facility",
    question="Which sites to open, and how large",
    own_sheets=sheets.SHEETS,
    own_settings=sheets.SETTINGS,
    uncertain=(
        (sheets.DEMAND, "customer"),
        (sheets.PRICE, "customer"),
        (sheets.AVAILABLE, "site"),
        (sheets.LANE_COST_FACTOR, ""),
    ),
    read=read_facility,
    shortage="shortage",
    unit="",
    infeasibility_remedy="Add capacity or lanes, ease the limits on sites, or give customers a Shortage cost.",
)
