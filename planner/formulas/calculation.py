"""A workbook calculated on demand, with some cells given other numbers or symbols."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from planner.formulas.book import Book, Constant, ErrorValue, Formula, Position, Region, cell_name
from planner.formulas.functions import Functions
from planner.formulas.linear import FormulaError, Linear, too_large
from planner.formulas.references import Several
from planner.formulas.scope import Scope, UncomputableError, Value
from planner.formulas.syntax import Call, CellReference, FormulaSyntaxError, Name, Node, TableReference, nodes_in, parse
from planner.formulas.values import Array, Scalar, array_of, check_size, spread_over
from planner.study.wording import listing

_Result = TypeVar("_Result")
# Python's stack is short. Past this much nesting, the cells under way are set aside and done from the far end.
_NESTING_AT_ONCE = 50
_MOST_CELLS_READ = 40_000_000
_MOST_CELLS_KEPT = 10_000_000


class _TooDeepError(Exception):
    pass


class Calculation:
    def __init__(self, book: Book, given: Mapping[Position, Scalar] | None = None) -> None:
        self.book = book
        # The formulas on constants whose stored result is not what they come to.
        self.stale: dict[Position, Constant] = {}
        # The cells whose stored result was used, and why.
        self.borrowed: dict[Position, str] = {}
        self._given = given or {}
        self._values: dict[Position, Scalar] = dict(self._given)
        self._trees: dict[str, tuple[Node, int]] = {}
        self._blocks: dict[Region, Array] = {}
        self._spills: dict[Position, list[Scalar]] = {}
        self._functions = Functions()
        # The cells under way, each waiting for the next.
        self._path: dict[Position, None] = {}
        self._nesting = self._cells_read = self._cells_kept = 0

    def value(self, position: Position) -> Scalar:
        """Raises FormulaError, with the first cell at fault."""
        return self._values[position] if position in self._values else self._drive(lambda: self.cell(position))

    def evaluate(self, text: str, sheet: str) -> Value:
        """A formula that belongs to no cell, as a name's does."""
        scope = Scope(self, (sheet, 1, 1), takes_arrays=True)
        return self._drive(lambda: scope.evaluate(self.tree(text)[0]))

    def regions(self, text: str, sheet: str) -> tuple[Region, ...]:
        """The cells that the text points at. None at all if it is no reference."""
        try:
            value = self.evaluate(text, sheet)
        except FormulaError:
            return ()
        return _regions_of(value)

    def cell(self, position: Position) -> Scalar:
        if position in self._values:
            return self._values[position]
        sheet, place = self.book.sheets[position[0]], position[1:]
        if (formula := sheet.formulas.get(place)) is None:
            value = sheet.values.get(place)
            return replace(value, origin=position) if isinstance(value, ErrorValue) else value
        if position in self._path:
            raise self._circle(position)
        self._path[position] = None
        if self._nesting > _NESTING_AT_ONCE:
            raise _TooDeepError
        result = self._values[position] = self._calculate(position, formula)
        del self._path[position]
        return result

    def block(self, region: Region) -> Array:
        if region not in self._blocks:
            # A whole column is read as far as any sheet goes, so that two of them have the same length.
            rows, columns = self._extent
            height, width = region.shape
            shape = rows if height > max(rows, 10_000) else height, columns if width > max(columns, 1_000) else width
            check_size(shape)
            self._cells_read += shape[0] * shape[1]
            if self._cells_read > _MOST_CELLS_READ:
                raise too_large("brings the cells that the formulas add up to tens of millions")
            block = array_of(list(map(self.cell, region.part(0, 0, *shape).positions())), shape)
            self._cells_kept += block.cells.size
            if self._cells_kept > _MOST_CELLS_KEPT:
                self._blocks, self._cells_kept = {}, block.cells.size
            self._blocks[region] = block
        return self._blocks[region]

    def tree(self, text: str) -> tuple[Node, int]:
        if text not in self._trees:
            try:
                self._trees[text] = parse(text)
            except FormulaSyntaxError as error:
                raise FormulaError(f"has a formula that {error}", "Write it more simply.") from error
        return self._trees[text]

    def call(self, scope: Scope, call: Call) -> Value:
        return self._functions.call(scope, call)

    @cached_property
    def _extent(self) -> tuple[int, int]:
        corners = [*(sheet.extent for sheet in self.book.sheets.values()), *(each[1:] for each in self._given)]
        return max(row for row, _ in corners), max(column for _, column in corners)

    def _drive(self, work: Callable[[], _Result]) -> _Result:
        try:
            while True:
                self._nesting = 0
                try:
                    while self._path:
                        self.cell(self._path.popitem()[0])
                    return work()
                except _TooDeepError:
                    continue
        except FormulaError as error:
            error.position = error.position or next(reversed(self._path), None)
            self._path.clear()
            raise

    def _calculate(self, position: Position, formula: Formula) -> Scalar:
        node, nesting = self.tree(formula.text)
        sheet, row, column = position
        down, along = row - formula.row, column - formula.column
        anchor = (sheet, formula.row, formula.column)
        scope = Scope(self, anchor, takes_arrays=True) if formula.spread else Scope(self, position, down, along)
        stored = self.book.stored(position)
        self._nesting += nesting + 1
        try:
            if not formula.spread:
                result = scope.single(scope.evaluate(node))
            else:
                if anchor not in self._spills:
                    self._spills[anchor] = spread_over(scope.operand(node), formula.spread)
                result = self._spills[anchor][down * formula.spread[1] + along]
            is_new_error = isinstance(result, ErrorValue) and not result.origin and result.code in ("#VALUE!", "#NAME?")
            if is_new_error and not isinstance(stored, ErrorValue | None) and not self._has_moved(scope, node):
                # Such as a date written as text, which Excel reads by the author's regional settings.
                raise UncomputableError("can be calculated only by Excel")
        except UncomputableError as error:
            result = self._stored_instead(position, scope, node, error)
        self._nesting -= nesting + 1
        if isinstance(result, Linear):
            return result
        result = 0.0 if result is None else result
        if stored is not None and not agree(result, stored):
            self.stale[position] = result
        return replace(result, origin=position) if isinstance(result, ErrorValue) and not result.origin else result

    def _stored_instead(self, position: Position, scope: Scope, node: Node, error: UncomputableError) -> Constant:
        if moved := self._has_moved(scope, node):
            reason = f"{error.reason}, and depends on {cell_name(moved, position[0])}, so its stored result will not do"
            raise FormulaError(reason, "Move that part to a cell of its own, and save the workbook in Excel.")
        if self.book.stored(position) is None:
            raise FormulaError(f"{error.reason}, and has no stored result", "Open the workbook in Excel and save it.")
        self.borrowed[position] = error.reason
        return self.book.stored(position)

    def _has_moved(self, scope: Scope, node: Node) -> Position | None:
        """A cell that the formula mentions, and that is no longer what it was when the workbook was saved."""
        for region in self._mentioned(scope, node):
            block = self.block(region)
            if "moved" not in block.notes:
                cells = zip(region.part(0, 0, *block.shape).positions(), block.flat, strict=True)
                moved = (at for at, value in cells if isinstance(value, Linear) or self._differs(at, value))
                block.notes["moved"] = next(moved, None)
            if position := block.notes["moved"]:
                return (position[0], position[1], position[2])
        return None

    def _differs(self, position: Position, value: Constant) -> bool:
        return position in self.stale or (position in self._given and not agree(value, self.book.stored(position)))

    def _mentioned(self, scope: Scope, node: Node) -> Iterator[Region]:
        for each in nodes_in(node):
            name = Name("", each.function) if isinstance(each, Call) else each
            if isinstance(name, Name) and (found := scope.definition(name)):
                yield from self._mentioned(*found)
            elif isinstance(each, CellReference | TableReference | Name):
                yield from _regions_of(scope.evaluate(each))
            elif isinstance(each, Call) and each.function in ("OFFSET", "INDIRECT", ":"):
                try:
                    yield from _regions_of(scope.evaluate(each))
                except UncomputableError as error:
                    reason = f"{error.reason}, so it is not known which cells it depends on"
                    raise FormulaError(reason, "Refer to the cells directly.") from error

    def _circle(self, position: Position) -> FormulaError:
        path = list(self._path)
        others = [cell_name(each, position[0]) for each in path[path.index(position) + 1 :]]
        reason = "is a circular reference" + f", by way of {listing(others)}" * bool(others)
        error = FormulaError(reason, "Break the circle: make one of its cells a decision, tied by a constraint.")
        error.position = position
        return error


def agree(ours: Constant, stored: Constant) -> bool:
    if type(ours) is float and type(stored) is float:
        return math.isclose(ours, stored, rel_tol=1e-7, abs_tol=1e-9)
    return ours == stored or (isinstance(ours, ErrorValue) and isinstance(stored, ErrorValue))


def _regions_of(value: Value) -> tuple[Region, ...]:
    return value.regions if isinstance(value, Several) else (value,) if isinstance(value, Region) else ()
