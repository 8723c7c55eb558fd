"""Rectangles of cells: where they are on a sheet, and their rows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from planner.files.formats.grid import CellGrid
from planner.study.limits import check_cells
from planner.study.recipe import Area
from planner.study.tables import Cell, Origin, Table, cell_text


@dataclass(frozen=True)
class Block:
    """The filled rows and columns of part of a sheet, and where each came from."""

    grid: CellGrid
    rows: list[list[Cell]]
    row_numbers: list[int]
    column_numbers: list[int]
    is_transposed: bool = False

    def transposed(self) -> "Block":
        rows = [list(column) for column in zip(*self.rows, strict=True)]
        return Block(self.grid, rows, self.column_numbers, self.row_numbers, not self.is_transposed)

    def only(self, rows: Iterable[int] | None = None, columns: Iterable[int] | None = None) -> "Block":
        kept = list(range(len(self.rows)) if rows is None else rows)
        block = replace(self, rows=[self.rows[at] for at in kept], row_numbers=[self.row_numbers[at] for at in kept])
        if columns is None:
            return block
        chosen = list(columns)
        cells = [[row[at] for at in chosen] for row in block.rows]
        return replace(block, rows=cells, column_numbers=[self.column_numbers[at] for at in chosen])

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
        )
        return Table(name, tuple(headings), tuple(map(tuple, self.rows[1:])), origin)


def block_of(grid: CellGrid, area: Area | None = None) -> Block:
    cells = grid.cells
    if area:
        inside = ((number, row) for number, row in cells.items() if area.top <= number <= area.bottom)
        clipped = (
            (number, {at: cell for at, cell in row.items() if area.left <= at <= area.right}) for number, row in inside
        )
        cells = {number: row for number, row in clipped if row}
    rows, columns = sorted(cells), sorted(set().union(*cells.values()))
    check_cells(len(rows) * len(columns), grid.title)
    return Block(grid, [list(map(cells[number].get, columns)) for number in rows], rows, columns)


@dataclass(frozen=True)
class Island:
    """A rectangle with blank cells all round it, less the title that stands on it."""

    area: Area
    title: str


def islands_of(grid: CellGrid) -> list[Island]:
    """Cut the sheet at blank rows and blank columns, again and again, until no piece can be cut."""
    pending, areas = [block_of(grid)], []
    while pending:
        block = pending.pop()
        rows, columns = _runs(block.row_numbers), _runs(block.column_numbers)
        pieces = [Area(top, columns[0][0], bottom, columns[-1][1]) for top, bottom in rows]
        if len(rows) == 1:
            pieces = [Area(rows[0][0], left, rows[0][1], right) for left, right in columns]
        if len(pieces) == 1:
            areas += pieces
        else:
            pending += [block_of(_part(grid, piece), piece) for piece in reversed(pieces)]
    captions = {(area.bottom, area.left): area for area in areas if area.top == area.bottom and area.left == area.right}
    islands = []
    for area in areas:
        title, caption = "", captions.get((area.top - 2, area.left))
        while area.top < area.bottom and (text := _title_on(grid, area)):
            title, area = title or text, replace(area, top=area.top + 1)
        if area.top < area.bottom or area.left < area.right:
            islands.append(Island(area, title or (cell_text(grid.cells[caption.top][caption.left]) if caption else "")))
    return islands


def _part(grid: CellGrid, area: Area) -> CellGrid:
    """So that cutting a long sheet into many pieces does not read it all for each."""
    return replace(
        grid, cells={number: grid.cells[number] for number in range(area.top, area.bottom + 1) if number in grid.cells}
    )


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
