"""What to book on each lane."""

from planner.families.family import Family
from planner.families.transportation import sheets
from planner.families.transportation.data import read_transportation

TRANSPORTATION = Family(
    name="transportation",
    question="What to book on each lane",
    own_sheets=sheets.SHEETS,
    own_settings=sheets.SETTINGS,
    uncertain=(
        (sheets.DEMAND, "destination"),
        (sheets.SPOT_PRICE, "destination"),
        (sheets.CAPACITY, "supplier"),
        (sheets.AVAILABLE, "supplier"),
    ),
    read=read_transportation,
    shortage="spot purchases",
    unit="",
    infeasibility_remedy="Add supply or lanes, ease the limits on Storage, Unloading and Minimum, "
    "or give destinations a Spot price.",
)
