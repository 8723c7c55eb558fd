"""Checking and editing a study, and its family's pictures."""

from planner.checking.current_plan import value_of
from planner.checking.descriptions import describe_limit, describe_uncertainty
from planner.checking.limits import read_limits
from planner.checking.problem import Checked, Problem, Sources, check_study
from planner.checking.renaming import following_renames
from planner.checking.suggestions import with_demand_ranges
from planner.families import FAMILIES, PLANNING_FAMILIES, family_of
from planner.families.family import Family, Listing, Operations
from planner.families.geography import Network
from planner.families.pictures import SERIES, Dots, Map, Picture, Profile, Ranking, Style, Timetable
from planner.families.world import frame_of, outlines, positions
from planner.files.reading.numbers import as_number
from planner.files.typing_in import (
    clipboard_html,
    clipboard_rows,
    clipboard_text,
    typed_number,
    with_pasted,
    with_texts,
)
