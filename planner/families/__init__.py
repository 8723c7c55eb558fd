"""The kinds of planning problem: each its sheets, checks, model and results. Internal."""

from planner.families.facility import FACILITY
from planner.families.family import Family
from planner.families.model import MODEL
from planner.families.power import POWER
from planner.families.spreadsheet import SPREADSHEET
from planner.families.transportation import TRANSPORTATION
from planner.study.tables import Study

FAMILIES: dict[str, Family] = {family.name: family for family in (FACILITY, TRANSPORTATION, POWER, MODEL)}
# Those that a planner starts from, with a template or a spreadsheet of their own.
PLANNING_FAMILIES = {name: family for name, family in FAMILIES.items() if not family.is_general}


def family_of(study: Study) -> Family:
    """A general model is stated either in tables or by a workbook's formulas."""
    return SPREADSHEET if study.workbook else FAMILIES[study.family]
