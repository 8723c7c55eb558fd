"""From the bytes of an .xlsx or .xlsm file to a Book.

openpyxl gives a formula or its stored result but not both, and rewrites each shared formula, so cells are read here.
"""

import colorsys
import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from defusedxml import ElementTree

from planner.formulas.book import Book, Constant, ErrorValue, Formula, ListObject, Look, Region, Worksheet
from planner.study import limits
from planner.study.addresses import column_number
from planner.study.findings import InputError, refusal
from planner.study.recipe import Area

_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d+)")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_PLAIN = Look()
_columns = lru_cache(maxsize=None)(column_number)


@lru_cache(maxsize=3)
def read_book(content: bytes, file_name: str) -> Book:
    """Every check of a study asks again, hence the cache. Nobody may change the result."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.check_unzipped(archive, file_name)
            return _read(archive, file_name)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged file can fail anywhere.
        remedy = "Open it in Excel and save it again, or go back to an earlier copy."
        raise refusal(f"{file_name} is not a spreadsheet, or is damaged.", remedy) from error


def related_parts(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """By the link's id: the last word of its type, and the part. Links that leave the file are not listed."""
    folder, name = posixpath.split(part)
    links = posixpath.join(folder, "_rels", f"{name}.rels")
    found = ElementTree.fromstring(archive.read(links)) if links in archive.namelist() else ()
    return {
        link.get("Id"): (
            link.get("Type").rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.get("Target"))).lstrip("/"),
        )
        for link in found
        if link.get("TargetMode") != "External"
    }


def main_part(archive: zipfile.ZipFile) -> str:
    return next((part for kind, part in related_parts(archive, "").values() if kind == "officeDocument"), "")


def place_of(text: str) -> tuple[int, int]:
    match = _ADDRESS.match(text)
    if match is None:
        raise ValueError(text)
    return int(match[2]), _columns(match[1])


def _area(text: str) -> Area:
    first, _, last = text.partition(":")
    return Area(*place_of(first), *place_of(last or first))


def _read(archive: zipfile.ZipFile, file_name: str) -> Book:
    main = main_part(archive)
    root, links = ElementTree.fromstring(archive.read(main)), related_parts(archive, main)
    parts = dict(links.values())
    strings = [_text(each) for each in _elements(archive, parts.get("sharedStrings"), "si")]
    looks, book, titles, count = _looks(archive, parts), Book({}), [], 0
    for entry in root.iterfind("{*}sheets/{*}sheet"):
        titles.append(title := _unescaped(entry.get("name")))
        kind, part = links.get(next((value for key, value in entry.items() if key.endswith("}id")), ""), ("", ""))
        if kind == "worksheet":
            sheet = book.sheets[title] = Worksheet(title, part, is_hidden=entry.get("state", "visible") != "visible")
            for cells in _fill(sheet, _elements(archive, part, "row", "col", "mergeCell"), strings, looks):
                limits.check_cells(count := count + cells, file_name)
            tables = (each for kind, each in related_parts(archive, part).values() if kind == "table")
            book.tables |= (_table(title, ElementTree.fromstring(archive.read(each))) for each in tables)
    for entry in root.iterfind("{*}definedNames/{*}definedName"):
        scope, name = entry.get("localSheetId"), entry.get("name")
        with suppress(IndexError):
            book.names[titles[int(scope)] if scope else "", name.casefold()] = (
                name,
                (entry.text or "").removeprefix("="),
            )
    return book


def _elements(archive: zipfile.ZipFile, part: str | None, *tags: str) -> Iterator[Element]:
    if part is not None and part in archive.namelist():
        with archive.open(part) as source:
            # Entities can only be declared before the first element. Past it, the parser written in C is safe.
            next(ElementTree.iterparse(source, ("start",), forbid_dtd=True))
            source.seek(0)
            for _, element in iterparse(source):
                if element.tag.rpartition("}")[2] in tags:
                    yield element
                    element.clear()


