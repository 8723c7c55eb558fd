"""What a mapping can say, and that it is kept."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from planner.cli.commands import main
from planner.files.opening import open_files, read_again
from planner.files.reading import DoubtfulError, gather
from planner.files.study_file import Saved, read_study, write_study
from tests.planner.files.test_layouts import DOUBTFUL, PLANTS, RIGHT, SUPPLY, USUAL, beside
from tests.support import plan_of, records, write_sheets

FIXTURES = Path(__file__).parents[2] / "fixtures"


def with_formula(tmp_path, formula):
    plants = beside(PLANTS, ("Shifts (a day)", [1, 2, None]), ("Kind", ["x", "y", "y"]))
    sheets = USUAL | {"Plants": plants, "Other figures": [["x", 5, 7, 8, 9], ["y", 6]]}
    gathered = gather([write_sheets(tmp_path / "in.xlsx", sheets)])
    parts = (
        each.reshaped(formulas={"Capacity": formula}) if each.role == "Suppliers" else each
        for each in gathered.recipe.parts
    )
    return gathered.with_recipe(replace(gathered.recipe, parts=tuple(parts))).study()


@pytest.mark.parametrize(
    ("formula", "capacities"),
    [
        ("* 1000", [1000 * each for each in SUPPLY]),
        ("= 40", [40, 40, 40]),
        ("= capacity * shifts", [310, 520, 0]),
        ("= 2 * [Shifts (a day)]", [2, 4, None]),
        ("= MIN(Capacity, 300) + ROW()", [301, 262, 303]),
        ('= IF(kind = "x", 1, B2)', [1, 310, 310]),
        ("= 'Other figures'!C1:E1", [7, 8, 9]),
        ("= VLOOKUP(Kind, 'Other figures'!A:B, 2, FALSE)", [5, 6, 6]),
    ],
)
def test_a_field_from_a_formula(tmp_path, formula, capacities):
    assert [row.get("Capacity") for row in records(with_formula(tmp_path, formula), "Suppliers")] == capacities


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("= capacty * 2", "Did you mean Capacity?"),
        ("= 2 *", "ends too soon"),
        ("= Gone!A1", "sheet Gone"),
        ("= B2:B3", "2 cells, for 3 rows"),
    ],
)
def test_a_bad_formula_is_named(tmp_path, formula, words):
    assert words in str(next(each for each in with_formula(tmp_path, formula).remarks if each.severity == "error"))


@pytest.mark.many
@pytest.mark.parametrize("name", RIGHT)
def test_a_saved_mapping_reads_the_same_file_after_it_has_moved(tmp_path, name):
    sheets = RIGHT[name][0]
    study = gather([write_sheets(tmp_path / "in.xlsx", sheets)]).agreed().study()
    write_study(Saved(study), tmp_path / "study.hedgeplan")
    saved = read_study(tmp_path / "study.hedgeplan").study
    assert saved.provenance.recipe == study.provenance.recipe
    moved = {title: [[], [], *([None, *row] for row in rows)] for title, rows in sheets.items()}
    assert read_again(saved, [write_sheets(tmp_path / "next.xlsx", moved)]).tables == study.tables


def test_the_command_line_takes_a_studys_mapping(tmp_path, capsys):
    path = write_sheets(tmp_path / "in.xlsx", DOUBTFUL["two years of demand"])
    second = (gathered := gather([path])).with_recipe(gathered.rivals[0].recipe).agreed().study()
    write_study(Saved(second), tmp_path / "study.hedgeplan")
    command = ["solve", str(path), "--approach", "deterministic", "--json"]
    assert main(command) == 2
    capsys.readouterr()
    assert main([*command, "--mapping", str(tmp_path / "study.hedgeplan")]) == 0
    printed = capsys.readouterr()
    assert (json.loads(printed.out)["objective"], "warning" in printed.err) == (plan_of(second).objective, False)


def test_a_block_or_column_that_is_gone_is_an_error_and_a_new_one_a_doubt(tmp_path):
    sheets = RIGHT["three costs and their total"][0]
    study = gather([write_sheets(tmp_path / "in.xlsx", sheets)]).agreed().study()
    write_study(Saved(study), mapping := tmp_path / "study.hedgeplan")
    for changed in (
        {key: rows for key, rows in sheets.items() if key != "Duty"},
        sheets | {"Plants": [["Plant", "Size"], *PLANTS[1:]]},
    ):
        remarks = open_files([write_sheets(tmp_path / "next.xlsx", changed)], mapping=mapping).study.remarks
        assert any(each.severity == "error" and "cannot be read" in each.message for each in remarks)
    with pytest.raises(DoubtfulError):
        read_again(
            study, [write_sheets(tmp_path / "next.xlsx", sheets | {"Plants": beside(PLANTS, ("Rent", [1, 2, 3]))})]
        )


def test_scenarios_that_come_later_need_no_question(tmp_path):
    study = gather([write_sheets(tmp_path / "in.xlsx", sheets := RIGHT["margins apart"][0])]).agreed().study()
    more = write_sheets(tmp_path / "next.xlsx", sheets | {"Scenarios": [["Scenario", "Demand: Dale"], ["Boom", 150]]})
    assert records(read_again(study, [more]), "Scenarios") == [{"Scenario": "Boom", "Demand: Dale": 150}]


def test_a_mapping_from_format_1_goes_on_working(tmp_path):
    study = read_study(FIXTURES / "format-1.hedgeplan").study
    rows = [[None] * 9 for _ in range(30)]
    for part in (part for part in study.provenance.recipe.parts if part.role):
        block = [part.first_row, *study.tables[part.role].rows]
        if part.is_transposed:
            block = [
                part.first_row,
                *(
                    [heading, *(row[name] for row in records(study, part.role))]
                    for heading, name in list(part.columns.items())[1:]
                ),
            ]
        rows[part.area.top - 2][part.area.left - 1] = part.title
        for at, cells in enumerate(block, start=part.area.top - 1):
            rows[at][part.area.left - 1 : part.area.right] = cells
    fresh = read_again(study, [write_sheets(tmp_path / "bakery.xlsx", {part.sheet: [[], *rows]})])
    assert all(fresh.tables[name].rows == study.tables[name].rows for name in ("Customers", "Costs"))
    assert records(fresh, "Sites") == [{"Site": "East", "Capacity": 50}, {"Site": "West", "Capacity": 90}]
    write_study(Saved(fresh), path := tmp_path / "again.hedgeplan")
    assert json.loads(path.read_text())["hedgeplan"] == 1


def test_a_mapping_in_format_2_stays_readable(tmp_path):
    study = read_study(FIXTURES / "format-2-mapping.hedgeplan").study
    assert read_again(study, [write_sheets(tmp_path / "in.xlsx", RIGHT["margins apart"][0])]).tables == study.tables
