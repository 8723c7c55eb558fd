"""Proposing what each block of a free-form sheet is, and finding those blocks again in next month's file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from planner.families import FAMILIES, PLANNING_FAMILIES
from planner.families.family import Family
from planner.families.network.sheets import COSTS
from planner.files.formats.grid import CellGrid
from planner.files.reading.assembling import Piece
from planner.files.reading.blocks import Block, Island, block_of, islands_of
from planner.files.reading.context import Context
from planner.files.reading.lists import find_header, match_headings
from planner.files.reading.numbers import NO_LANE, as_number
from planner.files.reading.roles import role_of
from planner.files.reading.units import CURRENCY
from planner.files.reading.vocabulary import TOTAL, fit_of_sheet, match_fields
from planner.study.findings import Finding, Severity
from planner.study.recipe import Area, Part, Recipe
from planner.study.schema import Field, Kind, Sheet, fold
from planner.study.tables import Cell, cell_text
from planner.study.wording import listing

_SOLUTION = re.compile(
    r"shipment|shipped|solution|result|flow|decision|allocation|optimal|plan\b|output|quantit|volume", re.IGNORECASE
)
_MONEY = re.compile(rf"cost|rate|price|tariff|freight|(?<![a-z])({CURRENCY})(?![a-z])", re.IGNORECASE)
_FIGURE = Field("", Kind.NUMBER, "", required=True)
# Beyond this a sheet is not blocks but confetti, which the planner outlines better than we can.
_MOST_ISLANDS = 40


def propose(grids: Sequence[CellGrid], family_name: str = "") -> Recipe:
    """For every block found, its likeliest role, or none. With no family given, the one that explains most."""
    found = [(grid, island) for grid in grids for island in _islands(grid)]
    recipes = [_propose(found, family) for family in PLANNING_FAMILIES.values() if family_name in ("", family.name)]
    return max(
        recipes, key=lambda recipe: sum(1 + sum(map(bool, part.columns.values())) for part in recipe.parts if part.role)
    )


def part_at(
    grid: CellGrid, area: Area, family: Family, role: str | None = None, is_transposed: bool | None = None
) -> Part:
    """A part for cells that the planner chose, with a proposal for whatever they did not."""
    around = next((each for each in _islands(grid) if each.area.overlaps(area)), Island(area, ""))
    block, title = block_of(grid, area), around.title or grid.title
    sheets = {sheet.name: sheet for sheet in family.sheets}
    sheet = (
        (sheets.get(role) if role is not None else _likeliest(block, title, family, has_title=bool(around.title)))
        if block.rows
        else None
    )
    if is_transposed is None:
        is_transposed = sheet is not None and sheet is not COSTS and _runs_across(block, sheet, family)
    block = block.transposed() if is_transposed else block
    columns = _matches(block, title, sheet, family) if sheet and sheet is not COSTS else {}
    corner = tuple(block_of(grid, around.area).texts(0)[:12]) if block.rows else ()
    return Part(
        grid.file_name,
        grid.title,
        area,
        around.area,
        around.title,
        corner,
        sheet.name if sheet else "",
        is_transposed,
        columns,
    )


def relocated(recipe: Recipe, grids: Sequence[CellGrid]) -> Recipe:
    """The recipe's parts where they now lie, and any new block as a part that is not used."""
    family, candidates = FAMILIES[recipe.family], [(grid, island) for grid in grids for island in _islands(grid)]
    parts, used = [], set()
    for part in recipe.parts:
        if found := _found_again(part, candidates):
            used.add(found)
            moved = part_at(
                found[0], part.area.moved(part.island, found[1].area), family, part.role, part.is_transposed
            )
            parts.append(
                replace(moved, columns={text: part.columns.get(text, name) for text, name in moved.columns.items()})
            )
    new = (part_at(grid, island.area, family, "") for grid, island in candidates if (grid, island) not in used)
    return Recipe(recipe.family, (*parts, *new))


def _found_again(part: Part, candidates: list[tuple[CellGrid, Island]]) -> tuple[CellGrid, Island] | None:
    found = max(candidates, key=lambda each: _likeness(part, *each), default=None)
    return found if found and _likeness(part, *found)[0] else None


def pieces_by_recipe(recipe: Recipe, grids: Sequence[CellGrid], remarks: list[Finding]) -> list[Piece]:
    sheets = {sheet.name: sheet for sheet in FAMILIES[recipe.family].sheets}
    candidates = [(grid, island) for grid in grids for island in _islands(grid)]
    pieces, used = [], set()
    for part in (part for part in recipe.parts if part.role):
        found = _found_again(part, candidates)
        block = block_of(found[0], part.area.moved(part.island, found[1].area)) if found else None
        if found is None or block is None or not block.rows:
            message = f"The block that holds {part.role}, which was at {part.area}, is not there."
            remarks.append(Finding(Severity.ERROR, message, "Point it out again with File > Import.", part.sheet))
            continue
        used.add(found)
        block = block.transposed() if part.is_transposed else block
        if missing := [
            f"“{heading}”" for heading, field in part.columns.items() if field and heading not in block.texts(0)
        ]:
            message = f"The block that holds {part.role} no longer has {listing(missing)}."
            remarks.append(
                Finding(Severity.ERROR, message, "Match its columns again with File > Import.", found[0].title)
            )
        pieces.append(Piece(block, sheets[part.role], found[1].title, part.columns))
    for grid, island in candidates:
        if (grid, island) not in used:
            is_known = any(_likeness(part, grid, island)[0] for part in recipe.parts if not part.role)
            # A second table of costs may be the one that was meant.
            is_known = is_known and not _MONEY.search(island.title)
            remedy = "" if is_known else "Give it a role with File > Import if it should count."
            severity = Severity.NOTE if is_known else Severity.WARNING
            remarks.append(
                Finding(severity, "This block is not used.", remedy, grid.title, str(island.area), island.title)
            )
    return pieces


