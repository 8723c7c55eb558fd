"""The edits of a spreadsheet, each of which makes a new table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from planner.study.schema import fold
from planner.study.tables import Cell, Table, cell_text


def with_cells(table: Table, cells: Mapping[tuple[int, int], Cell]) -> Table:
    """Rows are added where cells lie below the last."""
    last = max((row for (row, _), cell in cells.items() if cell is not None), default=-1)
    rows = [*table.rows, *[(None,) * len(table.columns)] * (last + 1 - len(table.rows))]
    changed: dict[int, list[Cell]] = {}
    for (row, column), cell in cells.items():
        if row < len(rows):
            changed.setdefault(row, list(rows[row]))[column] = cell
    for row, values in changed.items():
        rows[row] = tuple(values)
    return replace(table, rows=tuple(rows), origin=table.origin if len(rows) == len(table.rows) else None)


def with_blank_rows(table: Table, before: int, count: int) -> Table:
    blank = ((None,) * len(table.columns),) * count
    return Table(table.name, table.columns, (*table.rows[:before], *blank, *table.rows[before:]))


def without_rows(table: Table, rows: Collection[int]) -> Table:
    gone = set(rows)
    return Table(table.name, table.columns, tuple(row for at, row in enumerate(table.rows) if at not in gone))


def with_columns(table: Table, headings: Sequence[str]) -> Table:
    blank = (None,) * len(headings)
    return (
        Table(table.name, (*table.columns, *headings), tuple((*row, *blank) for row in table.rows))
        if headings
        else table
    )


def without_column(table: Table, column: int) -> Table:
    rows = tuple((*row[:column], *row[column + 1 :]) for row in table.rows)
    return Table(table.name, (*table.columns[:column], *table.columns[column + 1 :]), rows)


def with_heading(table: Table, column: int, heading: str) -> Table:
    return replace(table, columns=(*table.columns[:column], heading, *table.columns[column + 1 :]))


def sorted_by(table: Table, column: int, *, descending: bool) -> Table:
    """Numbers before text, and blanks last either way."""
    filled = [row for row in table.rows if row[column] is not None]
    filled.sort(
        key=lambda row: (0, cell, "") if type(cell := row[column]) is float else (1, 0.0, fold(cell_text(cell))),
        reverse=descending,
    )
    return Table(table.name, table.columns, (*filled, *(row for row in table.rows if row[column] is None)))
