""".xlsb, through calamine. It returns an error cell as a blank, so those are looked up apart."""

import posixpath
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path

from defusedxml import ElementTree

from planner.files.formats.calamine import read_quickly
from planner.files.formats.grid import ERROR_TEXTS, Cells, error_cell
from planner.study import limits
from planner.study.addresses import column_letters
from planner.study.findings import refusal

# Record types of [MS-XLSB].
_ROW_HEADER, _CELL_ERROR, _FORMULA_ERROR, _SHEET = 0, 3, 11, 156
_FILLED_CELLS = range(2, 12)


def read_xlsb(path: Path, content: bytes, archive: zipfile.ZipFile) -> dict[str, Cells]:
    errors, spanned = [], 0
    for title, part in _sheets(archive):
        row = bottom = right = 0
        furthest = (0, 0, 0)
        for kind, record in _records(part):
            if kind == _ROW_HEADER:
                row = struct.unpack_from("<I", record)[0] + 1
            elif kind in _FILLED_CELLS:
                column = struct.unpack_from("<I", record)[0] + 1
                bottom, right, furthest = row, max(right, column), max(furthest, (row * column, row, column))
                if kind in (_CELL_ERROR, _FORMULA_ERROR):
                    errors.append((title, row, column, ERROR_TEXTS.get(record[8], "#ERROR")))
        if (spanned := spanned + bottom * right) > limits.MOST_CELLS:
            message = f"{path.name} reaches {title} {column_letters(furthest[2])}{furthest[1]}, too far to be read."
            raise refusal(message, "Delete that cell if it is a stray, or save the workbook as .xlsx.")
    sheets = read_quickly(content)
    for title, row, column, text in errors:
        sheets.setdefault(title, {}).setdefault(row, {})[column] = error_cell(text)
    return sheets


def _sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): posixpath.join("xl", link.get("Target")).lstrip("/") for link in links}
    for kind, record in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            link, rest = _wide_text(record[8:])
            if link in targets:
                yield _wide_text(rest)[0], archive.read(targets[link])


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
