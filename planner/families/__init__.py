"""The kinds of planning problem: each its sheets, checks, model and results. Internal."""

from planner.families.facility import FACILITY
from planner.families.family import Family
from planner.families.model import MODEL
from planner.families.power import POWER
from planner.families.transportation import TRANSPORTATION

FAMILIES: dict[str, Family] = {family.name: family for family in (FACILITY, TRANSPORTATION, POWER, MODEL)}
# Those that a planner starts from, with a template or a spreadsheet of their own.
PLANNING_FAMILIES = {name: family for name, family in FAMILIES.items() if not family.is_general}
