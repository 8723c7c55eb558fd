"""From the text of a formula, as .xlsx files hold it, to a tree."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from planner.formulas.book import LAST_COLUMN, LAST_ROW, Constant, ErrorValue
from planner.study.addresses import column_letters, column_number

# Excel itself allows 64 levels of functions.
MOST_NESTING = 100

_CELL = r"\$?[A-Za-z]{1,3}\$?\d{1,7}"
_TOKEN = re.compile(
    rf"""\s*(?:
    (?P<text>"(?:[^"]|"")*")
    |(?P<sheet>(?:'(?:[^']|'')+'|\[[^\]]+\][\w.]*|[\w.]+(?::[\w.]+)?|\#REF(?=!\$?[A-Za-z]))!)?(?:
        (?P<cells>{_CELL}(?::{_CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?\d{{1,7}}:\$?\d{{1,7}})(?![\w.(\[])
        |(?P<error>\#(?:N/A|[A-Z/0_]+[!?]))
        |(?P<call>[^\W\d][\w.]*)\(
        |(?P<name>(?:[^\W\d]|\\)[\w.?\\]*)?(?P<columns>\[(?:[^\[\]']|'.|\[(?:[^\[\]']|'.)*\])*\])
        |(?P<word>(?:[^\W\d]|\\)[\w.?\\]*)
    )
    |(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)
    |(?P<sign><>|<=|>=|[-+*/^&=<>%:,;(){{}}@\#])
    )""",
    re.VERBOSE,
)
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]+))?(?:(\$?)(\d+))?")
_PRECEDENCE = {"=": 1, "<>": 1, "<": 1, "<=": 1, ">": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_PREFIXES = re.compile(r"^(?:_XL[A-Z]+\.)+")


class FormulaSyntaxError(ValueError):
    """Its message follows a cell's name, as in "B2 ends too soon"."""


@dataclass(frozen=True, slots=True)
class Literal:
    value: Constant


@dataclass(frozen=True, slots=True)
class ArrayLiteral:
    rows: tuple[tuple[Constant, ...], ...]


@dataclass(frozen=True, slots=True)
class CellReference:
    # As typed. Nothing for the formula's own sheet, and First:Last for a run of sheets.
    sheet: str
    # Top, left, bottom and right, and which of them follow a formula that is copied.
    edges: tuple[int, int, int, int]
    moves: tuple[bool, bool, bool, bool]

    def shifted(self, down: int, along: int) -> tuple[int, int, int, int]:
        """References wrap round the edges of the sheet, which is how a name points up or left."""
        (top, left, bottom, right), moves = self.edges, self.moves
        if down:
            top = (top + down * moves[0] - 1) % LAST_ROW + 1
            bottom = (bottom + down * moves[2] - 1) % LAST_ROW + 1
        if along:
            left = (left + along * moves[1] - 1) % LAST_COLUMN + 1
            right = (right + along * moves[3] - 1) % LAST_COLUMN + 1
        return min(top, bottom), min(left, right), max(top, bottom), max(left, right)


@dataclass(frozen=True, slots=True)
class Name:
    sheet: str
    name: str


@dataclass(frozen=True, slots=True)
class TableReference:
    table: str
    # Such as #all and #this row, in lower case.
    rows: tuple[str, ...]
    # None, one, or the first and last of a run.
    columns: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Outside:
    """A reference to another workbook."""


@dataclass(frozen=True, slots=True)
class Call:
    # The operators on references are functions too, called ":", "," and " ".
    function: str
    # None for one that is left out between commas.
    arguments: tuple["Node | None", ...]


@dataclass(frozen=True, slots=True)
class Chain:
    """Operators applied from left to right. It is flat, so that a sum of a thousand cells is not a deep tree."""

    first: "Node"
    steps: tuple[tuple[str, "Node"], ...]


Node: TypeAlias = Literal | ArrayLiteral | CellReference | Name | TableReference | Outside | Call | Chain


def parse(text: str) -> tuple[Node, int]:
    """The tree, and how deeply it nests."""
    parser = _Parser(text)
    node = parser.union()
    parser.expect("")
    return node, parser.deepest


def nodes_in(node: Node | None) -> Iterator[Node]:
    if node is not None:
        yield node
    if isinstance(node, Call):
        for argument in node.arguments:
            yield from nodes_in(argument)
    elif isinstance(node, Chain):
        for operand in (node.first, *(operand for _, operand in node.steps)):
            yield from nodes_in(operand)


def copied(text: str, down: int, along: int) -> str:
    """The formula as it reads when it is copied this far."""

    def moved(corner: re.Match[str]) -> str:
        fixes_column, letters, fixes_row, digits = corner.groups()
        column = letters and fixes_column + column_letters(column_number(letters) + along * (not fixes_column))
        return (column or "") + (f"{fixes_row}{int(digits) + down * (not fixes_row)}" if digits else "")

    def token(match: re.Match[str]) -> str:
        cells = match["cells"]
        return match[0].removesuffix(cells) + _CORNER.sub(moved, cells) if cells and _reference("", cells) else match[0]

    return _TOKEN.sub(token, text) if down or along else text


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens: list[re.Match[str]] = []
        end, length = 0, len(text.rstrip())
        while end < length:
            if not (match := _TOKEN.match(text, end)):
                raise FormulaSyntaxError(f"cannot be read from “{text[end : end + 20].strip()}” on")
            self._tokens.append(match)
            end = match.end()
        # An operand's sign is None, and the end's is empty.
        self._signs = [*(each["sign"] for each in self._tokens), ""]
        self._at = self._depth = self.deepest = 0

    def union(self) -> Node:
        parts = [self._expression()]
        while self._take(","):
            parts.append(self._expression())
        return parts[0] if len(parts) == 1 else Call(",", tuple(parts))

    def expect(self, sign: str) -> None:
        if not self._take(sign):
            raise self._surprise()

    def _surprise(self) -> FormulaSyntaxError:
        is_over = self._at >= len(self._tokens)
        return FormulaSyntaxError("ends too soon" if is_over else f"has a stray “{self._tokens[self._at][0].strip()}”")

    def _take(self, sign: str) -> bool:
        is_there = self._signs[self._at] == sign
        self._at += is_there
        return is_there

    def _expression(self, weakest: int = 1) -> Node:
        self._depth += 1
        self.deepest = max(self.deepest, self._depth)
        if self._depth > MOST_NESTING:
            raise FormulaSyntaxError(f"nests more than {MOST_NESTING} levels deep")
        first, steps = self._signed(), []
        while (strength := _PRECEDENCE.get(sign := self._signs[self._at], 0)) >= weakest:
            self._at += 1
            steps.append((sign, self._expression(strength + 1)))
        self._depth -= 1
        return Chain(first, tuple(steps)) if steps else first

    def _signed(self) -> Node:
        """In Excel a minus sign binds more tightly than a power."""
        minuses = 0
        while self._signs[self._at] in ("+", "-"):
            minuses += self._signs[self._at] == "-"
            self._at += 1
        is_single = self._take("@")
        node = self._operand()
        if self._take("#"):
            node = Call("ANCHORARRAY", (node,))
        for operator in (":", " "):
            parts = [node]
            while self._take(":") if operator == ":" else self._signs[self._at] is None:
                parts.append(self._operand())
            node = Call(operator, tuple(parts)) if len(parts) > 1 else node
        node = Call("SINGLE", (node,)) if is_single else node
        steps: list[tuple[str, Node]] = [("*", Literal((-1.0) ** minuses))] if minuses else []
        while self._take("%"):
            steps.append(("/", Literal(100.0)))
        return Chain(node, tuple(steps)) if steps else node

    def _operand(self) -> Node:
        if self._take("("):
            node = self.union()
            self.expect(")")
            return node
        if self._take("{"):
            return self._array()
        if self._signs[self._at] is not None:
            raise self._surprise()
        token = self._tokens[self._at]
        self._at += 1
        if token["call"]:
            call = self._call(_PREFIXES.sub("", token["call"].upper()))
            return replace(call, function=token["sheet"] + call.function) if token["sheet"] else call
        return _leaf(token)

    def _call(self, function: str) -> Call:
        arguments: list[Node | None] = []
        while not self._take(")"):
            if arguments:
                self.expect(",")
            arguments.append(None if self._signs[self._at] in (",", ")") else self._expression())
        return Call(function, tuple(arguments))

    def _array(self) -> ArrayLiteral:
        rows: list[list[Constant]] = [[]]
        while True:
            is_negative = self._take("-")
            if self._signs[self._at] is not None or not isinstance(leaf := _leaf(self._tokens[self._at]), Literal):
                raise self._surprise()
            self._at += 1
            rows[-1].append(-leaf.value if is_negative and isinstance(leaf.value, float) else leaf.value)
            if self._take(";"):
                rows.append([])
            elif not self._take(","):
                self.expect("}")
                if len({len(row) for row in rows}) > 1:
                    raise FormulaSyntaxError("has an array with rows of different lengths")
                return ArrayLiteral(tuple(map(tuple, rows)))


def _leaf(token: re.Match[str]) -> Node:
    if token["number"]:
        return Literal(float(token["number"]))
    if token["text"]:
        return Literal(token["text"][1:-1].replace('""', '"'))
    if token["error"] or token["sheet"] == "#REF!":
        return Literal(ErrorValue(token["error"] or "#REF!"))
    sheet = (token["sheet"] or "")[:-1]
    # Workbook 0 is this one.
    sheet = (sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet).removeprefix("[0]")
    if "[" in sheet:
        return Outside()
    if token["cells"]:
        return _reference(sheet, token["cells"]) or Name(sheet, token["cells"])
    if token["columns"]:
        return _table_reference(token["name"] or "", token["columns"][1:-1])
    word = token["word"] or token["call"]
    return Literal(word.upper() == "TRUE") if word.upper() in ("TRUE", "FALSE") else Name(sheet, word)


def _reference(sheet: str, cells: str) -> CellReference | None:
    """None for a name that only looks like a cell, such as ZZZ1."""
    first, _, last = cells.partition(":")
    edges, moves = [], []
    for corner, ends in ((first, (1, 1)), (last or first, (LAST_ROW, LAST_COLUMN))):
        match = _CORNER.fullmatch(corner)
        assert match is not None
        fixes_column, letters, fixes_row, digits = match.groups()
        row, column = int(digits) if digits else ends[0], column_number(letters) if letters else ends[1]
        if not (0 < row <= LAST_ROW and column <= LAST_COLUMN):
            return None
        edges += [row, column]
        moves += [fixes_row == "", fixes_column == ""]
    return CellReference(sheet, (edges[0], edges[1], edges[2], edges[3]), (moves[0], moves[1], moves[2], moves[3]))


def _table_reference(table: str, inside: str) -> TableReference:
    inside = inside.strip()
    rows = ["#this row"] if inside.startswith("@") else []
    inside = inside.removeprefix("@")
    parts = re.findall(r"\[((?:[^\[\]']|'.)*)\]", inside) if inside.startswith("[") else [inside]
    rows += [part.casefold() for part in parts if part.startswith("#")]
    columns = (re.sub(r"'(.)", r"\1", part) for part in parts if part and not part.startswith("#"))
    return TableReference(table, tuple(rows), tuple(columns))
