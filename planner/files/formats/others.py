""".xls, .xlsb and .ods, through calamine. It returns an error cell as a blank, so those are looked up apart."""

import io
import posixpath
import struct
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeAlias

from defusedxml import ElementTree

from planner.files.formats.grid import Cells, cell_of, error_cell
from planner.study.findings import InputError
from planner.study.limits import check_cells

# The sheet, row, column and text of each error cell.
_Errors: TypeAlias = Iterator[tuple[str, int, int, str]]
_ERROR_TEXTS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
# Record types of [MS-XLSB].
_ROW_HEADER, _CELL_ERROR, _FORMULA_ERROR, _SHEET = 0, 3, 11, 156
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def read_other(
    path: Path, content: bytes, errors_in: Callable[[bytes], _Errors], locked: InputError
) -> dict[str, Cells]:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    except calamine.CalamineError as error:
        if isinstance(error, calamine.PasswordError) or b"encryption-data" in _manifest(content):
            raise locked from error
        raise
    sheets: dict[str, Cells] = {}
    count = 0
    for entry in book.sheets_metadata:
        if entry.typ == calamine.SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(entry.name)
            check_cells(count := count + sheet.height * sheet.width, path.name)
            top, left = sheet.start or (0, 0)
            rows = (
                {
                    column: cell
                    for column, value in enumerate(row, start=left + 1)
                    if (cell := cell_of(value)) is not None
                }
                for row in sheet.to_python()
            )
            sheets[entry.name] = {number: dict(row) for number, row in enumerate(rows, start=top + 1) if row}
    for title, row, column, text in errors_in(content):
        check_cells(count := count + 1, path.name)
        sheets.setdefault(title, {}).setdefault(row, {})[column] = error_cell(text)
    return sheets


def errors_in_xls(content: bytes) -> _Errors:
    import xlrd

    for sheet in xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True).sheets():
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    yield sheet.name, row + 1, column + 1, _ERROR_TEXTS.get(sheet.cell_value(row, column), "#ERROR")


def errors_in_xlsb(content: bytes) -> _Errors:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
        targets = {link.get("Id"): posixpath.join("xl", link.get("Target")).lstrip("/") for link in links}
        for kind, record in _records(archive.read("xl/workbook.bin")):
            if kind == _SHEET:
                link, rest = _wide_text(record[8:])
                if link in targets:
                    yield from _sheet_errors(_wide_text(rest)[0], archive.read(targets[link]))


def errors_in_ods(content: bytes) -> _Errors:
    """A formula with no value of any type has not been calculated, and counts as an error too."""
    title, row = "", 1
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as document:
        for event, element in ElementTree.iterparse(document, ("start", "end")):
            if event == "start" and element.tag == f"{_TABLE}table":
                title, row = element.get(f"{_TABLE}name"), 1
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                rows, column = int(element.get(f"{_TABLE}number-rows-repeated", 1)), 1
                for cell in element:
                    columns = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                    types = [value for key, value in cell.attrib.items() if key.endswith("}value-type")]
                    if "error" in types or (cell.get(f"{_TABLE}formula") and not types and not len(cell)):
                        text = "".join(cell.itertext()) or cell.get(f"{_TABLE}formula", "")
                        yield from (
                            (title, row + down, column + along, text)
                            for down in range(rows)
                            for along in range(columns)
                        )
                    column += columns
                row += rows
                element.clear()


def _manifest(content: bytes) -> bytes:
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return b""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return archive.read("META-INF/manifest.xml") if "META-INF/manifest.xml" in archive.namelist() else b""


def _sheet_errors(title: str, part: bytes) -> _Errors:
    row = 0
    for kind, record in _records(part):
        if kind == _ROW_HEADER:
            (row,) = struct.unpack_from("<I", record)
        elif kind in (_CELL_ERROR, _FORMULA_ERROR):
            column, _, code = struct.unpack_from("<IIB", record)
            yield title, row + 1, column + 1, _ERROR_TEXTS.get(code, "#ERROR")


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record opens with its type and its length, seven bits a byte."""
    at = 0
    while at < len(part):
        numbers = [0, 0]
        for which in range(2):
            for shift in range(0, 28, 7):
                numbers[which] |= (part[at] & 0x7F) << shift
                at += 1
                if part[at - 1] < 0x80:
                    break
        yield numbers[0], part[at : at + numbers[1]]
        at += numbers[1]


def _wide_text(record: bytes) -> tuple[str, bytes]:
    end = 4 + 2 * max(0, struct.unpack_from("<i", record)[0])
    return record[4:end].decode("utf-16-le"), record[end:]
