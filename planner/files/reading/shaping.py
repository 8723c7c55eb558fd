"""From a part's cells to rows under one line of headings, by the steps of its shape."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import accumulate

from planner.files.reading.blocks import Block, Places
from planner.files.reading.numbers import NO_LANE, SIGNS, as_number, decimal_mark
from planner.files.reading.units import is_unit
from planner.files.reading.vocabulary import TOTAL
from planner.study.findings import refusal
from planner.study.recipe import FIGURE, HEADING, SUM, Area, Pivot, Shape
from planner.study.schema import Field, Kind, fold
from planner.study.tables import Cell, Unreadable, cell_text

ANY_FIGURE = Field("", Kind.NUMBER, "", required=True, lowest=-1e12)
_LABEL_COLUMNS = 6


def headed(block: Block, shape: Shape) -> tuple[Block, list[str]]:
    """With a heading of its own for each column. Also any title that stands over each, shared with its neighbours."""
    count, (height, width) = min(shape.header_rows or 0, len(block.rows)), (len(block.rows), len(block.column_numbers))
    if shape.names_from:
        block, width = _with_names(block, shape.names_from.area), width + 1
    lines, numbers = [block.texts(at) for at in range(count)] or [[""] * width], block.row_numbers[count:]
    if shape.headings_from:
        lines.append([cell_text(cell) for cell in line_at(block, shape.headings_from.area)])
    headings, groups = _joined(lines)
    rows: list[list[Cell]] = [[*_distinct(headings)], *block.rows[count:height]]
    rows[1:] = (
        [None if cell in SIGNS else cell for cell in row] if not SIGNS.isdisjoint(row) else row for row in rows[1:]
    )
    return Block(
        block.grid, rows, [block.row_numbers[max(0, count - 1)], *numbers], block.column_numbers, block.is_transposed
    ), groups


def line_at(block: Block, area: Area) -> list[Cell]:
    """The cells of a line that lies the same way as the block's rows, column by column."""
    line, first, last = (area.left, area.top, area.bottom) if block.is_transposed else (area.top, area.left, area.right)
    places = ((at, line) if block.is_transposed else (line, at) for at in block.column_numbers)
    cells = (block.grid.cells.get(row, {}).get(column) for row, column in places)
    return [cell if first <= at <= last else None for at, cell in zip(block.column_numbers, cells, strict=True)]


def _with_names(block: Block, area: Area) -> Block:
    names, line = line_at(block.transposed(), area), area.top if block.is_transposed else area.left
    rows = [[name, *row] for name, row in zip(names, block.rows, strict=True)]
    return replace(block, rows=rows, column_numbers=[line, *block.column_numbers])


def _joined(lines: list[list[str]]) -> tuple[list[str], list[str]]:
    """A unit goes in brackets. A title over several columns becomes part of their headings only if those repeat."""
    headings, groups = lines[0], [""] * len(lines[0])
    for lower in lines[1:]:
        repeats, spread = Counter(lower), list(accumulate(headings, _or_left))
        joined = []
        for at, (upper, own) in enumerate(zip(headings, lower, strict=True)):
            is_shared = not upper or (at > 0 and headings[at + 1 : at + 2] == [""] and bool(lower[at + 1]))
            if upper and own and is_unit(own.strip("()[]")):
                joined.append(f"{upper} ({own.strip('()[]')})")
            elif own and is_shared and repeats[own] == 1:
                joined.append(own)
                groups[at] = f"{groups[at]} {spread[at]}".strip()
            else:
                joined.append(f"{spread[at]} {own}".strip() if own else upper)
        headings = joined
    return headings, groups


def _or_left(left: str, own: str) -> str:
    return own or left


def _distinct(headings: list[str]) -> list[str]:
    seen = Counter[str]()
    numbered = []
    for at, heading in enumerate(headings, start=1):
        seen[heading] += 1
        numbered.append(
            f"Column {at}" if not heading else f"{heading} #{seen[heading]}" if seen[heading] > 1 else heading
        )
    return numbered


def is_nameless(heading: str) -> bool:
    return heading.startswith("Column ") and heading[7:].isdigit()


def rearranged(block: Block, shape: Shape) -> Block:
    """It raises InputError where a column that a step needs is gone."""
    if shape.dropped_rows or shape.dropped_columns:
        labels = set(map(fold, shape.dropped_rows))

        def is_dropped(row: list[Cell]) -> bool:
            names = {fold(cell) for cell in row[:_LABEL_COLUMNS] if isinstance(cell, str)}
            return not labels.isdisjoint(names or {""} if all(cell is None for cell in row[:2]) else names)

        rows = (at for at, row in enumerate(block.rows) if not (at and is_dropped(row)))
        block = block.only(rows, (at for at, text in enumerate(block.texts(0)) if text not in shape.dropped_columns))
    if shape.split:
        block = _split(block, *shape.split)
    if shape.unpivot:
        block = _unpivoted(block, [_position(block, heading) for heading in shape.unpivot])
    return _pivoted(block, shape.pivot, is_summed=shape.repeats == SUM) if shape.pivot else block


