"""One formula being worked out: from its tree to its value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol, TypeAlias

from planner.formulas import operators
from planner.formulas.book import Book, ErrorValue, Position, Region
from planner.formulas.linear import FormulaError
from planner.formulas.references import Several, cells_of, cells_of_table
from planner.formulas.syntax import (
    MOST_NESTING,
    ArrayLiteral,
    Call,
    CellReference,
    Chain,
    Literal,
    Name,
    Node,
    TableReference,
)
from planner.formulas.values import Array, ExcelError, Scalar, array_of

# References stay unread for as long as they can, so that only the cells which matter are calculated.
Value: TypeAlias = Scalar | Array | Region | Several


class UncomputableError(FormulaError):
    """Only Excel can work this out. Where it acts on constants, the result that Excel stored will do."""


class CellSource(Protocol):
    """What a formula needs from the calculation around it."""

    book: Book

    def cell(self, position: Position) -> Scalar: ...

    def block(self, region: Region) -> Array: ...

    def tree(self, text: str) -> tuple[Node, int]: ...

    def call(self, scope: "Scope", call: Call) -> Value: ...


@dataclass(frozen=True, slots=True)
class Scope:
    cells: CellSource
    position: Position
    # How far the formula has been copied from where its text was written.
    down: int = 0
    along: int = 0
    # Otherwise a range gives the one cell in line with the formula, wherever one value is expected.
    takes_arrays: bool = False
    # Those of LET.
    variables: Mapping[str, Value] = field(default_factory=dict)
    nesting: int = 0

    def evaluate(self, node: Node | None) -> Value:
        if isinstance(node, CellReference):
            return cells_of(self.cells.book, node, self.position[0], self.down, self.along)
        if isinstance(node, Chain):
            value = self.operand(node.first)
            for sign, operand in node.steps:
                value = operators.apply(sign, value, self.operand(operand))
            return value
        if isinstance(node, Call):
            return self.cells.call(self, node)
        if node is None or isinstance(node, Literal):
            return None if node is None else node.value
        if isinstance(node, Name):
            return self._named(node)
        if isinstance(node, TableReference):
            return cells_of_table(self.cells.book, node, self.position)
        if isinstance(node, ArrayLiteral):
            return array_of([each for row in node.rows for each in row], (len(node.rows), len(node.rows[0])))
        raise UncomputableError("refers to another workbook, which is never opened")

    def operand(self, node: Node | None) -> Scalar | Array:
        return self.read(self.evaluate(node))

    def read(self, value: Value) -> Scalar | Array:
        if not isinstance(value, Region):
            return ErrorValue("#VALUE!") if isinstance(value, Several) else value
        if value.top == value.bottom and value.left == value.right:
            return self.cells.cell(value.corner)
        if self.takes_arrays:
            return self.cells.block(value)
        _, row, column = self.position
        in_line = (
            value.sheet,
            value.top if value.top == value.bottom else row,
            value.left if value.left == value.right else column,
        )
        return self.cells.cell(in_line) if in_line in value else ErrorValue("#VALUE!")

    def single(self, value: Value) -> Scalar:
        """Of an array, its first value."""
        value = self.read(value)
        return value.flat[0] if isinstance(value, Array) else value

    def array(self, value: Value) -> Array:
        if isinstance(value, Several | ErrorValue):
            raise ExcelError(value if isinstance(value, ErrorValue) else "#VALUE!")
        if isinstance(value, Region):
            return self.cells.block(value)
        return value if isinstance(value, Array) else array_of([value], (1, 1))

    def with_arrays(self) -> "Scope":
        return self if self.takes_arrays else replace(self, takes_arrays=True)

    def definition(self, name: Name) -> tuple["Scope", Node] | None:
        """A name's relative references are written as seen from A1."""
        book, (home, row, column) = self.cells.book, self.position
        text = book.definition(name.name, book.title_of(name.sheet) or home)
        if text is None:
            return None
        node, nesting = self.cells.tree(text)
        if self.nesting + nesting > MOST_NESTING:
            reason = f"uses the name {name.name}, which refers to itself or nests too deeply"
            raise FormulaError(reason, "Mend it in Excel’s Name Manager.")
        return Scope(self.cells, self.position, row - 1, column - 1, True, {}, self.nesting + nesting), node

    def _named(self, name: Name) -> Value:
        if name.name.casefold() in self.variables:
            return self.variables[name.name.casefold()]
        if found := self.definition(name):
            return found[0].evaluate(found[1])
        if name.name.casefold() in self.cells.book.tables:
            return self.evaluate(TableReference(name.name, (), ()))
        return ErrorValue("#NAME?")
