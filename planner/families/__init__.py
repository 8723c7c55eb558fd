"""The kinds of planning problem: each its sheets, checks, model and results. Internal."""

from planner.families.facility import FACILITY
from planner.families.family import FAMILIES, PLANNING_FAMILIES, Family, register
from planner.families.model import MODEL
from planner.families.power import POWER
from planner.families.spreadsheet import SPREADSHEET
from planner.families.transportation import TRANSPORTATION
from planner.study.tables import Study

__all__ = ["FAMILIES", "PLANNING_FAMILIES", "family_of"]

for _each in (FACILITY, TRANSPORTATION, POWER, MODEL):
    register(_each)


def family_of(study: Study) -> Family:
    """A general model is stated either in tables or by a workbook's formulas."""
    return SPREADSHEET if study.workbook else FAMILIES[study.family]
