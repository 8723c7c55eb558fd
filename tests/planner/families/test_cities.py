import pytest

from planner.checking.problem import check_study
from tests.support import plan_of, read_workbook, study_of, write_sheets


def depot_for(*customers, columns=("Customer", "Demand", "City", "Country")):
    return study_of("facility", {"Cost per km": 1}, Sites=[("Site",), ("Lyon",)], Customers=[columns, *customers])


def said(study):
    return " ".join(each.message for each in check_study(study).findings)


def test_cities_give_the_distance_and_are_named():
    study = depot_for(("Shop", 1, "paris", "France"))
    # The two cities are 392 km apart.
    assert plan_of(study).objective == pytest.approx(392, abs=3)
    assert "Shop at Paris (FR)" in said(study) and "Placed by city: Lyon (FR)" in said(study)


@pytest.mark.parametrize(
    ("city", "country", "north"),
    [("Wroclaw", "PL", 51.1), ("Springfield, IL", "USA", 39.8), ("New York", None, 40.7), ("Leeds", "U.K.", 53.8)],
)
def test_everyday_spellings_are_found(city, country, north):
    network = check_study(depot_for(("Shop", 1, city, country))).required().data.network
    assert network.destinations.latitude[0] == pytest.approx(north, abs=0.1)


@pytest.mark.parametrize(
    ("city", "country", "words"),
    [
        ("Springfield", "US", "Which Springfield is meant: Springfield, MO (US), Springfield, MA (US)"),
        ("Lyon", "Spain", "No city called Lyon is known in Spain"),
        ("Lyon", "Gaul", "Gaul is not known as a country"),
    ],
)
def test_nothing_doubtful_is_given_a_cost(city, country, words):
    study = depot_for(("Shop", 1, city, country))
    assert check_study(study).problem is None
    assert words in said(study)


def test_a_far_larger_namesake_is_shown_as_a_guess():
    assert "Paris was taken to be Paris (FR), and not the far smaller" in said(depot_for(("Shop", 1, "Paris", None)))


def test_given_coordinates_win():
    study = depot_for(
        ("Shop", 1, "Paris", 45.749, 4.848), columns=("Customer", "Demand", "City", "Latitude", "Longitude")
    )
    assert plan_of(study).objective == pytest.approx(0, abs=0.1)


def test_a_list_of_cities_alone_still_names_its_customers(tmp_path):
    sheets = {
        "Settings": [("Setting", "Value"), ("Cost per km", 1)],
        "Sites": [("Site", "Fixed cost"), ("Lyon", 0)],
        "Customers": [("City", "Country", "Demand"), ("Paris", "FR", 2)],
    }
    assert plan_of(read_workbook(write_sheets(tmp_path / "a.xlsx", sheets))).objective == pytest.approx(784, abs=6)
