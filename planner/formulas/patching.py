"""A copy of a workbook with other numbers in some cells. All else stays byte for byte, which openpyxl cannot do."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from xml.sax.saxutils import escape

from planner.formulas.book import Book, Constant, ErrorValue, Position, Worksheet
from planner.formulas.calculation import Calculation
from planner.formulas.linear import FormulaError, Linear
from planner.formulas.syntax import copied
from planner.formulas.xlsx import main_part, place_of
from planner.study.addresses import address

_CELLS = re.compile(r"<(\w+:|)sheetData\b[^>]*?(?:/>|>(.*)</\1sheetData>)", re.DOTALL)
# What may follow calcPr in a workbook's XML.
_AFTER_CALCULATION = (
    "oleSize|customWorkbookViews|pivotCaches|smartTagPr|smartTagTypes|webPublishing|fileRecoveryPr"
    "|webPublishObjects|extLst"
)


def patched(content: bytes, book: Book, numbers: Mapping[Position, float]) -> bytes:
    """Every formula's stored result is brought up to date, or removed, and Excel is asked to recalculate too."""
    calculation, result = Calculation(book, numbers), io.BytesIO()
    sheets = {sheet.part: sheet for sheet in book.sheets.values()}
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new:
        main = main_part(old)
        for name in old.namelist():
            part = old.read(name)
            if name in sheets:
                own = {position[1:]: value for position, value in numbers.items() if position[0] == sheets[name].title}
                part = _Sheet(sheets[name], own, calculation).patched(part.decode()).encode()
            elif name == main:
                part = _recalculating(part.decode()).encode()
            elif name == "[Content_Types].xml" or name.endswith(".rels"):
                # The list of formulas would name those that were overwritten. Excel makes it again.
                part = re.sub(rb"<[^<>]*calcChain[^<>]*/>", b"", part)
            if not name.endswith("calcChain.xml"):
                new.writestr(name, part)
    return result.getvalue()


def _recalculating(xml: str) -> str:
    if found := re.search(r"<(?:\w+:)?calcPr\b", xml):
        return xml[: found.end()] + ' fullCalcOnLoad="1"' + re.sub(r'\sfullCalcOnLoad="\w+"', "", xml[found.end() :])
    return re.sub(
        rf"<(\w+:|)(?:{_AFTER_CALCULATION})\b|</(\w+:|)workbook>",
        r'<\1\2calcPr fullCalcOnLoad="1"/>\g<0>',
        xml,
        count=1,
    )


class _Sheet:
    def __init__(self, sheet: Worksheet, numbers: dict[tuple[int, int], float], calculation: Calculation) -> None:
        self._sheet, self._numbers, self._calculation = sheet, numbers, calculation
        self._prefix = ""
        # A formula that loses its first cell, or part of its array, cannot stay as it is in the others.
        self._broken = {
            formula
            for place in numbers
            if (formula := sheet.formulas.get(place)) and (formula.spread or place == (formula.row, formula.column))
        }

    def patched(self, xml: str) -> str:
        found = _CELLS.search(xml)
        if found is None or not (self._numbers or self._sheet.formulas):
            return xml
        self._prefix = found[1]
        rows: dict[int, tuple[str, dict[int, tuple[str, str]]]] = {}
        row = 0
        for attributes, body in self._elements("row", found[2] or ""):
            row, column, cells = int(float(_attribute(attributes, "r") or row + 1)), 0, {}
            for own, inside in self._elements("c", body):
                column = place_of(where)[1] if (where := _attribute(own, "r")) else column + 1
                cells[column] = own, inside
            rows[row] = _without(attributes, "r|spans"), cells
        for row, column in self._numbers:
            rows.setdefault(row, ("", {}))[1].setdefault(column, ("", ""))
        lines = (
            self._element(
                "row", f' r="{row}"{attributes}', "".join(self._cell(row, at, *cells[at]) for at in sorted(cells))
            )
            for row, (attributes, cells) in sorted(rows.items())
        )
        return xml[: found.start()] + self._element("sheetData", "", "".join(lines)) + xml[found.end() :]

    def _cell(self, row: int, column: int, attributes: str, body: str) -> str:
        attributes = f' r="{address(row, column)}"{_without(attributes, "r")}'
        formula, written = self._sheet.formulas.get((row, column)), ""
        if (row, column) in self._numbers or (formula in self._broken and formula.spread):
            attributes = _without(attributes, "cm")
        elif formula is None:
            return self._element("c", attributes, body)
        elif formula in self._broken:
            written = self._element("f", "", escape(copied(formula.text, row - formula.row, column - formula.column)))
        else:
            written = "".join(self._element("f", *each) for each in self._elements("f", body))
        value = self._value((self._sheet.title, row, column))
        if value is None:
            return self._element("c", _without(attributes, "t|vm"), written)
        if isinstance(value, bool | ErrorValue):
            kind, text = ("e", value.code) if isinstance(value, ErrorValue) else ("b", str(int(value)))
        else:
            kind, text = ("str", _legal(value)) if isinstance(value, str) else ("n", repr(value))
        return self._element("c", f'{_without(attributes, "t|vm")} t="{kind}"', written + self._element("v", "", text))

    def _value(self, position: Position) -> Constant:
        try:
            value = self._calculation.value(position)
        except FormulaError:
            return None
        return None if isinstance(value, Linear) else value

    def _elements(self, tag: str, xml: str) -> Iterator[tuple[str, str]]:
        name = self._prefix + tag
        return (
            (each[1], each[2] or "")
            for each in re.finditer(rf"<{name}\b([^>]*?)(?:/>|>(.*?)</{name}>)", xml, re.DOTALL)
        )

    def _element(self, tag: str, attributes: str, body: str) -> str:
        return f"<{self._prefix}{tag}{attributes}" + (f">{body}</{self._prefix}{tag}>" if body else "/>")


def _attribute(attributes: str, name: str) -> str:
    found = re.search(rf"""\s{name}=["']([^"']*)""", attributes)
    return found[1] if found else ""


def _without(attributes: str, names: str) -> str:
    return re.sub(rf"""\s(?:{names})=["'][^"']*["']""", "", attributes)


def _legal(text: str) -> str:
    return re.sub(
        "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", lambda each: f"_x{ord(each[0]):04X}_", escape(text)
    )
