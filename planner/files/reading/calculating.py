"""A field that is a formula of its row's other columns and of cells anywhere, in Excel's syntax."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from planner.files.formats.grid import CellGrid
from planner.files.reading.blocks import Block, Places, block_of
from planner.files.reading.numbers import NO_LANE, as_number, decimal_mark
from planner.files.reading.outlines import outlines_of, part_at
from planner.files.reading.shaping import ANY_FIGURE
from planner.files.reading.units import without_unit
from planner.formulas.book import Book, Constant, ErrorValue, Formula, Worksheet, quoted
from planner.formulas.calculation import Calculation
from planner.formulas.linear import FormulaError
from planner.formulas.syntax import CellReference, FormulaSyntaxError, Name, TableReference, nodes_in, parse
from planner.study.addresses import column_letters
from planner.study.findings import did_you_mean, refusal
from planner.study.recipe import FIGURE, Area, Part
from planner.study.tables import Cell, Unreadable

# No sheet can be called this.
_ROWS = "*"
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_REFERENCE = re.compile(rf"""\"[^"]*"|\[[^\]]*\]|(?<![\w$])((?:'(?:[^']|'')+'!|\w+!)?{_CELL}(?::{_CELL})?)(?![\w(])""")
_REMEDY = "Correct the formula with File > Import."


@dataclass(frozen=True)
class Calculated:
    cells: list[Cell]
    places: list[Places]
    # The ranges that it reads, besides its own row.
    looked_up: list[Block]


def sheet_names(grids: Sequence[CellGrid]) -> dict[CellGrid, str]:
    """What a formula calls each sheet. Where files share a title, that has the file's name before it."""
    titles = Counter(grid.title.casefold() for grid in grids)
    return {
        grid: grid.title if titles[grid.title.casefold()] == 1 else f"{PurePath(grid.file_name).stem} {grid.title}"
        for grid in grids
    }


def reference_to(area: Area, sheet: str = "") -> str:
    ends = dict.fromkeys(
        f"${column_letters(at)}${row}" for row, at in ((area.top, area.left), (area.bottom, area.right))
    )
    return f"{quoted(sheet)}!" * bool(sheet) + ":".join(ends)


def anchored(part: Part, grids: Sequence[CellGrid]) -> Part:
    """With an anchor for each reference in its formulas that lies in a block."""
    if part.shape is None or not part.shape.formulas:
        return part
    anchors, titles = dict[str, Part](), {title.casefold(): grid for grid, title in sheet_names(grids).items()}
    home = next((each for each in grids if (each.file_name, each.title) == (part.file_name, part.sheet)), None)
    for text in (found[1] for each in part.shape.formulas.values() for found in _REFERENCE.finditer(each) if found[1]):
        node = parse(text)[0]
        if isinstance(node, CellReference) and (grid := titles.get(node.sheet.casefold()) if node.sheet else home):
            area = Area(*node.edges)
            anchors |= (
                {text: part_at(grid, area)} if any(each.area.overlaps(area) for each in outlines_of(grid)) else {}
            )
    return part.reshaped(anchors=anchors)


def with_references(formula: str, moved: Mapping[str, str]) -> str:
    return _REFERENCE.sub(lambda found: moved.get(found[1], found[0]), formula)


def with_column(block: Block, heading: str, made: Calculated) -> Block:
    width = len(block.column_numbers)
    places = [[block.places_of(row, at) for at in range(width)] for row in range(len(block.rows))]
    return Block(
        block.grid,
        [[*row, cell] for row, cell in zip(block.rows, [heading, *made.cells], strict=True)],
        block.row_numbers,
        [*block.column_numbers, block.column_numbers[-1]],
        block.is_transposed,
        [[*row, own] for row, own in zip(places, [(), *made.places], strict=True)],
    )


def calculated_matrix(formula: str, block: Block, grids: Sequence[CellGrid]) -> tuple[Block, list[Block]]:
    """Each cell is called Figure. One that marks no lane stays so."""
    cells = [
        (row, at)
        for row in range(1, len(block.rows))
        for at, cell in enumerate(block.rows[row])
        if at and cell is not None and not (isinstance(cell, str) and cell.casefold() in NO_LANE)
    ]
    column: list[list[Cell]] = [[FIGURE], *([block.rows[row][at]] for row, at in cells)]
    made = calculated(formula, Block(block.grid, column, [1] * len(column), [1]), grids, FIGURE)
    block = block.only(columns=range(len(block.column_numbers)))
    for (row, at), cell in zip(cells, made.cells, strict=True):
        block.rows[row][at] = cell
    return block, made.looked_up


