"""A workbook as its author left it: values, formulas, names and looks."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from planner.study.addresses import address
from planner.study.recipe import Area

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384

# A sheet's title, a row and a column, counting from 1.
Position: TypeAlias = tuple[str, int, int]


@dataclass(frozen=True)
class ErrorValue:
    """Such as #DIV/0!. It travels through formulas as a value."""

    code: str
    # The cell in which it arose.
    origin: Position | None = field(default=None, compare=False)


Constant: TypeAlias = float | str | bool | ErrorValue | None


@dataclass(frozen=True, slots=True)
class Region:
    """A rectangle of one sheet, ends included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def corner(self) -> Position:
        return self.sheet, self.top, self.left

    @property
    def address(self) -> str:
        first = address(self.top, self.left)
        return first if self.size == 1 else f"{first}:{address(self.bottom, self.right)}"

    def __str__(self) -> str:
        return f"{quoted(self.sheet)}!{self.address}"

    def __contains__(self, position: Position) -> bool:
        sheet, row, column = position
        return sheet == self.sheet and self.top <= row <= self.bottom and self.left <= column <= self.right

    def positions(self) -> list[Position]:
        """Row by row."""
        columns = range(self.left, self.right + 1)
        return [(self.sheet, row, column) for row in range(self.top, self.bottom + 1) for column in columns]

    def part(self, down: int, along: int, height: int = 1, width: int = 1) -> "Region":
        top, left = self.top + down, self.left + along
        return Region(self.sheet, top, left, top + height - 1, left + width - 1)


def region_at(position: Position) -> Region:
    sheet, row, column = position
    return Region(sheet, row, column, row, column)


def regions_covering(positions: set[Position]) -> list[Region]:
    """A few rectangles that hold exactly these cells."""
    left_over, regions = set(positions), []
    for sheet, top, left in sorted(positions):
        if (sheet, top, left) in left_over:
            bottom, right = top, left
            while (sheet, top, right + 1) in left_over:
                right += 1
            while all((sheet, bottom + 1, column) in left_over for column in range(left, right + 1)):
                bottom += 1
            regions.append(Region(sheet, top, left, bottom, right))
            left_over.difference_update(regions[-1].positions())
    return regions


def quoted(sheet: str) -> str:
    is_plain = re.fullmatch(r"[^\W\d]\w*", sheet) and not re.fullmatch(r"[A-Za-z]{1,3}\d+", sheet)
    return sheet if is_plain else "'{}'".format(sheet.replace("'", "''"))


def cell_name(position: Position, home: str = "") -> str:
    """Its address, with its sheet unless that is `home`."""
    return address(*position[1:]) if position[0] == home else str(region_at(position))


@dataclass(frozen=True, slots=True)
class Formula:
    """Its text, without the equals sign, as written at this row and column. Other cells may share it."""

    text: str
    row: int
    column: int
    # The rows and columns that an array formula fills.
    spread: tuple[int, int] | None = None


@dataclass(frozen=True)
class Look:
    number_format: str = "General"
    # As #RRGGBB, or nothing.
    fill: str = ""
    ink: str = ""
    is_bold: bool = False
    alignment: str = ""


@dataclass(eq=False)
class Worksheet:
    title: str
    # Where its XML lies in the file.
    part: str = ""
    # By row and column: what was typed, and the results that were stored with the formulas.
    values: dict[tuple[int, int], Constant] = field(default_factory=dict)
    formulas: dict[tuple[int, int], Formula] = field(default_factory=dict)
    looks: dict[tuple[int, int], Look] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    # The first column, the last, and their width in characters.
    widths: list[tuple[int, int, float]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    is_hidden: bool = False

    @cached_property
    def extent(self) -> tuple[int, int]:
        filled = [*self.values, *self.formulas]
        return max((row for row, _ in filled), default=1), max((column for _, column in filled), default=1)


@dataclass(frozen=True)
class ListObject:
    """What Excel calls a table."""

    region: Region
    columns: tuple[str, ...]
    header_rows: int
    totals_rows: int


@dataclass(eq=False)
class Book:
    sheets: dict[str, Worksheet]
    # By the sheet that a name is scoped to, or "", and the name in lower case: its own spelling and its formula.
    names: dict[tuple[str, str], tuple[str, str]] = field(default_factory=dict)
    # By name, in lower case.
    tables: dict[str, ListObject] = field(default_factory=dict)

    @cached_property
    def _titles(self) -> dict[str, str]:
        return {title.casefold(): title for title in self.sheets}

    def title_of(self, typed: str) -> str | None:
        return self._titles.get(typed.casefold())

    def definition(self, name: str, sheet: str) -> str | None:
        """The formula of a name, as seen from a sheet."""
        found = self.names.get((sheet, name.casefold())) or self.names.get(("", name.casefold()))
        return found[1] if found else None

    def stored(self, position: Position) -> Constant:
        return self.sheets[position[0]].values.get(position[1:])

    def formula(self, position: Position) -> Formula | None:
        return self.sheets[position[0]].formulas.get(position[1:])
