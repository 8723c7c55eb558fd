"""Sheets of places."""

from dataclasses import dataclass

from planner.families.cities import located
from planner.families.geography import Places
from planner.families.network.sheets import COST_PER_KM
from planner.study.records import Records, Settings


@dataclass(frozen=True)
class PlaceSheet:
    """A sheet of places, with its records kept for findings."""

    records: Records
    places: Places


def read_places(records: Records, settings: Settings, *, needs_distances: bool = False) -> PlaceSheet:
    field = records.sheet.fields[0]
    is_needed = needs_distances or settings.is_given(COST_PER_KM.name)
    names = records.names(field.name, field.noun)
    return PlaceSheet(records, Places(names, *located(records, field.name, is_needed=is_needed)))