def _fill(sheet: Worksheet, elements: Iterator[Element], strings: list[str], looks: list[Look]) -> Iterator[int]:
    """Tells how many cells it is about to add."""
    shared: dict[str | None, Formula] = {}
    row = 0
    for element in elements:
        space, _, tag = element.tag.rpartition("}")
        if tag == "col" and element.get("width"):
            sheet.widths.append(
                (int(element.attrib["min"]), int(element.attrib["max"]), float(element.attrib["width"]))
            )
        elif tag == "mergeCell":
            sheet.merged.append(_area(element.attrib["ref"]))
        if tag != "row":
            continue
        yield len(element)
        row, column = int(float(element.get("r", row + 1))), 0
        if element.get("hidden") in ("1", "true"):
            sheet.hidden_rows.add(row)
        for cell in element.iterfind(f"{space}}}c"):
            column = place_of(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            if 0 < (style := int(cell.get("s", 0))) < len(looks) and looks[style] is not _PLAIN:
                sheet.looks[row, column] = looks[style]
            if (value := _value(cell, f"{space}}}v", strings)) is not None:
                sheet.values[row, column] = value
            if (found := cell.find(f"{space}}}f")) is None:
                continue
            kind, text = found.get("t"), _unescaped(found.text or "").removeprefix("=")
            if kind == "dataTable" or (kind == "array" and text):
                area = _area(found.get("ref") or cell.attrib["r"])
                region = Region(sheet.title, area.top, area.left, area.bottom, area.right)
                yield region.size
                formula = Formula(text or "TABLE()", row, column, region.shape)
                sheet.formulas |= dict.fromkeys((each[1:] for each in region.positions()), formula)
            elif text:
                sheet.formulas[row, column] = Formula(text, row, column)
                if kind == "shared":
                    shared[found.get("si")] = sheet.formulas[row, column]
            elif kind == "shared":
                sheet.formulas[row, column] = shared[found.get("si")]


def _value(cell: Element, tag: str, strings: list[str]) -> Constant:
    kind, text = cell.get("t", "n"), cell.findtext(tag)
    if kind == "inlineStr":
        return "".join(_text(each) for each in cell.iterfind("{*}is"))
    if kind == "str":
        return text and _unescaped(text)
    if not text:
        return None
    if kind == "d":
        from openpyxl.utils.datetime import to_excel

        return float(to_excel(datetime.fromisoformat(text).replace(tzinfo=None)))
    if kind == "s":
        return strings[int(text)]
    return ErrorValue(text) if kind == "e" else text in ("1", "true") if kind == "b" else float(text)


def _text(string: Element) -> str:
    """Without the phonetic guides that Japanese text carries."""
    return _unescaped("".join(each.text or "" for path in ("{*}t", "{*}r/{*}t") for each in string.iterfind(path)))


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _table(sheet: str, root: Element) -> tuple[str, ListObject]:
    area = _area(root.attrib["ref"])
    columns = tuple(_unescaped(each.attrib["name"]) for each in root.iterfind("{*}tableColumns/{*}tableColumn"))
    return (root.get("displayName") or root.attrib["name"]).casefold(), ListObject(
        Region(sheet, area.top, area.left, area.bottom, area.right),
        columns,
        int(root.get("headerRowCount", 1)),
        int(root.get("totalsRowCount", 0)),
    )


def _looks(archive: zipfile.ZipFile, parts: dict[str, str]) -> list[Look]:
    """Styles are only for show, so those that cannot be read are done without."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS
    from openpyxl.styles.stylesheet import Stylesheet

    with suppress(KeyError, IndexError, ValueError, TypeError), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        theme = _theme(archive, parts.get("theme"))
        root = ElementTree.fromstring(archive.read(parts["styles"]))
        own = {int(each.get("numFmtId")): each.get("formatCode") for each in root.iterfind("{*}numFmts/{*}numFmt")}
        formats = [int(each.get("numFmtId", 0)) for each in root.iterfind("{*}cellXfs/{*}xf")]
        styles = Stylesheet.from_tree(root)
        looks = []
        for number, style in zip(formats, styles.cellXfs.xf, strict=True):
            font, fill = styles.fonts[style.fontId or 0], styles.fills[style.fillId or 0]
            paint = _colour(fill.fgColor, theme) if getattr(fill, "patternType", None) == "solid" else ""
            look = Look(
                own.get(number) or BUILTIN_FORMATS.get(number, "General"),
                paint,
                _colour(font.color, theme) if paint else "",
                bool(font.b),
                (style.alignment and style.alignment.horizontal) or "",
            )
            looks.append(_PLAIN if look == _PLAIN else look)
        return looks
    return []


def _theme(archive: zipfile.ZipFile, part: str | None) -> list[str]:
    scheme = next((list(each) for each in _elements(archive, part, "clrScheme")), [])
    colours = [each[0].get("lastClr") or each[0].get("val", "") for each in scheme if len(each)]
    # Styles number the first two pairs the other way round.
    return [colours[at] for at in (1, 0, 3, 2)] + colours[4:] if len(colours) >= 4 else []


def _colour(colour: Any, theme: list[str]) -> str:
    from openpyxl.styles.colors import COLOR_INDEX

    if colour is None or colour.type == "auto":
        return ""
    palette = theme if colour.type == "theme" else COLOR_INDEX
    code = colour.value if colour.type == "rgb" else palette[colour.value] if colour.value < len(palette) else ""
    if not code:
        return ""
    hue, light, saturation = colorsys.rgb_to_hls(*(each / 255 for each in bytes.fromhex(code[-6:])))
    light += colour.tint * (light if colour.tint < 0 else 1 - light)
    return "#" + bytes(round(255 * each) for each in colorsys.hls_to_rgb(hue, light, saturation)).hex().upper()
