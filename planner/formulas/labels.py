"""What a cell is called, by the text around it."""

import re
import threading
from dataclasses import dataclass
from functools import cached_property

from planner.formulas.book import Book, Position, Region, Worksheet, region_at
from planner.formulas.calculation import Calculation
from planner.formulas.display import shown
from planner.formulas.linear import FormulaError
from planner.study.schema import loose

_LONGEST = 40
_MOST_ROW_LABELS = 3
# How many empty cells may lie between a cell and its label.
_WIDEST_GAP = 3


@dataclass(frozen=True)
class Label:
    title: str = ""
    row: str = ""
    column: str = ""
    # Of a lone cell's table. It may be the table's title or just the heading of its names, so it is not shown.
    corner: str = ""

    def __str__(self) -> str:
        rest = ", ".join(filter(None, (self.row, self.column)))
        return f"{self.title}: {rest}" if self.title and rest else self.title or rest

    @property
    def spellings(self) -> tuple[set[str], set[str]]:
        """How a planner might type it in full, and in part."""
        title, row, column = loose(self.title or self.corner), loose(self.row), loose(self.column)
        return {row + column, column + row, title + row + column} - {""}, {row, column} - {""}


class Labels:
    def __init__(self, book: Book, decisions: frozenset[Position]) -> None:
        self._book, self._decisions = book, decisions
        self._calculation = Calculation(book)
        # The window and its background check both ask for labels.
        self._turn = threading.Lock()
        self._above: dict[Position, tuple[int, int]] = {}
        self._beside: dict[Position, tuple[str, int]] = {}
        self._merges: dict[str, dict[tuple[int, int], tuple[int, int]]] = {}

    def of_block(self, region: Region) -> list[Label]:
        """Row by row. A single row or column takes its own label as its title."""
        sheet, (height, width) = region.sheet, region.shape
        if region.size == 1:
            return [self.of_cell(region.corner)]
        sides = [self._left_of((sheet, row, region.left)) for row in range(region.top, region.bottom + 1)]
        headers = [self._header((sheet, region.top, column)) for column in range(region.left, region.right + 1)]
        rows = [text for text, _ in sides]
        columns = [self._text((sheet, row, region.left + at)) if row else "" for at, (row, _) in enumerate(headers)]
        header, gap = headers[0]
        if (
            width > 1
            and (gap or len(set(columns)) < width)
            and (numbers := self._numbers(region.part(-1, 0, 1, width)))
        ):
            header, columns = region.top - 1, numbers
        if height > 1 and not any(rows):
            rows = self._numbers(region.part(0, -1, height, 1)) or rows
        name = self._names.get(region, "")
        if width == 1:
            return [Label(columns[0] or name, row) for row in rows]
        if height == 1:
            return [Label(rows[0] or name, "", column) for column in columns]
        title = self._title(sheet, header, sides[0][1], region.left) or name
        return [Label(title, row, column) for row in rows for column in columns]

    def of_cell(self, position: Position) -> Label:
        (row, left), (header, gap) = self._left_of(position), self._header(position)
        # Across a gap, the text above is more likely some other table's.
        column = self._text((position[0], header, position[2])) if header and not (gap and row) else ""
        if not row and not column:
            return Label(self._names.get(region_at(position), ""))
        return Label("", row, column, self._text((position[0], header, left)) if row and column else "")

    @cached_property
    def _names(self) -> dict[Region, str]:
        names = {}
        for (scope, key), (name, formula) in self._book.names.items():
            if not key.startswith(("solver_", "_xl", "opensolver")) and "(" not in formula:
                for region in Calculation(self._book).regions(formula, scope or next(iter(self._book.sheets)))[:1]:
                    names[region] = name.replace("_", " ")
        return names

    def _left_of(self, position: Position) -> tuple[str, int]:
        """The texts on the left, as far as the table reaches, and the column of the first."""
        sheet, row, column = position
        start = column
        # Neighbouring figures share their label, which keeps a wide table quick.
        while start > 1 and (sheet, row, start) not in self._beside and self._is_figure((sheet, row, start - 1)):
            start -= 1
        found = self._beside.get((sheet, row, start)) or self._texts_before(sheet, row, start)
        self._beside |= dict.fromkeys(((sheet, row, each) for each in range(start, column + 1)), found)
        return found

    def _texts_before(self, sheet: str, row: int, start: int) -> tuple[str, int]:
        texts: list[tuple[str, int]] = []
        gap = 0
        for column in range(start - 1, 0, -1):
            if text := self._text((sheet, row, column)):
                texts.insert(0, (text, column))
            gap = 0 if self._is_filled((sheet, row, column)) else gap + 1
            if gap > (0 if texts else _WIDEST_GAP):
                break
        kept = texts[:_MOST_ROW_LABELS]
        return ", ".join(text for text, _ in kept), kept[0][1] if kept else 0

    def _header(self, position: Position) -> tuple[int, int]:
        """The row of the nearest text above, or 0, and how many empty cells lie between."""
        sheet, row, column = position
        passed, found, empty = [], (0, 0), 0
        while row > 1 and empty <= _WIDEST_GAP:
            if (sheet, row, column) in self._above:
                found = self._above[sheet, row, column]
                break
            row -= 1
            is_text = bool(self._text((sheet, row, column)))
            is_empty = not is_text and not self._is_filled((sheet, row, column))
            passed.append((row + 1, is_empty))
            empty = (empty + 1) * is_empty
            if is_text:
                found = (row, 0)
                break
        for below, is_empty in reversed(passed):
            found = self._above[sheet, below, column] = (found[0], found[1] + is_empty)
        return self._above.get(position, found)

    def _title(self, sheet: str, header: int, side: int, left: int) -> str:
        """In the corner, or alone on a line just above the header."""
        # Over several columns of names stands only the heading of the first.
        columns = [side if side == left - 1 or not self._text((sheet, header, side + 1)) else 0, left]
        places = [(header, column) for column in columns[:-1]]
        places += [(header - up, column) for up in (1, 2) for column in columns]
        texts = (self._text((sheet, row, column)) for row, column in places if row > 0 and column > 0)
        return next(filter(None, texts), "")

    def _numbers(self, line: Region) -> list[str]:
        """Years, weeks or dates that head a block, if they all differ."""
        if line.top < 1 or line.left < 1 or any(each in self._decisions for each in line.positions()):
            return []
        sheet = self._book.sheets[line.sheet]
        values = [self._book.stored(each) for each in line.positions()]
        if not all(type(each) is float and each.is_integer() for each in values) or len(set(values)) < len(values):
            return []
        if values != sorted(values):  # type: ignore[type-var]
            return []
        looks = (sheet.looks.get(each[1:]) for each in line.positions())
        return [
            shown(value, look.number_format if look else "General") for value, look in zip(values, looks, strict=True)
        ]

    def _is_filled(self, position: Position) -> bool:
        sheet = self._book.sheets[position[0]]
        return position[1:] in sheet.values or position[1:] in sheet.formulas or position in self._decisions

    def _is_figure(self, position: Position) -> bool:
        return self._is_filled(position) and not self._text(position)

    def _text(self, position: Position) -> str:
        """Nothing for a number, or for a sign such as <=."""
        if position in self._decisions:
            return ""
        sheet = self._book.sheets[position[0]]
        place = self._merged(sheet).get(position[1:], position[1:])
        value: object = sheet.values.get(place)
        if value is None and place in sheet.formulas and _may_give_text(sheet.formulas[place].text):
            try:
                with self._turn:
                    value = self._calculation.value((sheet.title, *place))
            except FormulaError:
                return ""
        if not isinstance(value, str) or not re.search(r"\w", value):
            return ""
        text = " ".join(value.split()).strip(" :=")
        return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1].rstrip()}…"

    def _merged(self, sheet: Worksheet) -> dict[tuple[int, int], tuple[int, int]]:
        """A label that is merged down over several rows belongs to each of them."""
        if sheet.title not in self._merges:
            self._merges[sheet.title] = {
                (row, area.left): (area.top, area.left)
                for area in sheet.merged
                for row in range(area.top, min(area.bottom, sheet.extent[0]) + 1)
            }
        return self._merges[sheet.title]


def _may_give_text(formula: str) -> bool:
    """Where results were not stored, only such formulas are worth calculating for a label."""
    return not re.search(r"SUM|[*/+-]", formula) or "&" in formula
