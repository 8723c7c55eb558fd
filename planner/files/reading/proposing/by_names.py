"""A mapping for sheets that each hold one table, and go by our own names or by other words for them."""

from collections.abc import Sequence
from dataclasses import replace

from planner.families import FAMILIES, PLANNING_FAMILIES
from planner.families.family import Family
from planner.families.network.sheets import COSTS
from planner.files.formats.grid import CellGrid
from planner.files.reading.blocks import Block, extent_of, islands_of, whole_sheet
from planner.files.reading.ledger import is_aside
from planner.files.reading.roles import SheetRole, role_of, stated_problem
from planner.files.reading.vocabulary import match_fields
from planner.study.recipe import Part, Recipe, Shape
from planner.study.schema import fold

_AS_TRANSPORT = {"Sites": "Suppliers", "Customers": "Destinations", "Lanes": "Lanes", "Costs": "Costs"}
_IN_BOTH = {"Site", "Capacity", "Customer", "Demand", "From", "To", "Cost", "Latitude", "Longitude", "City", "Country"}


def stated_family(grids: Sequence[CellGrid]) -> str:
    stated = fold(stated_problem([(whole_sheet(grid), grid.title) for grid in grids]))
    return stated if stated in FAMILIES else ""


def sheet_part(grid: CellGrid, role: SheetRole) -> Part:
    area, guesses = extent_of(grid), {} if role.named else {"": "its columns fit, though its name says nothing"}
    shape = Shape(None, is_whole_sheet=True)
    return Part(grid.file_name, grid.title, area, area, "", (), role.sheet.name, False, {}, shape, guesses)


def with_new_sheets(recipe: Recipe, grids: Sequence[CellGrid]) -> Recipe:
    """A sheet that has come since, under our own name for a table that the mapping lacks, needs no question."""
    family, parts = FAMILIES[recipe.family], list(recipe.parts)
    known = {part.sheet for part in parts} | {label.partition(": ")[0] for label in recipe.ignored or ()}
    for grid in (grid for grid in grids if grid.title not in known and not recipe.is_from_format_1):
        role = role_of(whole_sheet(grid), grid.title, family)
        if (
            role
            and role.named == 2
            and role.sheet not in family.own_sheets
            and all(each.role != role.sheet.name for each in parts)
        ):
            parts.append(sheet_part(grid, role))
    return replace(recipe, parts=tuple(parts))


def by_names(grids: Sequence[CellGrid], stated: str) -> Recipe | None:
    """`stated` is the family, if it is known."""
    grids = [grid for grid in grids if not is_aside(grid)]
    candidates = [FAMILIES[stated]] if stated else list(PLANNING_FAMILIES.values())
    roles = {family: [role_of(whole_sheet(grid), grid.title, family) for grid in grids] for family in candidates}
    family = max(roles, key=lambda each: _weight(each, [role for role in roles[each] if role]))
    found = {grid: role for grid, role in zip(grids, roles[family], strict=True) if role}
    taken = {role.sheet.name for role in found.values() if role.sheet in family.own_sheets}
    is_free_form = not any(role.named for role in found.values()) and any(len(islands_of(grid)) > 1 for grid in grids)
    if not taken or is_free_form or (not stated and not taken & {family.own_sheets[0].name, COSTS.name}):
        return None
    # Where two sheets give the same figures, the one with the surer name counts.
    kept = {grid: role for grid, role in found.items() if not any(_outranks(other, role) for other in found.values())}
    parts = tuple(sheet_part(grid, role) for grid, role in kept.items())
    if (
        not stated
        and family.name == "facility"
        and all(_is_plain_transport(whole_sheet(grid), role) for grid, role in kept.items())
    ):
        return Recipe("transportation", tuple(replace(part, role=_AS_TRANSPORT[part.role]) for part in parts))
    return Recipe(family.name, parts)


def _is_plain_transport(block: Block, role: SheetRole) -> bool:
    """With no cost of opening anything, there are no sites to choose."""
    if role.sheet is COSTS:
        labels = [cell for row in block.rows for cell in row[:3] if isinstance(cell, str)]
        labels += [cell for row in block.rows[:30] for cell in row if isinstance(cell, str)]
        figures = (field for sheet in FAMILIES["facility"].main_sheets for field in sheet.fields)
        return not match_fields(labels, (field for field in figures if field.name not in _IN_BOTH))
    is_ours = role.named == 2 and role.sheet.name == "Sites"
    return role.sheet.name in _AS_TRANSPORT and role.fields <= _IN_BOTH and not is_ours


def _weight(family: Family, roles: list[SheetRole]) -> int:
    """Extensions count only for a family whose first sheet goes by its own name."""
    is_plain = any(role.named == 2 and role.sheet is family.own_sheets[0] for role in roles)
    return sum(
        role.weight for role in roles if role.sheet in family.own_sheets and (is_plain or not role.sheet.is_extension)
    )


def _outranks(one: SheetRole, other: SheetRole) -> bool:
    alternatives = ({"Lanes", "Costs"}, {"Scenarios", "Tree"})
    is_rival = one.sheet is other.sheet or {one.sheet.name, other.sheet.name} in alternatives
    adds_figures = (
        bool(one.sheet.defines) and one.sheet is other.sheet and len(one.fields & other.fields) <= 1 < len(other.fields)
    )
    return is_rival and one.named > other.named and not (adds_figures and other.named)
