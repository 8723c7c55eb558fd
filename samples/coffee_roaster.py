"""The sample that is a planner's own Excel Solver workbook. Its figures are invented."""

import io
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.workbook.defined_name import DefinedName

from planner.formulas.patching import patched
from planner.formulas.xlsx import place_of, read_book

ENTRY = {
    "title": "Coffee roaster",
    "family": "model",
    "story": "A roaster’s own Solver model says what coffee to contract before orders and spot prices are known.",
    "file": "coffee-roaster.xlsx",
}
_BLENDS, _EUROS = "BCD", '"€"#,##0'
# A plan for the orders as they stand.
_SAVED = {
    "F4": 11,
    "F5": 9,
    "F6": 2,
    "G6": 2.7,
    "B10": 67.5,
    "D10": 138.6,
    "B11": 112.5,
    "C11": 56.25,
    "D11": 4.05,
    "C12": 33.75,
    "D12": 7.35,
}


def _plan() -> list[list[Any]]:
    origins = [("Brazil", 3_900, 4_400, 80), ("Colombia", 4_700, 5_250, 84), ("Ethiopia", 5_600, 6_300, 88)]
    return [
        ["Green coffee for next season, in tonnes"],
        [],
        ["Origin", "Contract price", "Spot price", "Cup score", None, "Containers", "Bought spot", "Available", "Used"],
        *(
            [name, price, f"={spot}*$B$21", score, None, 0, 0, f"=F{row}*$B$19+G{row}", f"=SUM(B{row + 6}:D{row + 6})"]
            for row, (name, price, spot, score) in enumerate(origins, start=4)
        ),
        [],
        [],
        ["Blended", "Espresso", "Filter", "House"],
        *([name, 0, 0, 0] for name, *_ in origins),
        ["Made", *(f"=SUM({each}10:{each}12)" for each in _BLENDS)],
        ["Orders", 180, 90, 150],
        ["Price", 7_400, 8_600, 5_900],
        ["Least score", 82.5, 85.5, 80.5],
        ["Score to spare", *(f"=SUMPRODUCT($D$4:$D$6,{each}10:{each}12)-{each}16*{each}13" for each in _BLENDS)],
        [],
        ["Tonnes a container", 19.2, None, None, None, "Sales", "=SUMPRODUCT(B13:D13,B15:D15)"],
        ["Resale price", 1_200, None, None, None, "Resale", "=B20*SUMPRODUCT(H4:H6-I4:I6)"],
        ["Spot index", 1, None, None, None, "Purchases", "=B19*SUMPRODUCT(B4:B6,F4:F6)+SUMPRODUCT(C4:C6,G4:G6)"],
        [None, None, None, None, None, "Profit", "=G19+G20-G21"],
    ]


_SOLVER = {
    "adj": "Plan!$F$4:$F$6,Plan!$G$4:$G$6,Plan!$B$10:$D$12",
    "opt": "Plan!$G$22",
    "typ": "1",
    "neg": "1",
    "eng": "2",
    "num": "4",
    "lhs1": "Plan!$I$4:$I$6",
    "rel1": "1",
    "rhs1": "Plan!$H$4:$H$6",
    "lhs2": "Plan!$B$13:$D$13",
    "rel2": "1",
    "rhs2": "Plan!$B$14:$D$14",
    "lhs3": "Plan!$B$17:$D$17",
    "rel3": "3",
    "rhs3": "0",
    "lhs4": "Plan!$F$4:$F$6",
    "rel4": "4",
    "rhs4": '"integer"',
}
_ADDED: dict[str, list[list[Any]]] = {
    "Later decisions": [["Cells"], ["Plan!G4:G6"], ["Plan!B10:D12"]],
    "Scenarios": [
        ["Scenario", "Probability", *(f"Input: Plan!{each}14" for each in _BLENDS), "Input: Spot index"],
        ["Cafés close", 0.15, 95, 40, 110, 0.85],
        ["Slow year", 0.25, 140, 60, 130, 0.9],
        ["As planned", 0.3, 180, 90, 150, 1],
        ["New chain signs", 0.2, 260, 150, 190, 0.95],
        ["Frost in Brazil", 0.1, 190, 100, 170, 1.3],
    ],
}


def write(path: Path) -> None:
    book = Workbook()
    book.remove(book.active)
    for title, rows in {"Plan": _plan(), **_ADDED}.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for letter in "ABCDEFGHI":
            sheet.column_dimensions[letter].width = (
                18 if letter == "A" or title != "Plan" else 3 if letter == "E" else 14
            )
    plan = book["Plan"]
    for name, formula in _SOLVER.items():
        plan.defined_names.add(DefinedName(f"solver_{name}", attr_text=formula, hidden=True))
    for cell in (cell for cells in ("A3:D3", "F3:I3", "A9:D9") for cell in plan[cells][0]):
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="5B4636")
        cell.alignment = Alignment("left" if cell.column == 1 else "right")
    for style, areas in ((_EUROS, "B4:C6 B15:D15 B20:B20 G19:G22"), ("0.0", "G4:I6 B10:D13 B17:D17")):
        for cell in (cell for area in areas.split() for row in plan[area] for cell in row):
            cell.number_format = style
    for address in ("A1", "F22", "G22"):
        plan[address].font = Font(bold=True)
    book.save(content := io.BytesIO())
    # openpyxl stores no results, and a workbook from Excel has them.
    saved = {("Plan", *place_of(address)): float(value) for address, value in _SAVED.items()}
    path.write_bytes(patched(content.getvalue(), read_book(content.getvalue(), path.name), saved))