def calculated(formula: str, block: Block, grids: Sequence[CellGrid], own: str = "") -> Calculated:
    """One that begins with an operator, such as * 1000, works on the column `own`. ROW() counts the rows from 1."""
    text = formula.strip().removeprefix("=").strip()
    text, used = _with_names(f"[{own}] {text}" if own and text.startswith(tuple("*/+^")) else text, block.texts(0))
    try:
        tree = parse(text)[0]
    except FormulaSyntaxError as error:
        raise refusal(f"The formula “{formula}” {error}.", _REMEDY) from None
    names, height = {_name(at): at for at in used}, len(block.rows) - 1
    for node in nodes_in(tree):
        if isinstance(node, TableReference) or (isinstance(node, Name) and node.name not in names):
            word = node.name if isinstance(node, Name) else " ".join(node.columns)
            remedy = did_you_mean(word, block.texts(0)) + _REMEDY
            raise refusal(f"The formula “{formula}” speaks of {word}, and no column is called that.", remedy)

    titles = sheet_names(grids)
    by_title, home = {title.casefold(): grid for grid, title in titles.items()}, titles[block.grid]
    ranges = [node for node in nodes_in(tree) if isinstance(node, CellReference)]
    if unknown := [each.sheet for each in ranges if each.sheet and each.sheet.casefold() not in by_title]:
        raise refusal(f"The formula “{formula}” speaks of a sheet {unknown[0]}, and there is none.", _REMEDY)
    looked_up = [block_of(by_title[(each.sheet or home).casefold()], Area(*each.edges)) for each in ranges]
    if not all(each.rows for each in looked_up):
        raise refusal(f"The formula “{formula}” refers to cells that are blank.", _REMEDY)
    rows = range(1, height + 1)
    places = [sum((block.places_of(row, at) for at in used), ()) for row in rows]
    if isinstance(tree, CellReference) and len(listed := [cell for row in looked_up[0].rows for cell in row]) != 1:
        if len(listed) != height:
            raise refusal(f"The range “{formula}” has {len(listed)} cells, for {height} rows.", _REMEDY)
        return Calculated(listed, places, looked_up)

    sheets = {title: Worksheet(title) for title in (_ROWS, *titles.values())}
    for each in looked_up:
        for row, cells in enumerate(each.rows):
            for at, cell in enumerate(cells):
                sheets[titles[each.grid]].values[each.places_of(row, at)[0]] = _constant(cell, each.grid.decimal_mark)
    for at in used:
        mark = decimal_mark(row[at] for row in block.rows[1:]).strip("?") or block.grid.decimal_mark
        sheets[_ROWS].values |= {(row, at + 1): _constant(block.rows[row][at], mark) for row in rows}
    beyond = 2 + max((at for _, at in sheets[home].values), default=0)
    sheets[home].formulas = {(row, beyond): Formula(text, row, beyond) for row in rows}
    defined = {("", name): (name, f"'{_ROWS}'!${column_letters(at + 1)}1") for name, at in names.items()}
    calculation = Calculation(Book(sheets, defined))

    def result(row: int) -> Cell:
        if used and all(block.rows[row][at] is None for at in used):
            return None
        try:
            value = calculation.value((home, row, beyond))
        except FormulaError as error:
            raise refusal(f"The formula “{formula}” {error.reason}.", _REMEDY) from None
        if isinstance(value, ErrorValue):
            return Unreadable(value.code, f"The formula “{formula}” has no result here.", "Mend the row's figures.")
        assert value is None or isinstance(value, float | str | bool)
        return float(f"{value:.15g}") if type(value) is float else value

    return Calculated([result(row) for row in rows], places, looked_up)


def _name(column: int) -> str:
    return f"_column_{column}"


def _constant(cell: Cell, mark: str) -> Constant:
    value = as_number(cell, ANY_FIGURE, mark)
    return ErrorValue("#VALUE!") if isinstance(value, Unreadable) else value


def _with_names(text: str, headings: list[str]) -> tuple[str, list[int]]:
    """A heading may stand in square brackets, or bare, and with or without its unit."""
    short = Counter(without_unit(heading)[0].casefold() for heading in headings)
    spellings = {bare: at for at, each in enumerate(headings) if short[bare := without_unit(each)[0].casefold()] == 1}
    spellings |= {heading.casefold(): at for at, heading in enumerate(headings) if heading}
    longest = sorted(filter(None, spellings), key=len, reverse=True)
    any_heading, words = (
        "|".join(map(re.escape, each)) or "(?!)" for each in (longest, [w for w in longest if w[0].isalpha()])
    )
    pattern = rf"""("[^"]*"|'[^']*'!)|\[@?({any_heading})\]|(?<![\w$!:])({words})(?![\w(!:$])"""
    used: dict[int, None] = {}

    def named(found: re.Match[str]) -> str:
        if found[1]:
            return found[1]
        used[at := spellings[(found[2] or found[3]).casefold()]] = None
        return _name(at)

    return re.sub(pattern, named, text, flags=re.IGNORECASE), list(used)
