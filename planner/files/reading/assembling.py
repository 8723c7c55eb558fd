"""From blocks whose roles are known to a study's tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from planner.families.family import Family
from planner.families.network.sheets import COSTS
from planner.files.reading.blocks import Block
from planner.files.reading.combining import combine
from planner.files.reading.context import Context
from planner.files.reading.lists import (
    find_header,
    match_headings,
    note_position,
    read_list,
    warn_of_scale,
    with_settings_header,
)
from planner.files.reading.matrices import find_matrix, read_matrix
from planner.files.reading.numbers import decimal_mark
from planner.files.reading.scenario_forms import read_other_form
from planner.files.reading.units import clashes, mentions_scale
from planner.files.reading.vocabulary import COMMENT
from planner.study.findings import Finding, Severity
from planner.study.recipe import Shape
from planner.study.schema import SETTINGS, Sheet, fold
from planner.study.tables import Cell, Table, cell_text
from planner.study.wording import counted
from planner.uncertainty.sheets.schema import SCENARIOS


@dataclass(frozen=True)
class Piece:
    block: Block
    sheet: Sheet
    title: str
    # The planner's match for its headings. Without one, its header is looked for too.
    chosen: Mapping[str, str] | None = None
    shape: Shape = field(default_factory=Shape)
    # Its part's place in the recipe.
    number: int = 0


def assemble(family: Family, pieces: Sequence[Piece]) -> Context:
    """In the family's order of sheets, so that names are known before anything refers to them."""
    context = Context(family, decimal_mark(cell for piece in pieces for cell in _outside_comments(piece.block)))
    for grid in dict.fromkeys(piece.block.grid for piece in pieces):
        if grid.assumption:
            remedy = "If names look wrong, save it as CSV UTF-8."
            context.remarks.append(Finding(Severity.WARNING, grid.assumption, remedy, grid.file_name))
    for piece in sorted(pieces, key=lambda piece: (piece.shape.is_added, family.sheets.index(piece.sheet))):
        context.part = piece.number
        for table in _read(piece, context):
            combine(table, piece.shape, context)
    _even_out_probabilities(context)
    for clash in clashes(context.units):
        message = f"The headers mix units, which are not converted: {clash}."
        context.remarks.append(Finding(Severity.WARNING, message, "Convert the figures to one unit."))
    context.tables = {sheet.name: context.tables[sheet.name] for sheet in family.sheets if sheet.name in context.tables}
    return context


def _outside_comments(block: Block) -> Iterator[Cell]:
    comments = {
        at
        for row in block.rows[:30]
        for at, cell in enumerate(row)
        if isinstance(cell, str) and COMMENT.fullmatch(cell)
    }
    return (cell for row in block.rows for at, cell in enumerate(row) if isinstance(cell, str) and at not in comments)


def _read(piece: Piece, context: Context) -> list[Table]:
    whole, sheet = piece.block, piece.sheet
    if sheet is not COSTS and mentions_scale(piece.title) and not piece.shape.formulas:
        warn_of_scale(whole, sheet.name, piece.title, context)
    if sheet is COSTS:
        block = find_matrix(whole, context) if piece.chosen is None else whole
        if piece.chosen is None:
            note_position(whole, block, sheet.name, context)
        return read_matrix(block, piece.title, context)
    if sheet is SCENARIOS and not piece.shape.pivot and (table := read_other_form(whole, context)):
        context.record(sheet.name, sheet.name, whole)
        return [table]
    block, fits = (
        find_header(whole, sheet, context)
        if piece.chosen is None
        else (whole, len(match_headings(whole.texts(0), sheet, context)))
    )
    if sheet is SETTINGS and fits < len(SETTINGS.fields):
        block = with_settings_header(whole, context)
    elif piece.chosen is None:
        note_position(whole, block, sheet.name, context)
    return [read_list(block, sheet, context, piece.chosen)]


def _even_out_probabilities(context: Context) -> None:
    """Thirty scenarios at 3% each mean equal chances, though they add up to 90%."""
    table = context.tables.get(SCENARIOS.name)
    if not table or not {"Scenario", "Probability"} <= set(table.columns):
        return
    name, at = table.columns.index("Scenario"), table.columns.index("Probability")
    shares, scenarios = {row[at] for row in table.rows}, len({fold(cell_text(row[name])) for row in table.rows})
    share = shares.pop() if len(shares) == 1 else None
    if (
        type(share) is float
        and share
        and abs(share * scenarios - 1) > 0.02
        and any(round(1 / scenarios, digits) == share for digits in (2, 3, 4))
    ):
        rows = tuple((*row[:at], None, *row[at + 1 :]) for row in table.rows)
        context.tables[table.name] = replace(table, rows=rows)
        message = f"Every probability is {share:g}, which was taken as one in {counted(scenarios)}, rounded."
        context.remarks.append(Finding(Severity.NOTE, message, "", table.sheet_title, table.address(0, at)))
