"""The cells that a planner means by an address, a defined name or a label."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from planner.families.model.sheets import INPUT
from planner.families.spreadsheet.solver_names import MOST_DECISIONS, SolverModel
from planner.formulas.book import Position, Region, cell_name, quoted
from planner.formulas.calculation import Calculation
from planner.formulas.linear import FormulaError, Linear, settled
from planner.study.findings import did_you_mean
from planner.study.schema import loose
from planner.study.tables import Cell, Study, Table, cell_text
from planner.study.wording import listing
from planner.uncertainty.generators.history import without_forecast_mark
from planner.uncertainty.sheets.schema import UNCERTAINTY_SHEETS

_ADDRESS_BESIDE = re.compile(r".*? \(((?:'.+'!|[^\s()']+!)?[A-Z]{1,3}\d+)\)", re.DOTALL)


class PointingError(Exception):
    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message, remedy)
        self.message, self.remedy = message, remedy


class Pointer:
    def __init__(self, model: SolverModel, changed: Mapping[Position, float] | None = None) -> None:
        self._model, self._changed = model, changed or {}

    def cells(self, text: str) -> list[Position]:
        regions = self.regions(text)
        if not regions or sum(region.size for region in regions) > 10 * MOST_DECISIONS:
            example = f"{quoted(self._model.sheet)}!B2:D5"
            raise PointingError(
                f"“{text}” is not a range of this workbook, or is too large.", f"Write it like {example}."
            )
        return [position for region in regions for position in region.positions()]

    def regions(self, text: str) -> tuple[Region, ...]:
        """Typed in Excel, 'My plan'!B2 loses its first quotation mark."""
        text = (beside[1] if (beside := _ADDRESS_BESIDE.fullmatch(text)) else text).removeprefix("=")
        sheet, _, cells = text.rpartition("!")
        title = self._model.book.title_of(sheet.strip("'").replace("''", "'"))
        return self._calculation.regions(
            f"{quoted(title)}!{cells}" if title else text.replace(";", ","), self._model.sheet
        )

    def number(self, position: Position) -> float:
        """What a cell holds, if it can be an uncertain input."""
        where = cell_name(position, self._model.sheet)
        try:
            value = self._calculation.value(position)
        except FormulaError as error:
            raise PointingError(
                f"{where} cannot be uncertain, since it is not a plain number.", "Choose a figure that it is made from."
            ) from error
        if isinstance(value, Linear) and isinstance(value := settled(value), Linear):
            what = "is a decision" if position in self._model.number_of else "depends on the decisions"
            raise PointingError(f"{where} {what}, so it cannot be uncertain.", "Choose a figure, such as a demand.")
        if type(value) is not float:
            raise PointingError(f"{where} holds no number, so it cannot be uncertain.", "Check the address.")
        return value

    def holds_number(self, position: Position) -> bool:
        try:
            self.number(position)
        except PointingError:
            return False
        return True

    def input(self, text: str) -> Position:
        """An address comes first, unless its cell holds no number and it is a label too, like Q1."""
        regions = self.regions(text)
        cell = regions[0].corner if sum(region.size for region in regions) == 1 else None
        if cell and (self.holds_number(cell) or not self._labelled(text)):
            self.number(cell)
            return cell
        found = self._labelled(text)
        if len(found) == 1:
            return found[0]
        if found or regions:
            cells = [cell_name(each, self._model.sheet) for each in found] or [each.address for each in regions]
            raise PointingError(
                f"{text} stands for several cells: {listing(cells)}.", "Name one of them by its address."
            )
        hint = did_you_mean(text, {str(self._model.labels.of_cell(each)) for each in self._figures[:2_000]})
        example = f"{quoted(self._model.sheet)}!B2"
        raise PointingError(f"No cell is called {text}.", f"{hint}Give its address, such as {example}.")

    def _labelled(self, text: str) -> list[Position]:
        """A whole label before part of one, and the model's own sheet before the others."""
        for by_spelling in self._by_spelling:
            if found := list(filter(self.holds_number, by_spelling.get(loose(text), ()))):
                return [each for each in found if each[0] == self._model.sheet] or found
        return []

    @cached_property
    def _figures(self) -> list[Position]:
        ours = {loose(sheet.name) for sheet in UNCERTAINTY_SHEETS}
        return [
            (title, *place)
            for title, sheet in self._model.book.sheets.items()
            if loose(title) not in ours or title == self._model.sheet
            for place in sorted({*(at for at, value in sheet.values.items() if type(value) is float), *sheet.formulas})
        ]

    @cached_property
    def _by_spelling(self) -> tuple[dict[str, list[Position]], ...]:
        whole, partial = dict[str, list[Position]](), dict[str, list[Position]]()
        for position in self._figures:
            for found, spellings in zip((whole, partial), self._model.labels.of_cell(position).spellings, strict=True):
                for spelling in spellings:
                    found.setdefault(spelling, []).append(position)
        return whole, partial

    @cached_property
    def _calculation(self) -> Calculation:
        return Calculation(self._model.book, {**self._changed, **self._model.symbols()})


