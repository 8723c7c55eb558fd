"""Layouts that invite a wrong number. Each must give the right one, or say that it may not."""

import pytest

import planner
from planner.checking.problem import check_study
from planner.checking.renaming import following_renames
from planner.families import FAMILIES
from planner.files.reloading import with_new_figures
from planner.files.typing_in import with_pasted, with_texts
from tests.support import changed, newsvendor, read_workbook, records, write_sheets

# Both sites open for 300. A has room for 50 and is 2 cheaper on every lane, so a demand of x at X costs 440 + 3x.
BASE = {
    "Sites": [["Site", "Fixed cost", "Capacity"], ["A", 100, 50], ["B", 200, 90]],
    "Customers": [["Customer", "Demand"], ["X", 40], ["Y", 60]],
    "Lanes": [["From", "To", "Cost"], ["A", "X", 1], ["A", "Y", 2], ["B", "X", 3], ["B", "Y", 4]],
}
POWER = {"Generators": [["Generator", "Max output", "Marginal cost"], ["G", 100, 10]]}
FACILITY = FAMILIES["facility"]


def sites(heading, first, second):
    return {"Sites": [["Site", heading, "Capacity"], ["A", first, 50], ["B", second, 90]]}


@pytest.mark.parametrize(
    ("sheets", "cost"),
    [
        (BASE | {"Scenarios": [["Probability", 0.8, 0.2], ["Customer", "Low", "High"], ["X", 20, 40]]}, 512),
        (BASE | {"Scenarios": [["Customer", "Low (80%)", "High (20%)"], ["X", 20, 40]]}, 512),
        (BASE | {"Scenarios": [["No.", "Customer", "Low", "High", "Average"], [1, "X", 20, 40, 99]]}, 530),
        (BASE | {"Scenarios": [["Customer", "Low (000)", "High (000)"], ["X", 0.02, 0.04]]}, 530),
        (BASE | {"Scenarios": [["Demand", "Low", "High"], ["X", 20, 40]]}, 530),
        (BASE | {"Scenarios": [["Selling price by scenario"], ["Customer", "Low", "High"], ["X", 1, 3]]}, 480),
        (BASE | {"Customers (lost)": [["Customer", "Demand"], ["Z", 10]]}, 560),
        (BASE | {"Customers": [["Customer", "Total demand"], ["Total", 100], ["X", 40], ["Y", 60]]}, 560),
        (BASE | {"Customers": [["Customer", "Demand"], [None, "kt"], ["X", 0.04], ["Y", 0.06]]}, 560),
        (BASE | {"Customers": [["Customer", "Demand (pallets of 1000 kg)"], ["X", 40], ["Y", 60]]}, 560),
        (BASE | sites("Fixed cost ($MM)", 1e-4, 2e-4), 560),
        (
            {
                name: [["Total Lyon" if cell == "B" else cell for cell in row] for row in rows]
                for name, rows in (BASE | sites("Fixed cost", 150, 150)).items()
            },
            560,
        ),
        (
            {
                "Sites": [["Site"], [1], [2]],
                "Customers": [["Customer", "Demand"], [1, 1], [2, 10]],
                "Costs": [["To \\ From", 1, 2], [1, 1, 2], [2, 3, 4]],
            },
            31,
        ),
        (POWER | {"Periods": [["Period", "Duration (min)", "Demand"], [1, 30, 50]]}, 250),
        (POWER | {"Periods": [["Date", "Hour", "Demand"], ["1 May", 7, 50], ["1 May", 8, 50]]}, 1000),
    ],
)
def test_the_right_number(tmp_path, sheets, cost):
    approach = "stochastic" if "Scenarios" in sheets else "deterministic"
    assert planner.solve(write_sheets(tmp_path / "in.xlsx", sheets), approach).objective == pytest.approx(cost)


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        (BASE | sites("Fixed cost (cents)", 1, 2), "not understood"),
        (BASE | sites("Fixed cost", "$1", "€2"), "mixes units"),
        (BASE | sites("Fixed cost", "n/a", 2), "blank, which means 0"),
        (
            BASE | {"Sites": [["Site", "Fixed cost", "Latitude"], ["A", "100.000", "48.85"], ["B", 1, 2]]},
            "decimal mark used elsewhere",
        ),
        (BASE | {"Sites": [["Site", "Fixed cost", "Notes"], ["A", "100,000", "1,2"], ["B", 1, None]]}, "could mean"),
        (BASE | {"Sites": [["Costs in thousands of euros"], *BASE["Sites"]]}, "speaks of a scale"),
        (BASE | {"Lanes": [["From", "To", "Cost (€/km)"], *BASE["Lanes"][1:]]}, "not understood"),
        (BASE | {"Scenarios": [["Scenario", "Demand: X"], ["Low", "80%"]]}, "not a percentage"),
        (BASE | {"Scenarios": [["Customer", "Low", "High"], ["X", 20, 40]]}, "taken to be Demand"),
        (
            BASE
            | sites("Fixed cost (€/month)", 1, 2)
            | {"Customers": [["Customer", "Demand (t/year)"], ["X", 4], ["Y", 6]]},
            "mix units",
        ),
        (POWER | {"Periods": [["Period", "Demand"], [2, 50], [1, 50]]}, "order of time"),
        (POWER | {"Periods": [["Period", "Demand"], ["00:00", 50], ["00:30", 50]]}, "not an hour apart"),
    ],
)
def test_a_doubt_is_more_than_a_note(tmp_path, sheets, words):
    findings = planner.check(write_sheets(tmp_path / "in.xlsx", sheets))
    assert any(words in each.message for each in findings if each.severity != "note"), findings


