"""Each figure that a reading uses, beside its cells, and each that it leaves out."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile

from planner.families import FAMILIES
from planner.files.formats.grid import CellGrid
from planner.files.reading.blocks import Block, Island, area_around, block_of
from planner.files.reading.context import Source
from planner.files.reading.numbers import number_in
from planner.files.reading.outlines import is_numbering, is_word, outlines_of
from planner.files.reading.shaping import is_nameless
from planner.files.reading.vocabulary import COMMENT, GUIDE_SHEET, TOTAL, stem
from planner.study.addresses import column_letters
from planner.study.findings import Finding, Place, Severity, did_you_mean
from planner.study.recipe import Area, Recipe
from planner.study.schema import SETTINGS
from planner.study.tables import Cell, Table, cell_text

_REPORT = re.compile(r"\b(answer|sensitivity|limits|feasibility|population|linearity) report\b", re.IGNORECASE)
_CELL = re.compile(r"\$[A-Z]{1,3}\$\d+")
_SHOWN, _HEADER_ROWS = 4, 6
_CHECK = "Check it with File > Import, and pass the study to --mapping."
_NOTHING_MATCHES = "nothing in the model matches it"


@dataclass(frozen=True)
class Entry:
    # Both are empty for figures that are not used.
    table: str
    field: str
    grid: CellGrid
    area: Area
    # Its heading, or its formula.
    heading: str
    examples: tuple[str, ...]
    # The evidence for a guess. Empty for what is certain or agreed.
    doubt: str
    # The number of the part that it is in, if any.
    part: int | None = None

    @property
    def label(self) -> str:
        """What it will still be called when its figures have changed."""
        return f"{self.grid.title}: {self.heading}"


def is_solver_report(grid: CellGrid) -> bool:
    """In any language, such a sheet lists cells by their addresses."""
    cells = [cell for _, row in zip(range(60), grid.cells.values(), strict=False) for cell in row.values()]
    texts = [cell for cell in cells if isinstance(cell, str)]
    addresses = sum(bool(_CELL.fullmatch(text)) for text in texts)
    return addresses > 2 or bool(addresses and any(map(_REPORT.search, (grid.title, *texts[:2]))))


def is_aside(grid: CellGrid) -> bool:
    return stem(grid.title) == stem(GUIDE_SHEET) or is_solver_report(grid)


def cells_of(source: Source) -> Iterator[tuple[int, int]]:
    block = source.block
    rows, columns = range(len(block.rows)), range(len(block.column_numbers))
    for row in rows if source.column is None else rows[1:]:
        for at in columns if source.column is None else (source.column,):
            yield from block.places_of(row, at)


def used_in(recipe: Recipe, sources: Sequence[Source]) -> list[Entry]:
    """The columns of one quantity, item by item, share an entry."""
    groups: dict[tuple[int, str, str, CellGrid, bool], list[Source]] = defaultdict(list)
    for each in (each for each in sources if each.field):
        groups[each.part, each.table, each.field.partition(":")[0], each.block.grid, each.column is None].append(each)
    entries = []
    for (number, table, name, grid, _), own in groups.items():
        first, part = own[0], recipe.parts[number]
        places = [place for each in dict.fromkeys((0, len(own) - 1)) for place in cells_of(own[each])]
        if (
            first.column is None
            and table == "Costs" == part.role
            and min(len(first.block.rows), len(first.block.column_numbers)) > 1
        ):
            places = [place for at in (1, -1) for place in first.block.places_of(at, at)]
        if first.column is None:
            heading, cells = part.title, [cell for row in first.block.rows[1:3] for cell in row[1:]]
            heading = (part.shape and part.shape.formulas.get(name)) or heading
        else:
            heading = first.block.texts(0)[first.column] + ", …" * (len(own) > 1)
            cells = [row[first.column] for row in first.block.rows[1 : 2 + _SHOWN]]
        examples = tuple(cell_text(cell) for cell in cells if cell is not None)[: _SHOWN + 1]
        doubt, area = part.guesses.get(name, part.guesses.get("", "")), area_around(places) if places else part.area
        entries.append(Entry(table, name, grid, area, "" if is_nameless(heading) else heading, examples, doubt, number))
    return entries


def unused_in(recipe: Recipe, grids: Sequence[CellGrid], sources: Sequence[Source]) -> list[Entry]:
    entries = []
    for grid in (grid for grid in grids if not is_aside(grid)):
        own = [each for each in sources if each.block.grid is grid]
        parts = [
            part for part in recipe.parts if part.role and (part.file_name, part.sheet) == (grid.file_name, grid.title)
        ]
        if any(
            part.shape and part.shape.is_whole_sheet and not (part.columns or part.shape.formulas) for part in parts
        ):
            # Such a sheet's reader has said what it made of each column, so its cells need not be gone through.
            found = [entry for each in own if not each.field for entry in _column_of(each)]
        else:
            taken = {place for each in own if each.field for place in cells_of(each)}
            found = [entry for island in outlines_of(grid) for entry in _left_in(grid, island, taken)]
        entries += found
    agreed = set(recipe.ignored or ())
    left_in_format_1 = [part for part in recipe.parts if part.shape is None]

    def is_agreed(entry: Entry) -> bool:
        is_known = any(part.sheet == entry.grid.title and part.island.overlaps(entry.area) for part in left_in_format_1)
        return is_known or entry.label in agreed

    return [
        Entry(
            "", "", each.grid, each.area, each.heading, each.examples, "" if is_agreed(each) else each.doubt, each.part
        )
        for each in entries
    ]


def _entry(block: Block, heading: str, places: list[tuple[int, int]], part: int | None = None) -> Entry:
    examples = tuple(cell_text(block.grid.cells[row][at]) for row, at in places[: _SHOWN + 1])
    return Entry("", "", block.grid, area_around(places), heading, examples, _NOTHING_MATCHES, part)


def _column_of(source: Source) -> list[Entry]:
    assert source.column is not None
    heading, cells = source.block.texts(0)[source.column], source.block.grid.cells
    places = [(row, at) for row, at in cells_of(source) if number_in(cells.get(row, {}).get(at)) is not None]
    return [_entry(source.block, heading, places, source.part)] if places and not COMMENT.fullmatch(heading) else []


def _label(line: list[Cell]) -> str:
    """The last word before its first number."""
    return next(
        (str(cell) for cell in reversed(list(takewhile(lambda each: number_in(each) is None, line))) if is_word(cell)),
        "",
    )


def _left_in(grid: CellGrid, island: Island, taken: set[tuple[int, int]]) -> list[Entry]:
    """The whole block, or else each of its columns or rows. Numbers that are headings or totals do not count."""
    block = block_of(grid, island.area)
    is_numbered = [is_numbering(line[1:]) for line in (block.rows[0], [row[0] for row in block.rows])]
    lefts = [_label(row[:_HEADER_ROWS]) for row in block.rows]
    tops = [_label([row[at] for row in block.rows[:_HEADER_ROWS]]) for at in range(len(block.column_numbers))]
    is_total = [[bool(TOTAL.fullmatch(cell_text(each))) for each in side] for side in (lefts, tops)]
    figures = [
        (row, at)
        for row, cells in enumerate(block.rows)
        for at, cell in enumerate(cells)
        if number_in(cell) is not None and (row or not is_numbered[0]) and (at or not is_numbered[1])
    ]
    left = [(row, at) for row, at in figures if block.places_of(row, at)[0] not in taken]
    if len(left) == len(figures):
        title = island.title or ", ".join(
            filter(None, (cell_text(tops[at]) for at in sorted({at for _, at in left})[:3]))
        )
        return [_entry(block, title, [block.places_of(*each)[0] for each in left])] if left else []
    left = [(row, at) for row, at in left if not (is_total[0][row] or is_total[1][at])]
    by_rows = len({row for row, _ in left}) < len({at for _, at in left})
    groups = defaultdict(list)
    for row, at in left:
        groups[cell_text(lefts[row] if by_rows else tops[at])].append(block.places_of(row, at)[0])
    return [_entry(block, heading, places) for heading, places in groups.items()]


def findings_of(
    recipe: Recipe, grids: Sequence[CellGrid], entries: Sequence[Entry], tables: Mapping[str, Table]
) -> list[Finding]:
    family, findings = FAMILIES[recipe.family], []
    is_stated = SETTINGS.name in tables and "problem" in tables[SETTINGS.name].pairs()
    is_plain = any(stem(part.sheet) == stem(part.role) == stem(family.own_sheets[0].name) for part in recipe.parts)
    if not (is_stated or is_plain or recipe.ignored is not None or recipe.is_from_format_1):
        message = f"This was taken to be a {family.name} problem."
        findings.append(Finding(Severity.NOTE, message, "The setting Problem says so for certain."))
    for grid in (grid for grid in grids if stem(grid.title) != stem(GUIDE_SHEET)):
        own = [entry for entry in entries if entry.grid is grid]
        parts = [
            part for part in recipe.parts if part.role and (part.file_name, part.sheet) == (grid.file_name, grid.title)
        ]
        if is_solver_report(grid):
            findings.append(Finding(Severity.NOTE, "A report of Excel’s Solver was left out.", sheet=grid.title))
        elif not parts:
            is_agreed = not any(entry.doubt for entry in own) and (bool(own) or recipe.ignored is not None)
            remedy = f"{did_you_mean(grid.title, (sheet.name for sheet in family.sheets))}Rename it if it should count."
            severity = Severity.NOTE if is_agreed else Severity.WARNING
            findings.append(
                Finding(severity, f"The sheet {grid.title} is not used.", remedy * (not is_agreed), grid.title)
            )
        else:
            findings += [
                Finding(
                    Severity.NOTE,
                    f"The sheet {grid.title} was read as {part.role}.",
                    sheet=grid.title,
                    place=Place(part.role),
                )
                for part in parts
                if part.shape and part.shape.is_whole_sheet and stem(grid.title) != stem(part.role)
            ]
            # The checks name a column that a table keeps but does not use.
            findings += [_finding(entry) for entry in own if (entry.doubt if entry.field else entry.part is None)]
        message, remedy = (
            "This cell stands far from any table, so it was left out.",
            "Delete it, or move it to its table.",
        )
        findings += [
            Finding(Severity.WARNING, message, remedy, grid.title, f"{column_letters(column)}{row}")
            for row, column in grid.strays
        ]
    return findings


def _finding(entry: Entry) -> Finding:
    where = entry.grid.title, str(entry.area), entry.heading
    if entry.field:
        message = f"A guess: this was read as {entry.field} in {entry.table}, since {entry.doubt}."
        return Finding(Severity.WARNING, message, _CHECK, *where, Place(entry.table))
    message = f"The figures in {entry.area} are not used."
    if entry.doubt:
        return Finding(Severity.WARNING, message, "Say what they are with File > Import.", *where)
    return Finding(Severity.NOTE, message, "", *where)
