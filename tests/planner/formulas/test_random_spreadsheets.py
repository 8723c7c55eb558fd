"""Random linear spreadsheets, whose rows must agree with ironcalc's own calculation of the file at random points."""

import random

import ironcalc
import numpy as np
import pytest

from planner.families.spreadsheet.marking import model_in
from planner.families.spreadsheet.translation import translate
from tests.solver_books import book_bytes, opened, solver

HEIGHT, FORMULAS = 6, 14
TOWNS = ("Ayr", "Bath", "Cork")


def figure(dice):
    return dice.choice((-1, 1, 1)) * float(f"{10 ** dice.uniform(-3, 6):.3g}")


def linear(dice, earlier, depth=0):
    """Decisions are in Plan!E:F, and inputs in Data!H, which are only ever added, or multiplied by decisions."""
    row, (top, bottom) = dice.randint(1, HEIGHT), sorted(dice.sample(range(1, HEIGHT + 1), 2))
    town, column = dice.choice(TOWNS), dice.choice("EF")
    amounts, weights = f"{column}{top}:{column}{bottom}", f"$C${top}:$C${bottom}"

    def inner():
        return linear(dice, earlier, depth + 1)

    leaves = [
        f"{column}{row}",
        f"Data!H{row}",
        f"Data!H{row}*SUM({amounts})",
        f"SUM(E{top}:F{bottom},C{row})",
        f"AVERAGE({amounts})",
        f"SUMPRODUCT({weights},{amounts})",
        f"SUMPRODUCT(Data!H{top}:H{bottom},{amounts},{weights})",
        f'SUMPRODUCT((A{top}:A{bottom}="{town}")*(B{top}:B{bottom}>1)*{amounts})',
        f"SUMIF(A:A,A{row},{column}:{column})",
        f'SUMIF(C1:C{HEIGHT},">"&B{row},{column}1:{column}{HEIGHT})',
        f'SUMIFS({amounts},A{top}:A{bottom},"<>{town}",B{top}:B{bottom},B{row})',
        f"SUMPRODUCT(MMULT(TRANSPOSE({weights}),E{top}:F{bottom}))",
        f"INDEX(Amounts,MATCH(A{row},A1:A{HEIGHT},0),{dice.randint(1, 2)})",
        f"VLOOKUP(A{row},A1:F{HEIGHT},{dice.randint(5, 6)},FALSE)",
        f"SUM(OFFSET(E1,B{row},0,2,2))",
        f"NPV(B{row}/10,{amounts})",
        *dice.sample(earlier, min(4, len(earlier))),
    ]
    branches = [
        lambda: f"{inner()}+{inner()}",
        lambda: f"{inner()}-({inner()})*{constant(dice)}",
        lambda: f"-({inner()})/{constant(dice)}",
        lambda: f"IF(C{row}>{constant(dice)},{inner()},{inner()})",
        lambda: f"CHOOSE(B{row},{inner()},{inner()},{inner()})",
        lambda: f"IFERROR(({inner()})/(B{row}-2),{inner()})",
    ]
    return dice.choice(branches)() if depth < 3 and dice.random() < 0.7 else dice.choice(leaves)


def constant(dice):
    row = dice.randint(1, HEIGHT)
    return dice.choice([f"C{row}", f"SQRT(ABS(C{row}))", "MAX(C1:C6,1)", f"(B{row}^2)", "35%", "Rate", f"LEN(A{row})"])


@pytest.mark.parametrize("seed", range(30))
def test_every_row_agrees_with_an_independent_evaluator(seed, tmp_path):
    dice, cells, data = random.Random(seed), {}, {"A1": 1.07}
    for row in range(1, HEIGHT + 1):
        cells |= {f"A{row}": dice.choice(TOWNS), f"B{row}": dice.randint(1, 3), f"C{row}": figure(dice)}
        data[f"H{row}"] = figure(dice)
    for row in range(1, FORMULAS + 1):
        cells[f"J{row}"] = "=" + linear(dice, [f"J{each}" for each in range(1, row)])
    model = solver(f"E1:F{HEIGHT}", f"J{FORMULAS}", (f"J1:J{FORMULAS - 1}", "<=", 0))
    names = {"Amounts": f"Plan!$E$1:$F${HEIGHT}", "Rate": "Data!$A$1"}
    ours = model_in(opened(tmp_path, book_bytes({"Plan": cells, "Data": data}, {"Plan": model}, names)))
    inputs = tuple(("Data", row, 8) for row in range(1, HEIGHT + 1))
    terms = translate(ours, (), inputs).terms
    theirs = ironcalc.load_from_xlsx(str(tmp_path / "model.xlsx"))
    for _ in range(3):
        decided, drawn = ([figure(dice) for _ in each] for each in (ours.decisions, inputs))
        for (title, row, column), value in zip((*ours.decisions, *inputs), (*decided, *drawn), strict=True):
            theirs.update_cell_with_number(int(title == "Data"), row, column, value)
        theirs.evaluate()
        parts = terms.coefficient * np.array([*decided, 1])[terms.variable] * np.array([*drawn, 1])[terms.input]
        totals, sizes = (np.bincount(terms.constraint % FORMULAS, each, FORMULAS) for each in (parts, np.abs(parts)))
        expected = np.array([theirs.get_cell_value(0, row, 10) for row in range(1, FORMULAS + 1)], dtype=float)
        assert (np.abs(totals - expected) <= 1e-9 * sizes + 1e-7).all()
