"""What the planner told the import assistant, kept so that next month's file needs no questions."""

from collections.abc import Mapping
from dataclasses import dataclass

from planner.study.addresses import address


@dataclass(frozen=True)
class Area:
    """A rectangle of a sheet, counting from 1, ends included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"

    def overlaps(self, other: "Area") -> bool:
        return (
            self.top <= other.bottom
            and other.top <= self.bottom
            and self.left <= other.right
            and other.left <= self.right
        )

    def moved(self, old: "Area", new: "Area") -> "Area":
        """With each edge as far from the new rectangle's as it was from the old one's."""
        return Area(
            self.top + new.top - old.top,
            self.left + new.left - old.left,
            self.bottom + new.bottom - old.bottom,
            self.right + new.right - old.right,
        )


@dataclass(frozen=True)
class Part:
    file_name: str
    sheet: str
    area: Area
    # The block of filled cells around the area, with its title and first row, by which it is found again.
    island: Area
    title: str
    first_row: tuple[str, ...]
    # The table that it holds, or nothing if it is to be left out.
    role: str
    is_transposed: bool
    # Each heading's column in that table, or nothing if it is to be left out.
    columns: Mapping[str, str]


@dataclass(frozen=True)
class Recipe:
    family: str
    parts: tuple[Part, ...]
