"""From a block of costs, with places down its side and across its top, to tidy tables."""

from dataclasses import replace

from planner.families.network.sheets import COSTS
from planner.files.reading.blocks import Block
from planner.files.reading.context import Context
from planner.files.reading.lists import without_totals
from planner.files.reading.numbers import NO_LANE
from planner.files.reading.units import is_unit, mentions_scale, without_unit
from planner.files.reading.vocabulary import COMMENT, TOTAL, match_fields
from planner.study.findings import Severity
from planner.study.schema import Field, Kind, Sheet, fold
from planner.study.tables import Table, cell_text

_COST = Field("Cost", Kind.NUMBER, "")
_ROWS_TO_SEARCH = 30


def find_matrix(block: Block, context: Context) -> Block:
    """The block from its row of names down, and from its column of names across."""
    known = _known_names(context)
    rows = range(min(_ROWS_TO_SEARCH, len(block.rows)))
    hits = [sum(fold(text) in known for text in block.texts(row)) for row in rows]
    widths = [sum(cell is not None for cell in block.rows[row]) for row in rows]
    # The first such row, since a row of costs can match numbered places by chance.
    wide = [row for row in rows if 2 * widths[row] >= max(widths) and widths[row] > (max(widths) > 2)]
    header = next((row for row in wide if hits[row]), wide[0])
    block = block.below(header)
    columns = range(min(3, len(block.column_numbers)))
    side = max(
        columns,
        key=lambda at: sum(isinstance(row[at], str) and fold(cell_text(row[at])) in known for row in block.rows[1:]),
    )
    return block.only(columns=range(side, len(block.column_numbers)))


def read_matrix(block: Block, title: str, context: Context) -> list[Table]:
    """The Costs table, and the places' own tables where the matrix has capacities or demands in its margins."""
    block = replace(block, rows=[list(row) for row in block.rows])
    known, tables = _known_names(context), []
    margins = [_margins(block, known, context), _margins(block.transposed(), known, context)]
    columns = [at for at in range(len(block.column_numbers)) if at not in margins[0]]
    rows = [at for at in range(len(block.rows)) if at not in margins[1]]
    for side, found, others in ((block, margins[0], rows), (block.transposed(), margins[1], columns)):
        tables += _margin_tables(side.only(others), found, context)
    block = block.only(rows, columns)

    context.record(COSTS.name, "Cost", block)
    places = [(row, column) for row in range(1, len(block.rows)) for column in range(1, len(block.column_numbers))]
    marked = [
        (row, column)
        for row, column in places
        if isinstance(cell := block.rows[row][column], str) and cell.casefold() in NO_LANE
    ]
    if marked:
        context.note(block, COSTS.name, "This was read as no lane, others likewise.", marked[0])
    for row, column in marked:
        block.rows[row][column] = None
    corner = cell_text(block.rows[0][0])
    context.read_numbers(
        block,
        COSTS.name,
        places,
        _COST,
        without_unit(corner)[1] or without_unit(title)[1] or corner * (is_unit(corner) or mentions_scale(corner)),
    )
    for _ in range(2):
        block = _without_remarks(without_totals(block, COSTS.name, [0], context), known, context).transposed()
    return [block.table(COSTS.name, block.texts(0)), *tables]


def _known_names(context: Context) -> set[str]:
    return {name for sheet in _place_sheets(context) for name in context.names(sheet.defines)}


def _place_sheets(context: Context) -> tuple[Sheet, ...]:
    return context.family.main_sheets


def _margins(block: Block, known: set[str], context: Context) -> dict[int, tuple[Sheet, Field, str]]:
    """The columns that are not places but figures about each row's place."""
    texts = ["" if fold(text) in known else text for text in block.texts(0)]
    found: dict[int, tuple[Sheet, Field, str]] = {}
    for sheet in _place_sheets(context):
        figures = match_fields(
            texts, (field for field in sheet.fields if field.kind is Kind.NUMBER and not field.is_extension)
        )
        if len(figures.keys() - {0}) > len(found):
            found = {at: (sheet, field, unit) for at, (field, unit) in figures.items() if at}
    return found


def _margin_tables(block: Block, margins: dict[int, tuple[Sheet, Field, str]], context: Context) -> list[Table]:
    if not margins:
        return []
    sheet = next(iter(margins.values()))[0]
    block = block.only(columns=[0, *margins])
    for at, (_, field, unit) in enumerate(margins.values(), start=1):
        context.note(
            block,
            sheet.name,
            f"This margin of the cost matrix was read as each {sheet.defines}’s {field.name}.",
            (0, at),
        )
        context.record(sheet.name, field.name, block, at)
        context.read_numbers(block, sheet.name, [(row, at) for row in range(1, len(block.rows))], field, unit)
    headings = [sheet.fields[0].name, *(field.name for _, field, _ in margins.values())]
    return [without_totals(block, sheet.name, [0], context).table(sheet.name, headings)]


def _without_remarks(block: Block, known: set[str], context: Context) -> Block:
    """A line that names no place and holds no cost, or that is headed as comments or totals."""
    kept = [0]
    for at, row in enumerate(block.rows[1:], start=1):
        label = cell_text(row[0])
        is_aside = (
            COMMENT.fullmatch(label) or TOTAL.fullmatch(label) or not any(type(cell) is float for cell in row[1:])
        )
        if known and fold(label) not in known and is_aside:
            first = next((column for column, cell in enumerate(row) if cell is not None), 0)
            context.note(
                block,
                COSTS.name,
                "This names no place, and its line was left out.",
                (at, first),
                "Correct the name if it should count.",
                Severity.WARNING,
            )
        else:
            kept.append(at)
    return block.only(kept)
