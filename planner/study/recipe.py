"""A mapping: where a study's figures stand in the planner's files. It is kept, so next month needs no questions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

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

    def following(self, old: "Area", new: "Area") -> "Area":
        """An edge that lay on the old rectangle's end follows it. Any other keeps its distance from the start."""
        down, along = new.top - old.top, new.left - old.left
        bottom = self.bottom + (new.bottom - old.bottom if self.bottom >= old.bottom else down)
        right = self.right + (new.right - old.right if self.right >= old.right else along)
        return Area(self.top + down, self.left + along, bottom, right)

    def moved(self, old: "Area", new: "Area") -> "Area":
        """With each edge as far from the new rectangle's as it was from the old one's."""
        return Area(
            self.top + new.top - old.top,
            self.left + new.left - old.left,
            self.bottom + new.bottom - old.bottom,
            self.right + new.right - old.right,
        )


# The columns that unpivoting makes. A cost matrix's formula calls its cells by the second too.
HEADING, FIGURE = "Heading", "Figure"
SUM, MEAN = "sum", "mean"


@dataclass(frozen=True)
class Pivot:
    """A row for each name under `rows`, and a column for each under `headings`, headed by the prefix and it."""

    rows: str
    headings: str
    figures: str
    prefix: str = ""


@dataclass(frozen=True)
class Shape:
    """How a block becomes rows under one line of headings. The steps are taken in this order, after any turning."""

    # None where the header is wherever our own headings are found.
    header_rows: int | None = 1
    is_whole_sheet: bool = False
    # A line of another block on the sheet, which heads these columns, or names these rows.
    headings_from: "Part | None" = None
    names_from: "Part | None" = None
    dropped_rows: tuple[str, ...] = ()
    dropped_columns: tuple[str, ...] = ()
    # A heading, and the text at which its cells are cut in two.
    split: tuple[str, str] | None = None
    # The columns that stay. Each cell of the others becomes a row.
    unpivot: tuple[str, ...] = ()
    pivot: Pivot | None = None
    # By field, in Excel's syntax, with headings for names.
    formulas: Mapping[str, str] = field(default_factory=dict)
    # Each reference to cells in those, with the cells, so that it follows them.
    anchors: Mapping[str, "Part"] = field(default_factory=dict)
    # What becomes of rows with the same names: SUM, MEAN, or nothing, which is an error.
    repeats: str = ""
    # Its figures are added to those of the table's other parts, and not joined to them.
    is_added: bool = False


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
    # None for a part from format 1, whose other columns go by their headings.
    shape: Shape | None = None
    # The evidence for each field that is only a guess. The field "" stands for the whole part.
    guesses: Mapping[str, str] = field(default_factory=dict)

    def reshaped(self, **changes: object) -> "Part":
        return replace(self, shape=replace(self.shape or Shape(), **changes))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Recipe:
    family: str
    parts: tuple[Part, ...]
    # The labels of the figures that the planner has agreed to leave out. None until they have seen the mapping.
    ignored: tuple[str, ...] | None = None

    @property
    def is_from_format_1(self) -> bool:
        return self.ignored is None and all(part.shape is None for part in self.parts)
