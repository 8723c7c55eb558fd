"""Bad input is named by sheet, cell and value, with a remedy, all at once."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.checking.problem import check_study
from planner.study.wording import listing, money, number, percent
from tests.random_studies import FAMILIES, random_study, with_scenarios, with_set
from tests.support import changed, errors_of, newsvendor, plan_of

TREE = ("Node", "Parent", "Probability", "Demand: Shop")
INDUCED = ("Site", "Customer", "Low", "High")


def limited(*rows):
    return {
        "Ranges": [("Quantity", "High"), ("Demand", 30)],
        "Limits": [("Limit", "Quantity", "Weight", "Decision"), *rows],
    }


def test_every_error_is_reported_at_once():
    study = changed(
        newsvendor(),
        {"Max sites": 1.5},
        Sites=[("Site", "Capacity", "Status"), ("Depot", "lots", None), ("depot", -1, "maybe")],
        Lanes=[("From", "To", "Cost"), ("Depot", "Shpo", None)],
    )
    errors = errors_of(study)
    assert {(each.sheet, each.cell, each.value) for each in errors} == {
        ("Settings", "B2", "1.5"),
        ("Sites", "B2", "lots"),
        ("Sites", "A3", "depot"),
        ("Sites", "B3", "-1"),
        ("Sites", "C3", "maybe"),
        ("Lanes", "B2", "Shpo"),
        ("Lanes", "C2", ""),
    }
    assert all(each.remedy for each in errors)
    assert any("Did you mean Shop?" in each.remedy for each in errors)


@pytest.mark.parametrize(
    ("sheets", "where", "words"),
    [
        ({"Customers": None}, "Customers", "no Customers sheet"),
        ({"Customers": [("Customer",), ("Shop",)]}, "Customers", "Demand is missing"),
        ({"Lanes": None}, "Lanes", "no lanes"),
        (
            {"Lanes": [("From", "To", "Cost"), ("Depot", "Shop", 1), ("Depot", "Shop", 2)]},
            "Lanes B3",
            "already in row 2",
        ),
        ({"Scenarios": [("Scenario", "Probability"), ("A", 0.5), ("B", 0.4)]}, "Scenarios B2", "add up to 90%"),
        ({"Scenarios": [("Scenario", "Probability"), ("A", 1), ("B", None)]}, "Scenarios B3", "no probability"),
        ({"Scenarios": [("Scenario", "Demand: Shop"), ("A", 1), ("A", 2)]}, "Scenarios A3", "already has a row"),
        ({"Scenarios": [("Scenario", "Demand: Stop"), ("A", 1)]}, "Scenarios B1", "Did you mean Shop"),
        ({"Scenarios": [("Scenario", "Wind: Shop"), ("A", 1)]}, "Scenarios B1", "cannot be uncertain"),
        ({"Scenarios": [("Scenario", "Available: Depot"), ("A", 80)]}, "Scenarios B2", "at most 1"),
        ({"Scenarios": [("Scenario", "Period"), ("A", "May")]}, "Scenarios B2", "no period called May"),
        ({"Tree": [TREE, ("Now", None, None, None), ("A", "Now", 1, 5)]}, "Tree", "Both Scenarios and Tree"),
        ({"Scenarios": None, "Tree": [TREE, ("A", None, 1, 1), ("B", None, 1, 2)]}, "Tree B3", "one root"),
        (
            {"Scenarios": None, "Tree": [TREE, ("R", None, 1, 1), ("A", "B", 1, 1), ("B", "A", 1, 2)]},
            "Tree B3",
            "circle",
        ),
        ({"Ranges": [("Quantity", "Item", "Low"), ("Demand", "Shop", 25)]}, "Ranges C2", "above the base"),
        ({"Ranges": [("Quantity", "Item", "Low"), ("Demand", "Shop", -5)]}, "Ranges C2", "cannot be negative"),
        ({"Ranges": [("Quantity", "High"), ("Demand", 25), ("Demand", 26)]}, "Ranges A3", "already has a range"),
        ({"Sites": [("Site", "Temporary cost"), ("Depot", 5)]}, "Sites B2", "nothing to rent"),
        ({"Sites": [("Site", "Congestion cost"), ("Depot", 5)]}, "Sites B2", "full Capacity"),
        ({"Induced demand": [INDUCED, ("Depot", "Shop", 0.3, 0.1)]}, "Induced demand C2", "above High"),
        ({"Induced demand": [INDUCED, *[("Depot", "Shop", 0, 0.1)] * 2]}, "Induced demand B3", "already in row 2"),
        (limited(("L", "Demand", 1, None)), "Limits A2", "no allowance"),
        (limited(("L", "Demand", 1, None), ("L", None, -1, "Open: Depot")), "Limits A2", "below zero"),
        (limited(("L", "Demand", -1, "Open: Depot"), ("L", None, 1, None)), "Limits A2", "weight of Demand: Shop"),
        (limited(("L", None, 1, "Open: Depo")), "Limits D2", "Open: Depo"),
        ({"Zones": [("Zone", "Min sites"), ("North", 1)]}, "Zones A2", "no zone called North"),
    ],
)
def test_an_error_names_its_place_and_cause(sheets, where, words):
    error = errors_of(changed(newsvendor(), **sheets))[0]
    assert f"{error.sheet} {error.cell}".strip() == where
    assert words in f"{error.message} {error.remedy}"


def test_what_is_ignored_is_listed():
    study = changed(
        newsvendor(), {"Risk wieght": 1}, Customers=[("Customer", "Demand", "Shortage cots"), ("Shop", 20, 3)]
    )
    remedies = " ".join(finding.remedy for finding in check_study(study).findings)
    assert "Did you mean Risk weight?" in remedies
    assert "Did you mean Shortage cost?" in remedies


def test_probabilities_off_by_rounding_are_rescaled_with_a_note():
    scenarios = [("Scenario", "Probability", "Demand: Shop"), *((name, 0.33, 30) for name in "ABC")]
    study = changed(newsvendor(), Scenarios=scenarios)
    assert "rescaled" in check_study(study).findings[0].message
    assert plan_of(study, "stochastic").objective == pytest.approx(30)


@settings(max_examples=300)
@given(st.sampled_from(list(FAMILIES)), st.integers(0, 50), st.data())
def test_no_damage_to_a_table_raises(family, seed, data):
    dice, study = random_study(family, seed)
    study = with_set(dice, with_scenarios(dice, study))
    name = data.draw(st.sampled_from(sorted(study.tables)))
    rows = [list(study.tables[name].columns), *map(list, study.tables[name].rows)]
    row, column = data.draw(st.integers(0, len(rows) - 1)), data.draw(st.integers(0, len(rows[0]) - 1))
    rows[row][column] = data.draw(st.sampled_from([None, "", "x", "A", ":", -1.0, 0.0, 1e300, 0.5, True, "Demand"]))
    damaged = data.draw(st.sampled_from([rows, rows[:1], rows + rows[-1:]]))
    checked = check_study(study.with_table(changed(study, **{name: damaged}).tables[name]))
    assert (checked.problem is None) == any(finding.severity == "error" for finding in checked.findings)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (number(1234567.8), "1,234,568"),
        (number(0.012345), "0.0123"),
        (number(-1e-12), "0"),
        (money(-65300, "EUR"), "−€65,300"),
        (money(12.5, "CHF"), "12.50 CHF"),
        (percent(0.131), "13%"),
        (percent(0.9999), "over 99%"),
        (percent(1e-6), "under 0.01%"),
        (listing(list("ABCDEF")), "A, B, C and 3 more"),
    ],
)
def test_numbers_read_as_a_planner_writes_them(text, expected):
    assert text == expected
