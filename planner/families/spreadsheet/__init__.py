"""The Solver model of a planner's own workbook, as a general model."""

from dataclasses import replace

from planner.families.model import MODEL
from planner.families.spreadsheet import sheets
from planner.families.spreadsheet.data import read_spreadsheet_model
from planner.families.spreadsheet.equations import warn_of_rigid_equations

SPREADSHEET = replace(
    MODEL,
    question="What to decide today, in your own Solver model",
    own_sheets=sheets.SHEETS,
    own_settings=sheets.SETTINGS,
    read=read_spreadsheet_model,
    review=warn_of_rigid_equations,
    infeasibility_remedy="On the Data page, let decisions wait, or allow a shortfall.",
)
