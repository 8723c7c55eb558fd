"""Shorthand for writing workbooks that hold Solver models."""

import io
import re
import zipfile

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName

from planner.files.opening import open_files

RELATIONS = {"<=": 1, "=": 2, ">=": 3, "int": 4, "bin": 5, "dif": 6}


def absolute(text, sheet="Plan"):
    """A1:B2 as Solver writes it."""
    quoted = sheet if sheet.isalnum() else f"'{sheet}'"
    fixed = re.sub(r"\b([A-Z]{1,2})(\d+)\b", r"$\1$\2", str(text))
    return re.sub(r"(?<![!:\w$])(?=\$[A-Z]+\$)", f"{quoted}!", fixed)


def solver(decisions, objective, *constraints, sheet="Plan", **options):
    """Solver's names. Each constraint is like ("B2:B4", "<=", 10), and an option of None is left out."""
    names = {"adj": decisions, "opt": objective, "typ": 2, "neg": 1, "num": len(constraints)}
    for number, (left, relation, *right) in enumerate(constraints, start=1):
        names |= {
            f"lhs{number}": left,
            f"rel{number}": RELATIONS[relation],
            f"rhs{number}": (*right, '"ganzzahlig"')[0],
        }
    return {f"solver_{name}": absolute(text, sheet) for name, text in (names | options).items() if text is not None}


def cells_of(rows, left=1, top=1):
    return {f"{chr(64 + left + x)}{top + y}": cell for y, row in enumerate(rows) for x, cell in enumerate(row)}


def book_bytes(sheets, models=None, names=None, finish=None):
    """Each sheet is rows, or cells by address. No result is stored with any formula."""
    book = Workbook()
    book.remove(book.active)
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for address, cell in (cells if isinstance(cells, dict) else cells_of(cells)).items():
            sheet[address] = cell
        for name, text in (models or {}).get(title, {}).items():
            sheet.defined_names.add(DefinedName(name, attr_text=text, hidden=True))
    for name, text in (names or {}).items():
        book.defined_names.add(DefinedName(name, attr_text=text))
    if finish:
        finish(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def rewritten(content, change, part="xl/worksheets/sheet1.xml"):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name == part else old.read(name))
    return result.getvalue()


def with_stored(content, **results):
    """As if Excel had stored these results on the first sheet."""

    def change(xml):
        for cell, value in results.items():
            xml, found = re.subn(rf'(<c r="{cell}"[^>]*><f[^>]*>[^<]*</f>)<v ?/?>(</v>)?', rf"\1<v>{value}</v>", xml)
            assert found
        return xml

    return rewritten(content, change)


def written(folder, content, name="model.xlsx"):
    (folder / name).write_bytes(content)
    return folder / name


def opened(folder, content, sheet=None):
    return open_files([written(folder, content)], sheet).study


# Flour is bought today at 2, and baked once the orders are known. A loaf sells for 5, and a cake, from 2 flour, for 14.
BAKERY = [
    ["Flour price", 2],
    ["Flour bought", 0],
    [],
    ["Product", "Bread", "Cake"],
    ["Flour each", 1, 2],
    ["Price", 5, 14],
    ["Orders", 40, 10],
    ["Baked", 0, 0],
    [],
    ["Flour used", "=SUMPRODUCT(B5:C5,B8:C8)"],
    ["Profit", "=SUMPRODUCT(B6:C6,B8:C8)-B1*B2"],
]
BAKERY_MODEL = solver("B2,B8:C8", "B11", ("B10", "<=", "B2"), ("B8:C8", "<=", "B7:C7"), typ=1)


def bakery(cells=None, model=None, names=None, **sheets):
    sheets = {title.replace("_", " "): rows for title, rows in sheets.items()}
    return book_bytes({"Plan": cells_of(BAKERY) | (cells or {}), **sheets}, {"Plan": model or BAKERY_MODEL}, names)