@pytest.mark.parametrize(("last_year", "is_question"), [(["B", 3, 5], True), (["B", 9, 4], False)])
def test_two_matrices_of_costs_are_a_question_if_their_plans_differ(tmp_path, last_year, is_question):
    matrix = [[None, "X", "Y"], ["A", 1, 9], ["B", 3, 4]]
    rows = [
        *BASE["Sites"],
        [],
        *BASE["Customers"],
        [],
        ["Loads"],
        *matrix,
        [],
        ["Cost 2026"],
        *matrix,
        [],
        ["Cost 2025"],
        *matrix[:2],
        last_year,
    ]
    path = write_sheets(tmp_path / "in.xlsx", {"Plan": rows})
    findings = planner.check(path)
    assert [each.message for each in findings if each.severity == "error"] == [
        "Two readings give different plans: Cost could be Plan B16:C17 (“Cost 2026”), or Plan B21:C22 (“Cost 2025”)."
    ] * is_question
    assert "Cost 2025" in str(findings)


def test_a_pasted_block_goes_by_its_names_and_units(tmp_path):
    study = read_workbook(write_sheets(tmp_path / "in.xlsx", BASE))
    rows = [["Site", "Fixed cost (k€)"], ["B", "7"], ["C", "1"], ["A", "5"]]
    table = with_pasted(study.tables["Sites"], FACILITY.own_sheets[0], FACILITY, 0, 0, rows, ".")
    assert table.rows == (("A", 5000, 50), ("B", 7000, 90), ("C", 1000, None))


def test_a_rename_does_not_keep_old_scenarios_over_new_ones(tmp_path):
    old, new = (
        read_workbook(write_sheets(tmp_path / "in.xlsx", BASE | {"Scenarios": [["Scenario", "Demand: X"], ["S", x]]}))
        for x in (1, 2)
    )
    sheet = FACILITY.own_sheets[1]
    renamed = following_renames(
        old, old.with_table(with_texts(old.tables["Customers"], sheet, FACILITY, {(0, 0): "Xx"})), sheet
    )
    assert records(with_new_figures(renamed, new)[0], "Scenarios") == [{"Scenario": "S", "Demand: X": 2}]


def test_an_item_in_the_place_of_its_quantity_is_named_as_such():
    study = changed(newsvendor(), Ranges=[("Quantity", "Low", "High"), ("Shop", 10, 30)])
    [finding] = [each for each in check_study(study).findings if each.sheet == "Ranges"]
    assert finding.message == "Shop is an item, not a quantity."
    assert "Demand" in finding.remedy
