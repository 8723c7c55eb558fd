"""A study: the planner's tables, kept as typed so that a mistake can be shown where it stands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from planner.study.addresses import address, column_letters
from planner.study.findings import Finding
from planner.study.provenance import Provenance
from planner.study.schema import SETTINGS, loose
from planner.study.workbook import Workbook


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
    # The table ran across, so its rows are the sheet's columns.
    is_transposed: bool = False
    # For a table that was rearranged or joined, the address of each cell by row and column.
    addresses: Mapping[tuple[int, int], str] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    origin: Origin | None = field(default=None, compare=False)

    @property
    def sheet_title(self) -> str:
        return self.origin.sheet if self.origin else self.name

    def address(self, row: int | None, column: int | None) -> str:
        """The spreadsheet address of a cell. With no row it is the header; with no column, the row."""
        origin = self.origin
        if origin and row is not None and column is not None and (row, column) in origin.addresses:
            return origin.addresses[row, column]
        line = (
            (1 if row is None else row + 2)
            if origin is None
            else origin.header_row
            if row is None
            else origin.rows[row]
        )
        is_transposed = origin is not None and origin.is_transposed
        if column is None:
            return f"column {column_letters(line)}" if is_transposed else f"row {line}"
        across = origin.columns[column] if origin else column + 1
        return address(across, line) if is_transposed else address(line, across)

    def pairs(self) -> dict[str, Cell]:
        """Of the Settings table: each value that is given, by its loose name."""
        label, value = (
            next((at for at, each in enumerate(self.columns) if SETTINGS.field(each) is wanted), None)
            for wanted in SETTINGS.fields
        )
        if label is None or value is None:
            return {}
        return {loose(cell_text(row[label])): row[value] for row in self.rows if row[value] is not None}


@dataclass(frozen=True)
class Study:
    """The data of one planning problem. It never changes: an edit makes a new study."""

    name: str
    family: str
    tables: Mapping[str, Table]
    provenance: Provenance = field(default_factory=Provenance, compare=False)
    # What reading left out or assumed.
    remarks: tuple[Finding, ...] = field(default=(), compare=False)
    # For a Solver model, whose tables then hold only what the planner added to it.
    workbook: Workbook | None = None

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
