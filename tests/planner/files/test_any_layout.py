from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.checking.problem import check_study
from planner.files.formats.grid import CellGrid, error_cell
from planner.files.reading.gathering import Gathered
from planner.files.reading.proposing import propose
from planner.study.findings import InputError
from tests.planner.files.saving_styles import STYLES, sheets_of
from tests.planner.files.test_forgiving import SAMPLES
from tests.random_studies import Dice

JUNK = [None, None, "Total", "Demand", "Probability", "Period", "Quantity", "-", "1,234", "(k€)", "x", 0.0, -1.0, True]


def damaged_grids(seed):
    dice = Dice(seed)
    sheets = dice.choice(list(STYLES.values()))(sheets_of(dice.choice(list(SAMPLES.values()))))
    grids = []
    for title, rows in sheets.items():
        rows = [list(row)[: dice.choice([1, 2, 9, 9, 9])] if dice.random() < 0.1 else list(row) for row in rows]
        rows = rows[: dice.choice([1, 2, 30, 30, 30])]
        for row in (row for row in rows if row and dice.random() < 0.2):
            row[dice.randrange(len(row))] = dice.choice([*JUNK, error_cell("#REF!")])
        filled = ({at: cell for at, cell in enumerate(row, 1) if cell not in (None, "")} for row in rows)
        if cells := {number: row for number, row in enumerate(filled, 1) if row}:
            grids.append(CellGrid("in.xlsx", dice.choice([title] * 6 + ["Sheet1", "Costs", "Demand"]), cells))
    return list({grid.title: grid for grid in grids}.values())


@pytest.mark.long
@settings(max_examples=50)
@given(st.integers(0, 10**6))
def test_no_layout_raises_anything_but_findings(seed):
    grids = damaged_grids(seed)
    for family in ("", Dice(seed).choice(["facility", "transportation", "power"])):
        with suppress(InputError):
            proposed = propose([], grids, family)
            gathered = Gathered("in", (), (), tuple(grids), proposed.reading.recipe, proposed)
            assert gathered.study().tables == gathered.agreed().study().tables
            assert all(entry.area.top for entry in gathered.reading.used)
            checked = check_study(gathered.study())
            assert (checked.problem is None) == any(finding.severity == "error" for finding in checked.findings)
