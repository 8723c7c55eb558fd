"""Applying a mapping: from the cells of the files to a study's tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from planner.families import FAMILIES
from planner.families.family import Family
from planner.families.network.sheets import COSTS
from planner.files.formats.grid import CellGrid
from planner.files.reading.assembling import Piece, assemble
from planner.files.reading.blocks import Block, block_of, whole_sheet
from planner.files.reading.calculating import calculated, calculated_matrix, with_column
from planner.files.reading.context import Context, Source
from planner.files.reading.ledger import Entry, findings_of, unused_in, used_in
from planner.files.reading.lists import find_header, match_headings
from planner.files.reading.locating import found_again
from planner.files.reading.matrices import find_matrix
from planner.files.reading.shaping import headed, is_nameless, rearranged
from planner.study.findings import Finding, InputError, Severity, refusal
from planner.study.provenance import Provenance, fingerprints
from planner.study.recipe import Part, Recipe, Shape
from planner.study.schema import Sheet
from planner.study.tables import Study, Table
from planner.study.wording import listing

_POINT_AGAIN = "Point it out again with File > Import."


@dataclass(frozen=True)
class Reading:
    grids: Sequence[CellGrid]
    # With its parts where they were found.
    recipe: Recipe
    tables: dict[str, Table]
    remarks: list[Finding]
    sources: list[Source]

    @cached_property
    def used(self) -> list[Entry]:
        return used_in(self.recipe, self.sources)

    @cached_property
    def unused(self) -> list[Entry]:
        return unused_in(self.recipe, self.grids, self.sources)

    @property
    def is_doubtful(self) -> bool:
        """Whether anything is guessed, or left out, that the planner has not agreed to."""
        if self.recipe.is_from_format_1:
            return False
        return any(part.guesses for part in self.recipe.parts) or any(entry.doubt for entry in self.unused)

    def study(self, name: str, provenance: Provenance) -> Study:
        guessed = self.used if any(part.guesses for part in self.recipe.parts) else []
        remarks = (*findings_of(self.recipe, self.grids, [*guessed, *self.unused], self.tables), *self.remarks)
        provenance = replace(provenance, fingerprints=fingerprints(self.tables))
        return Study(name, self.recipe.family, self.tables, provenance, remarks)


def applied(recipe: Recipe, grids: Sequence[CellGrid]) -> Reading:
    family, parts = FAMILIES[recipe.family], list(recipe.parts)
    sheets, remarks, pieces, lookups = {sheet.name: sheet for sheet in family.sheets}, [], [], []
    homes: dict[object, object] = {}
    for number, part in enumerate(recipe.parts):
        found = found_again(part, grids)
        if found and part.shape:
            # A block that is gone must not be taken for a like one that another part reads.
            was = (part.file_name, part.sheet, part.island)
            found = (
                found if homes.setdefault((found[0], found[1].island, part.shape.is_whole_sheet), was) == was else None
            )
        parts[number] = found[1] if found else part
        if not part.role:
            continue
        if found is None and part.shape and part.shape.is_whole_sheet:
            # The checks say if it cannot be done without.
            message = f"The sheet {part.sheet}, which held {part.role}, is gone."
            remarks.append(Finding(Severity.WARNING, message, "If it has a new name, point it out with File > Import."))
            continue
        try:
            if found is None:
                raise refusal(f"It was at {part.area}, and is not there.", _POINT_AGAIN)
            piece, looked_up = _piece(*found, sheets[part.role], family, grids)
        except InputError as error:
            message = f"The block that holds {part.role} cannot be read. {error.findings[0].message}"
            remarks.append(Finding(Severity.ERROR, message, error.findings[0].remedy, parts[number].sheet))
            continue
        pieces.append(replace(piece, number=number))
        lookups += [Source(number, part.role, name, block) for name, block in looked_up if block.rows]
    context = assemble(family, pieces)
    located = replace(recipe, parts=tuple(parts))
    return Reading(grids, located, context.tables, remarks + context.remarks, context.sources + lookups)


def shaped(grid: CellGrid, part: Part, family: Family) -> Block:
    """The part's rows under the headings that its columns and formulas speak of."""
    block, shape = _cells_of(grid, part), part.shape
    sheet = next((each for each in family.sheets if each.name == part.role), None)
    if shape is None:
        return block
    if shape.header_rows is not None:
        block = headed(block, shape)[0]
    elif sheet is COSTS:
        block = find_matrix(block, Context(family, ""))
    elif sheet:
        block = find_header(block, sheet, Context(family, ""))[0]
    return rearranged(block, shape)


def _cells_of(grid: CellGrid, part: Part) -> Block:
    block = whole_sheet(grid) if part.shape and part.shape.is_whole_sheet else block_of(grid, part.area)
    if not block.rows:
        raise refusal(f"It was at {part.area}, and is not there.", _POINT_AGAIN)
    return block.transposed() if part.is_transposed else block


def _piece(
    grid: CellGrid, part: Part, sheet: Sheet, family: Family, grids: Sequence[CellGrid]
) -> tuple[Piece, list[tuple[str, Block]]]:
    """Also the ranges that each field's formula looks up."""
    shape = part.shape or Shape()
    title = grid.title if shape.is_whole_sheet else part.title or grid.title * (sheet is COSTS and bool(part.shape))
    if shape.header_rows is None and not (part.columns or shape.formulas):
        return Piece(_cells_of(grid, part), sheet, title, None, shape), []
    block, chosen, looked_up = shaped(grid, part, family), dict(part.columns), []
    if missing := [f"“{heading}”" for heading, name in chosen.items() if name and heading not in block.texts(0)]:
        raise refusal(f"It no longer has {listing(missing)}.", "Match its columns again with File > Import.")
    if sheet is COSTS:
        for name, formula in shape.formulas.items():
            block, ranges = calculated_matrix(formula, block, grids)
            looked_up += [(name, each) for each in ranges]
        corner = block.texts(0)[0]
        block = replace(block, rows=[["From" if is_nameless(corner) else corner, *block.rows[0][1:]], *block.rows[1:]])
        return Piece(block, sheet, title, chosen, shape), looked_up
    if part.shape and shape.header_rows is not None:
        # An open-ended sheet's other columns go by their headings, where those name a quantity and an item.
        chosen |= {text: "" for text in block.texts(0) if text not in chosen and not (sheet.open_ended and ":" in text)}
    if shape.header_rows is None:
        found = match_headings(block.texts(0), sheet, Context(family, "")).items()
        chosen = {block.texts(0)[at]: each.text for at, each in found if each.text not in chosen.values()} | chosen
    plain, formulas = block, dict(shape.formulas)
    for name in (name for name in shape.formulas if shape.pivot and shape.pivot.prefix == f"{name}: "):
        # It is for every item of the quantity.
        items = {text: text for text in block.texts(0) if text.startswith(f"{name}: ")}
        chosen, formulas = chosen | items, dict.fromkeys(items, formulas.pop(name)) | formulas
    for name, formula in formulas.items():
        own = next((heading for heading, field in chosen.items() if field == name), "")
        made = calculated(formula, plain, grids, own)
        text = formula.strip()
        heading = text if text.startswith("=") else f"= [{own}] {text}" if own else f"= {text}"
        while heading in block.texts(0):
            heading += " ·"
        block = with_column(block, heading := " ".join(heading.split()), made)
        chosen |= ({own: ""} if own else {}) | {heading: name}
        looked_up += [(name, each) for each in made.looked_up]
    return Piece(block, sheet, title, chosen, shape), looked_up
