"""Rectangles of cells: where they are on a sheet, and their rows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TypeAlias

from planner.files.formats.grid import CellGrid
from planner.study.addresses import address
from planner.study.limits import check_cells
from planner.study.recipe import Area
from planner.study.tables import Cell, Origin, Table, cell_text

Places: TypeAlias = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Block:
    """The filled rows and columns of part of a sheet, and where each came from."""

    grid: CellGrid
    rows: list[list[Cell]]
    row_numbers: list[int]
    column_numbers: list[int]
    is_transposed: bool = False
    # Once it is rearranged or calculated: for each cell, the row and column of each that it came from.
    places: list[list[Places]] | None = None

    def transposed(self) -> "Block":
        rows = [list(column) for column in zip(*self.rows, strict=True)]
        places = self.places and [list(column) for column in zip(*self.places, strict=True)]
        return Block(self.grid, rows, self.column_numbers, self.row_numbers, not self.is_transposed, places)

    def only(self, rows: Iterable[int] | None = None, columns: Iterable[int] | None = None) -> "Block":
        kept = list(range(len(self.rows)) if rows is None else rows)
        places = self.places and [self.places[at] for at in kept]
        numbers = [self.row_numbers[at] for at in kept]
        block = replace(self, rows=[self.rows[at] for at in kept], row_numbers=numbers, places=places)
        if columns is None:
            return block
        chosen = list(columns)
        cells = [[row[at] for at in chosen] for row in block.rows]
        places = places and [[row[at] for at in chosen] for row in places]
        return replace(block, rows=cells, column_numbers=[self.column_numbers[at] for at in chosen], places=places)

    def places_of(self, row: int, column: int) -> Places:
        if self.places:
            return self.places[row][column]
        line, across = self.row_numbers[row], self.column_numbers[column]
        return ((across, line) if self.is_transposed else (line, across),)

    def address(self, row: int, column: int) -> str:
        """Of the first cell that it came from."""
        return next((address(*place) for place in self.places_of(row, column)), "")

    def below(self, header: int) -> "Block":
        """From a header down, without the columns that are then empty."""
        block = self.only(range(header, len(self.rows)))
        filled = [at for at in range(len(self.column_numbers)) if any(row[at] is not None for row in block.rows)]
        return block if len(filled) == len(self.column_numbers) else block.only(columns=filled)

    def texts(self, row: int) -> list[str]:
        return [" ".join(cell_text(cell).split()) for cell in self.rows[row]]

    def table(self, name: str, headings: Iterable[str]) -> Table:
        origin = Origin(
            self.grid.title,
            self.row_numbers[0],
            tuple(self.row_numbers[1:]),
            tuple(self.column_numbers),
            self.is_transposed,
            {
                (row, column): address(*places[0])
                for row, line in enumerate((self.places or [])[1:])
                for column, places in enumerate(line)
                if places
            },
        )
        return Table(name, tuple(headings), tuple(map(tuple, self.rows[1:])), origin)


def block_of(grid: CellGrid, area: Area | None = None) -> Block:
    cells = grid.cells
    if area:
        lines = range(area.top, area.bottom + 1)
        inside = ((at, cells[at]) for at in min(lines, cells.keys(), key=len) if at in cells and at in lines)
        clipped = (
            (number, {at: cell for at, cell in row.items() if area.left <= at <= area.right}) for number, row in inside
        )
        cells = {number: row for number, row in clipped if row}
    rows, columns = sorted(cells), sorted(set().union(*cells.values()))
    check_cells(len(rows) * len(columns), grid.title)
    return Block(grid, [list(map(cells[number].get, columns)) for number in rows], rows, columns)


def whole_sheet(grid: CellGrid) -> Block:
    """It is shared, so its rows must not be altered."""
    if "whole" not in grid.memo:
        grid.memo["whole"] = block_of(grid)
    block: Block = grid.memo["whole"]
    return block


def area_around(places: Iterable[tuple[int, int]]) -> Area:
    rows, columns = zip(*places, strict=True)
    return Area(min(rows), min(columns), max(rows), max(columns))


def extent_of(grid: CellGrid) -> Area:
    block = whole_sheet(grid)
    return Area(block.row_numbers[0], block.column_numbers[0], block.row_numbers[-1], block.column_numbers[-1])


@dataclass(frozen=True)
class Island:
    """A rectangle with blank cells all round it, less the title that stands on it."""

    area: Area
    title: str


def islands_of(grid: CellGrid) -> list[Island]:
    """Cut the sheet at blank rows and blank columns, again and again, until no piece can be cut."""
    pending, areas = [whole_sheet(grid)], []
    while pending:
        block = pending.pop()
        rows, columns = _runs(block.row_numbers), _runs(block.column_numbers)
        pieces = [Area(top, columns[0][0], bottom, columns[-1][1]) for top, bottom in rows]
        if len(rows) == 1:
            pieces = [Area(rows[0][0], left, rows[0][1], right) for left, right in columns]
        if len(pieces) == 1:
            areas += pieces
        else:
            pending += [block_of(grid, piece) for piece in reversed(pieces)]
    captions = {(area.bottom, area.left): area for area in areas if area.top == area.bottom and area.left == area.right}
    islands = []
    for area in areas:
        title, caption = "", captions.get((area.top - 2, area.left))
        while area.top < area.bottom and (text := _title_on(grid, area)):
            title, area = title or text, replace(area, top=area.top + 1)
        if area.top < area.bottom or area.left < area.right:
            islands.append(Island(area, title or (cell_text(grid.cells[caption.top][caption.left]) if caption else "")))
    return islands


def _title_on(grid: CellGrid, area: Area) -> str:
    first, second = (
        [cell for at, cell in grid.cells[row].items() if area.left <= at <= area.right]
        for row in (area.top, area.top + 1)
    )
    return first[0] if len(first) == 1 and isinstance(first[0], str) and len(second) > 1 else ""


def _runs(numbers: list[int]) -> list[tuple[int, int]]:
    starts = [number for before, number in zip([-1, *numbers], numbers, strict=False) if number != before + 1]
    ends = [number for number, after in zip(numbers, [*numbers[1:], -1], strict=True) if after != number + 1]
    return list(zip(starts, ends, strict=True))
