"""The tables on a sheet, which blank lines may cut in pieces or fail to keep apart."""

from dataclasses import replace
from itertools import pairwise

from planner.files.formats.grid import CellGrid
from planner.files.reading.blocks import Block, Island, block_of, extent_of, islands_of
from planner.files.reading.numbers import NO_LANE, SIGNS, number_in
from planner.files.reading.vocabulary import OUR_FIGURES, match_fields
from planner.study.recipe import Area, Part, Shape
from planner.study.tables import Cell, cell_text

# Beyond this a sheet is not blocks but confetti, which the planner outlines better than we can.
_MOST_OUTLINES = 200
_WIDEST_GAP = 2


def outlines_of(grid: CellGrid) -> list[Island]:
    if "outlines" not in grid.memo:
        found = _rejoined(
            grid, [each for island in islands_of(grid) for each in _unstacked(grid, _with_header(grid, island))]
        )
        grid.memo["outlines"] = found if 0 < len(found) <= _MOST_OUTLINES else [Island(extent_of(grid), "")]
    outlines: list[Island] = grid.memo["outlines"]
    return outlines


def part_at(grid: CellGrid, area: Area) -> Part:
    """These cells, with no role yet."""
    around = next((each for each in outlines_of(grid) if each.area.overlaps(area)), Island(area, ""))
    words = words_on_top(grid, around.area)
    return Part(grid.file_name, grid.title, area, around.area, around.title, words, "", False, {}, Shape())


def words_on_top(grid: CellGrid, area: Area) -> tuple[str, ...]:
    row = sorted(grid.cells.get(area.top, {}).items())
    return tuple(cell for at, cell in row if area.left <= at <= area.right and isinstance(cell, str))[:12]


def is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and number_in(cell) is None and cell.casefold() not in NO_LANE and cell not in SIGNS


def is_numbering(cells: list[Cell]) -> bool:
    """Whether they count up by one, as places, periods and years do."""
    numbers = [number for cell in cells if (number := number_in(cell)) is not None]
    is_whole = len(numbers) == len(cells) > 0 and numbers[0] % 1 == 0
    return is_whole and (len(numbers) > 1 or 1990 < numbers[0] < 2100) and all(b == a + 1 for a, b in pairwise(numbers))


def _with_header(grid: CellGrid, island: Island) -> Island:
    """What passed for a title is a heading, if it stands over a column that has none."""
    area = island.area
    above = [at for at, cell in grid.cells.get(area.top - 1, {}).items() if area.left < at <= area.right]
    if len(above) == 1 and not is_word(grid.cells[area.top].get(above[0])):
        is_title = cell_text(grid.cells[area.top - 1][above[0]]) == island.title
        return Island(replace(area, top=area.top - 1), "" if is_title else island.title)
    return island


def _rejoined(grid: CellGrid, islands: list[Island]) -> list[Island]:
    """Rows under no header of their own go on from the table above, if they are as wide or all its rows stand apart."""
    joined: list[Island] = []
    open_ends: dict[int, tuple[int, Area]] = {}
    for island in islands:
        area, (at, last) = island.area, open_ends.get(island.area.left, (-1, island.area))
        first = block_of(grid, replace(area, bottom=area.top)).rows[0]
        is_data = (
            is_word(first[0]) and any(number_in(cell) is not None for cell in first) and not is_numbering(first[1:])
        )
        is_alike = (
            last.top == last.bottom and area.top == area.bottom
            if area.top == area.bottom
            else area.right == last.right > area.left + 1
        )
        if at >= 0 and is_data and is_alike and not island.title and 0 < area.top - last.bottom <= _WIDEST_GAP + 1:
            own = joined[at].area
            joined[at] = replace(joined[at], area=replace(own, bottom=area.bottom, right=max(own.right, area.right)))
        else:
            at = len(joined)
            joined.append(island)
        open_ends[area.left] = at, area
    return joined


def _unstacked(grid: CellGrid, island: Island) -> list[Island]:
    """A row of words under a column's numbers heads another table."""
    block = block_of(grid, island.area)
    starts = [0, *(at for at in range(1, len(block.rows) - 1) if _begins_a_table(block, at))]
    if len(starts) == 1:
        return [island]
    pieces = []
    for start, end in pairwise([*starts, len(block.rows)]):
        own = block.only(range(start, end)).below(0)
        area = Area(own.row_numbers[0], own.column_numbers[0], own.row_numbers[-1], own.column_numbers[-1])
        pieces.append(Island(area, "" if start else island.title))
    return pieces


def _begins_a_table(block: Block, at: int) -> bool:
    above, row = block.rows[at - 1 : at + 1]
    if any(type(cell) is float for cell in row) or row == block.rows[0] or (at == 1 and is_numbering(above[1:])):
        return False
    is_heading = [is_word(cell) and number_in(over) is not None for cell, over in zip(row, above, strict=True)]
    if not any(is_heading[1:]) or any(number_in(cell) is not None for cell in row):
        return False
    # Otherwise it is a row of words in a table that runs across.
    return row[0] is None or bool(match_fields(block.texts(at)[1:], OUR_FIGURES))