_FOUND: WeakKeyDictionary[CellGrid, list[Island]] = WeakKeyDictionary()


def _islands(grid: CellGrid) -> list[Island]:
    if grid not in _FOUND:
        _FOUND[grid] = islands_of(grid)
    islands = _FOUND[grid]
    if 0 < len(islands) <= _MOST_ISLANDS:
        return islands
    whole = block_of(grid)
    return [
        Island(Area(whole.row_numbers[0], whole.column_numbers[0], whole.row_numbers[-1], whole.column_numbers[-1]), "")
    ]


def _likeness(part: Part, grid: CellGrid, island: Island) -> tuple[bool, bool, float, bool, bool, int]:
    """Whether it could be the same block, and then how well: by title, first row, sheet, file and position."""
    first_row = block_of(grid, replace(island.area, bottom=island.area.top)).texts(0)[:12]
    shared = len(set(first_row) & set(part.first_row)) / max(1, len(set(part.first_row)))
    has_title = fold(island.title) == fold(part.title)
    is_in_place = grid.title == part.sheet and (island.area.top, island.area.left) == (
        part.island.top,
        part.island.left,
    )
    could_be = (has_title and (bool(part.title) or is_in_place)) or (shared > 0.5 and (has_title or is_in_place))
    distance = abs(island.area.top - part.island.top) + abs(island.area.left - part.island.left)
    return could_be, has_title, shared, grid.title == part.sheet, grid.file_name == part.file_name, -distance


def _propose(found: list[tuple[CellGrid, Island]], family: Family) -> Recipe:
    parts = [part_at(grid, island.area, family) for grid, island in found]
    matrices = [at for at, part in enumerate(parts) if part.role == COSTS.name]

    def speaks_of_cost(at: int) -> tuple[int, bool]:
        texts = (parts[at].title, parts[at].sheet)
        return max(fit_of_sheet(text, COSTS) for text in texts), bool(
            _MONEY.search(" ".join((texts[0], *parts[at].first_row[:1])))
        )

    costs = max(matrices, key=speaks_of_cost, default=None)
    for at in matrices:
        if at != costs:
            parts[at] = replace(parts[at], role="")
    if costs is not None:
        matrix = block_of(found[costs][0], parts[costs].area)
        sides = [set(map(fold, each.texts(0)[1:])) for each in (matrix, matrix.transposed())]
        for at, (grid, island) in enumerate(found):
            # A list of the matrix's names that nothing else explains is the kind of place that is still missing.
            block = block_of(grid, island.area)
            lacking = [sheet.name for sheet in family.main_sheets if all(part.role != sheet.name for part in parts)]
            if len(lacking) == 1 and not parts[at].role and at not in matrices and not _SOLUTION.search(island.title):
                for is_across in (False, True):
                    names = set(map(fold, (block if is_across else block.transposed()).texts(0)[1:]))
                    if any(len(names & side) > len(side) / 2 for side in sides):
                        parts[at] = part_at(grid, island.area, family, lacking[0], is_across)
    return Recipe(family.name, tuple(parts))


def _likeliest(block: Block, title: str, family: Family, *, has_title: bool) -> Sheet | None:
    if has_title and _SOLUTION.search(title) and not any(fit_of_sheet(title, sheet) for sheet in family.sheets):
        return None
    role = role_of(block, title, family) or role_of(block, cell_text(block.rows[0][0]), family)
    body = [cell for row in block.rows[1:] for cell in row[1:] if cell is not None]
    is_matrix = len(block.rows) > 2 and len(block.column_numbers) > 2 and sum(map(_is_cost, body)) >= 0.9 * len(body)
    if role and (not is_matrix or role.sheet is COSTS or len(role.fields) > 2):
        return role.sheet
    return COSTS if is_matrix and COSTS in family.sheets else role.sheet if role else None


def _is_cost(cell: Cell) -> bool:
    return not isinstance(as_number(cell, _FIGURE, "."), str) or cell_text(cell).casefold() in NO_LANE


def _runs_across(block: Block, sheet: Sheet, family: Family) -> bool:
    header, fits = find_header(block, sheet, Context(family, ""))
    return header.is_transposed if fits else len(block.column_numbers) > len(block.rows)


def _matches(block: Block, title: str, sheet: Sheet, family: Family) -> dict[str, str]:
    """In a list of places the first column is the name, and a lone column of figures is the one most needed."""
    texts = block.texts(0)
    matched = {at: each.text for at, each in match_headings(texts, sheet, Context(family, "")).items()}
    if sheet in family.main_sheets and sheet.defines:
        if sheet.fields[0].name not in matched.values():
            matched[0] = sheet.fields[0].name
        figures = [at for at in range(len(texts)) if at not in matched and not TOTAL.fullmatch(texts[at])]
        if len(figures) == 1 and len(matched) == 1:
            titled = match_fields([title], sheet.fields[1:])
            usual = sheet.field("Demand") or sheet.field("Capacity")
            if field := titled[0][0] if titled else usual:
                matched[figures[0]] = field.name
    # An open-ended sheet's other columns may name items, which are known only once everything is read.
    return {text: matched.get(at, "") for at, text in enumerate(texts) if at in matched or not sheet.open_ended}