def inputs_named(study: Study) -> Iterator[tuple[str, set[str]]]:
    """Each input as the sheets of uncertainty spell it, with the periods in which they give it values."""
    for table in _uncertainty_tables(study):
        periods = _periods(table)
        for at, heading in enumerate(table.columns):
            if item := _item_in(heading):
                yield item, {period for period, row in zip(periods, table.rows, strict=True) if row[at] is not None}
        for period, row in zip(periods, table.rows, strict=True):
            if item := _item_of_row(table, row)[0]:
                yield item, {period}


def with_inputs_renamed(study: Study, rename: Callable[[str], str | None]) -> Study:
    """An input that is renamed to None loses its rows and columns, and a sheet that loses its last input goes."""
    for table in _uncertainty_tables(study):
        headings = {
            at: f"{heading.partition(':')[0]}: {new}" if item else heading
            for at, heading in enumerate(table.columns)
            if not (item := _item_in(heading)) or (new := rename(item))
        }
        rows = []
        for row in table.rows:
            cells, (item, at) = list(row), _item_of_row(table, row)
            if item and (new := rename(item)):
                cells[at] = new if cell_text(row[at]) == item else f"{INPUT.name}: {new}"
            if not item or new:
                rows.append(tuple(cells[at] for at in headings))
        renamed = Table(table.name, tuple(headings.values()), tuple(rows))
        has_lost_columns = len(headings) < len(table.columns)
        if (table.rows and not rows) or (has_lost_columns and not any(map(_item_in, renamed.columns))):
            study = study.without(table.name)
        elif renamed != table:
            is_same_shape = len(rows) == len(table.rows) and not has_lost_columns
            study = study.with_table(replace(renamed, origin=table.origin if is_same_shape else None))
    return study


def _uncertainty_tables(study: Study) -> list[Table]:
    return [study.tables[sheet.name] for sheet in UNCERTAINTY_SHEETS if sheet.name in study.tables]


def _item_in(heading: str) -> str:
    quantity, _, item = without_forecast_mark(heading).partition(":")
    return item.strip() if loose(quantity) == loose(INPUT.name) else ""


def _column(table: Table, name: str) -> int | None:
    return next((at for at, heading in enumerate(table.columns) if loose(heading) == name), None)


def _item_of_row(table: Table, row: tuple[Cell, ...]) -> tuple[str, int]:
    """The input that a row of Ranges or the like is about, and the column that names it."""
    quantity, item = _column(table, "quantity"), _column(table, "item")
    if quantity is None:
        return "", 0
    if item is not None and cell_text(row[item]):
        return cell_text(row[item]) * (loose(cell_text(row[quantity])) == loose(INPUT.name)), item
    return _item_in(cell_text(row[quantity])), quantity


def _periods(table: Table) -> list[str]:
    """Of each row. In a tree that gives none, each level below the root is a stage."""
    period, node, parent = (_column(table, name) for name in ("period", "node", "parent"))
    given = ["" if period is None else cell_text(row[period]) for row in table.rows]
    if any(given) or node is None or parent is None:
        return given
    parents = {loose(cell_text(row[node])): loose(cell_text(row[parent])) for row in table.rows}

    def stage(name: str) -> str:
        for level in range(1, 202):
            if not (name := parents.get(name, "")):
                return str(level)
        return ""

    return [stage(loose(cell_text(row[node]))) for row in table.rows]