def split_headings(heading: str) -> tuple[str, str]:
    return f"{heading}, first part", f"{heading}, second part"


def _position(block: Block, heading: str) -> int:
    if heading not in block.texts(0):
        raise refusal(f"It no longer has “{heading}”.", "Match its columns again with File > Import.")
    return block.texts(0).index(heading)


def _split(block: Block, heading: str, separator: str) -> Block:
    at = _position(block, heading)
    block = block.only(columns=[*range(at + 1), *range(at, len(block.column_numbers))])
    block.rows[0][at : at + 2] = split_headings(heading)
    for row in block.rows[1:]:
        parts = [each.strip() or None for each in cell_text(row[at]).split(separator)]
        unclear = Unreadable(cell_text(row[at]), f"This does not part in two at “{separator}”.", "Correct it.")
        is_plain = row[at] is None or TOTAL.fullmatch(cell_text(row[at]))
        row[at : at + 2] = parts if len(parts) == 2 else [row[at], None] if is_plain else [unclear] * 2
    return block


def _is_total(block: Block, row: int, labels: list[int]) -> bool:
    return any(TOTAL.fullmatch(cell_text(block.rows[row][at])) for at in labels)


def _unpivoted(block: Block, kept: list[int]) -> Block:
    texts = block.texts(0)
    cells = [
        (row, at)
        for row in range(1, len(block.rows))
        if not _is_total(block, row, kept)
        for at, text in enumerate(texts)
        if at not in kept and not TOTAL.fullmatch(text)
        if block.rows[row][at] is not None and cell_text(block.rows[row][at]).casefold() not in NO_LANE
    ]
    rows: list[list[Cell]] = [[*(texts[at] for at in kept), HEADING, FIGURE]]
    places: list[list[Places]] = [[*(block.places_of(0, at) for at in kept), (), ()]]
    for row, at in cells:
        rows.append([*(block.rows[row][each] for each in kept), texts[at], block.rows[row][at]])
        places.append(
            [*(block.places_of(row, each) for each in kept), block.places_of(0, at), block.places_of(row, at)]
        )
    numbers = [block.row_numbers[row] for row in (0, *(row for row, _ in cells))]
    columns = [block.column_numbers[at] for at in (*kept, -1, -1)]
    return Block(block.grid, rows, numbers, columns, block.is_transposed, places)


def _pivoted(block: Block, pivot: Pivot, *, is_summed: bool) -> Block:
    down, across, figures = (_position(block, each) for each in (pivot.rows, pivot.headings, pivot.figures))
    mark = decimal_mark(row[figures] for row in block.rows[1:]).strip("?") or block.grid.decimal_mark
    firsts: tuple[dict[str, int], dict[str, int]] = ({}, {})
    groups: dict[tuple[int, int], list[int]] = defaultdict(list)
    name = ""
    for at, row in enumerate(block.rows[1:], start=1):
        # A name is often written once, or merged, over its rows.
        name, heading = fold(cell_text(row[down])) or name, fold(cell_text(row[across]))
        if name and heading and not _is_total(block, at, [down, across]):
            groups[firsts[0].setdefault(name, at), firsts[1].setdefault(heading, at)].append(at)

    def cell(rows: list[int]) -> Cell:
        if len(rows) < 2:
            return block.rows[rows[0]][figures] if rows else None
        numbers = [each for at in rows if type(each := as_number(block.rows[at][figures], ANY_FIGURE, mark)) is float]
        if is_summed and len(numbers) == len(rows):
            return math.fsum(numbers)
        reason = f"This figure is given again in {block.address(rows[1], figures)}."
        return Unreadable(cell_text(block.rows[rows[0]][figures]), reason, "Delete one, or have repeats added up.")

    lines, columns = (list(each.values()) for each in firsts)
    rows: list[list[Cell]] = [[pivot.rows, *(pivot.prefix + cell_text(block.rows[at][across]) for at in columns)]]
    places = [[block.places_of(0, down), *(block.places_of(at, across) for at in columns)]]
    for line in lines:
        own = [groups[line, at] for at in columns]
        rows.append([block.rows[line][down], *map(cell, own)])
        places.append(
            [block.places_of(line, down), *(sum((block.places_of(at, figures) for at in each), ()) for each in own)]
        )
    numbers = [block.column_numbers[down], *[block.column_numbers[figures]] * len(columns)]
    return Block(block.grid, rows, [block.row_numbers[at] for at in (0, *lines)], numbers, block.is_transposed, places)
