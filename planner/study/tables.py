"""A study: the planner's tables, kept as typed so that a mistake can be shown where it stands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

from planner.study.findings import Finding
from planner.study.schema import SETTINGS, loose


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value, but must not be taken for a blank."""

    text: str
    reason: str
    remedy: str


Cell: TypeAlias = str | float | bool | Unreadable | None


@dataclass(frozen=True)
class Origin:
    """Where a table stood in its workbook, counting from 1."""

    sheet: str
    header_row: int
    rows: tuple[int, ...]
    columns: tuple[int, ...]


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    origin: Origin | None = field(default=None, compare=False)

    def address(self, row: int | None, column: int | None) -> str:
        """The spreadsheet address of a cell. With no row it is the header; with no column, the row."""
        origin = self.origin or Origin(
            self.name, 1, tuple(range(2, len(self.rows) + 2)), tuple(range(1, len(self.columns) + 1))
        )
        number = origin.header_row if row is None else origin.rows[row]
        if column is None:
            return f"row {number}"
        return f"{column_letters(origin.columns[column])}{number}"


@dataclass(frozen=True)
class Study:
    """The data of one planning problem. It never changes: an edit makes a new study."""

    name: str
    family: str
    tables: Mapping[str, Table]
    source: Path | None = field(default=None, compare=False)
    # What reading left out or assumed.
    remarks: tuple[Finding, ...] = field(default=(), compare=False)

    def with_table(self, table: Table) -> "Study":
        return replace(self, tables={**self.tables, table.name: table})

    def without(self, *names: str) -> "Study":
        return replace(self, tables={name: table for name, table in self.tables.items() if name not in names})

    def with_setting(self, name: str, value: Cell) -> "Study":
        """None clears the setting."""
        table = self.tables.get(SETTINGS.name, Table(SETTINGS.name, (), ()))
        fields = [known.name if (known := SETTINGS.field(heading)) else "" for heading in table.columns]
        added = [field.name for field in SETTINGS.fields if field.name not in fields]
        label, holder = ([*fields, *added].index(field.name) for field in SETTINGS.fields)
        rows = [[*row, *[None] * len(added)] for row in table.rows]
        row = next((row for row in rows if loose(cell_text(row[label])) == loose(name)), None)
        if row is None:
            row = [name if position == label else None for position in range(len(fields) + len(added))]
            rows.append(row)
        row[holder] = value
        kept = tuple(tuple(each) for each in rows if each is not row or value is not None)
        return self.with_table(Table(SETTINGS.name, (*table.columns, *added), kept))


def table_of(name: str, rows: Sequence[Sequence[Cell]]) -> Table:
    """A table from its header and rows."""
    header, *body = rows
    cells = (tuple(float(cell) if type(cell) is int else cell for cell in row) for row in body)
    return Table(name, tuple(map(cell_text, header)), tuple(cells))


def column_letters(number: int) -> str:
    letters = ""
    while number:
        number, remainder = divmod(number - 1, 26)
        letters = chr(ord("A") + remainder) + letters
    return letters


def cell_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, Unreadable):
        return cell.text
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, str):
        return cell.strip()
    return f"{cell:.15g}"
