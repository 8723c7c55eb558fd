""".ods, cell by cell, since its runs of blanks can stand for more cells than fit in memory."""

import datetime
import re
import zipfile
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from planner.files.formats.grid import Cells, cell_of, error_cell
from planner.study.limits import check_cells
from planner.study.tables import Cell

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)


def read_ods(path: Path, archive: zipfile.ZipFile) -> dict[str, Cells]:
    sheets: dict[str, Cells] = {}
    cells: Cells = {}
    row = count = 0
    with archive.open("content.xml") as document:
        for event, element in ElementTree.iterparse(document, ("start", "end")):
            if event == "start" and element.tag == f"{_TABLE}table":
                cells, row = sheets.setdefault(element.get(f"{_TABLE}name", ""), {}), 1
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                rows, column = int(element.get(f"{_TABLE}number-rows-repeated", 1)), 1
                filled: dict[int, Cell] = {}
                for each in element:
                    columns = int(each.get(f"{_TABLE}number-columns-repeated", 1))
                    if (cell := _cell(each)) is not None:
                        check_cells(count := count + rows * columns, path.name)
                        filled |= dict.fromkeys(range(column, column + columns), cell)
                    column += columns
                if filled:
                    cells |= {number: dict(filled) for number in range(row, row + rows)}
                row += rows
                element.clear()
    return sheets


def _cell(element: Element) -> Cell:
    """A formula with no value of any type has not been calculated, and counts as an error."""
    types = [value for key, value in element.attrib.items() if key.endswith("}value-type")]
    formula, text = element.get(f"{_TABLE}formula"), "\n".join(map(_text, element.findall(f"{_TEXT}p")))
    if "error" in types or (formula and not types and not len(element)):
        return error_cell(text or formula or "")
    if (figure := element.get(f"{_OFFICE}value")) is not None and "string" not in types:
        return float(figure)
    if (flag := element.get(f"{_OFFICE}boolean-value")) is not None:
        return flag.lower() == "true"
    if date := element.get(f"{_OFFICE}date-value"):
        return cell_of(datetime.datetime.fromisoformat(date))
    if span := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", element.get(f"{_OFFICE}time-value", "")):
        length = datetime.timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3]))
        return cell_of(length if length.days else (datetime.datetime.min + length).time())
    return cell_of(element.get(f"{_OFFICE}string-value", text))


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(100, int(element.get(f"{_TEXT}c", 1)))
    own = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_text(part) + (part.tail or "") for part in element)
