"""What to book on each lane."""

from planner.families.family import Family
from planner.families.transportation.data import read_transportation
from planner.families.transportation.sheets import SETTINGS, SHEETS

TRANSPORTATION = Family(
    name="transportation",
    question="What to book on each lane",
    own_sheets=SHEETS,
    own_settings=SETTINGS,
    uncertain=("Demand: <destination>", "Spot price: <destination>", "Capacity: <supplier>", "Available: <supplier>"),
    read=read_transportation,
    shortage="spot purchases",
    unit="",
    infeasibility_remedy="Add supply or lanes, ease the limits on Storage, Unloading and Minimum, "
    "or give destinations a Spot price.",
)
