"""A Solver model's own sheet."""

from planner.families.spreadsheet import marking
from planner.families.spreadsheet.data import SpreadsheetData, SpreadsheetOperations
from planner.families.spreadsheet.equations import ALLOW_SHORTFALL, LET_WAIT
from planner.families.spreadsheet.marked import MarkedWorkbook, Role
from planner.families.spreadsheet.sheets import CHANGED, COMPARE_SAVED
from planner.families.spreadsheet.translation import MAKE_CERTAIN
from planner.formulas.book import Position, Region, region_at
