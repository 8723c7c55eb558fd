"""Studies that go beyond the simple models, in files of every format."""

import json
from pathlib import Path

import pytest
from openpyxl import load_workbook

import planner
from planner.checking.problem import check_study
from planner.files.study_file import Saved, read_study, write_study
from planner.files.template import template_study
from planner.solving.options import Approach
from planner.solving.variations import OwnName, Variation
from samples.power_systems import island_battery
from tests.planner.families.test_network_findings import PORT, TILES
from tests.support import SAMPLES, changed, newsvendor, plan_of, read_workbook, write_sheets

FIXTURES = Path(__file__).parents[2] / "fixtures"
CAPPED = changed(
    newsvendor(),
    {"Service level": 1},
    Lanes=[("From", "To", "Cost", "Capacity"), ("Depot", "Shop", 0, 1)],
    Scenarios=[("Scenario", "Demand: Shop", "Demand factor"), ("Low", 10, 5), ("High", 30, 5)],
)


def format_of(saved, folder):
    write_study(saved, path := folder / "study.hedgeplan")
    return json.loads(path.read_text())["hedgeplan"]


@pytest.mark.parametrize(
    "study", [TILES, PORT, CAPPED, island_battery().study(), changed(newsvendor(), {"Discount rate": 0.1})]
)
def test_an_extension_needs_format_2_and_comes_back_whole(tmp_path, study):
    assert format_of(Saved(study), tmp_path) == 2
    assert read_study(tmp_path / "study.hedgeplan").study == study


def test_a_simple_study_stays_in_format_1(tmp_path):
    assert format_of(Saved(template_study("facility")), tmp_path) == 1
    served = Variation(OwnName("Served"), Approach.STOCHASTIC, service_level=0.9)
    assert format_of(Saved(newsvendor(), variations=(served,)), tmp_path) == 2
    assert read_study(tmp_path / "study.hedgeplan").variations == (served,)


def test_what_format_1_ignored_stays_ignored(tmp_path):
    format_of(Saved(CAPPED), tmp_path)
    path = tmp_path / "study.hedgeplan"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"hedgeplan": 1}))
    study = read_study(path).study
    assert plan_of(study, "stochastic").objective == plan_of(newsvendor(), "stochastic").objective
    assert study.tables["Lanes"].rows == CAPPED.tables["Lanes"].rows
    assert sum("is now called Unused" in each.message for each in check_study(study).findings) == 3
    assert format_of(Saved(study), tmp_path) == 1


def test_a_network_in_format_2_stays_readable():
    saved = read_study(FIXTURES / "format-2-network.hedgeplan")
    assert {"Sizes", "Transfers", "Product demand", "Periods"} <= saved.study.tables.keys()
    assert saved.variations[0].service_level == 1
    assert plan_of(saved.study, "stochastic").objective == pytest.approx(saved.plans["stochastic"].objective, rel=1e-4)


def test_a_power_system_in_format_2_stays_readable():
    saved = read_study(FIXTURES / "format-2-power.hedgeplan")
    assert {"Storage", "Fuels", "Cost curves", "Start costs", "Renewables"} <= saved.study.tables.keys()
    assert plan_of(saved.study, "stochastic").objective == pytest.approx(saved.plans["stochastic"].objective, rel=1e-4)


def test_a_chain_in_format_2_stays_readable():
    saved = read_study(FIXTURES / "format-2-periods.hedgeplan")
    assert "Transitions" in saved.study.tables
    assert plan_of(saved.study, "stochastic").objective == pytest.approx(saved.plans["stochastic"].objective, rel=1e-4)
    assert [each.holdings[0].name for each in saved.answers.values()] == ["Shop"]


def test_a_loose_name_never_turns_into_an_extension(tmp_path):
    sheets = {
        "Plants": [("Plant", "Capacity"), ("Mill", 50)],
        "Markets": [("Market", "Demand"), ("Shop", 20)],
        "Lanes": [("From", "To", "Unit cost", "Max"), ("Mill", "Shop", 2, 5)],
        "Weeks": [("Week",), ("W1",), ("W2",)],
    }
    study = read_workbook(write_sheets(tmp_path / "in.xlsx", sheets))
    assert (study.family, plan_of(study).objective) == ("transportation", 80)


@pytest.mark.long
@pytest.mark.many
@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("heat-pumps", "Production"),
        ("garden-furniture", "Hubs"),
        ("island-battery", "Storage"),
        ("merchant-plant", "Markets"),
    ],
)
def test_an_extended_study_is_told_by_its_sheets_and_has_a_full_report(tmp_path, name, table):
    study = read_workbook(SAMPLES / f"{name}.xlsx")
    sheets = {
        title: [table.columns, *table.rows] for title, table in study.with_setting("Problem", None).tables.items()
    }
    assert read_workbook(write_sheets(tmp_path / "in.xlsx", sheets)).family == study.family
    planner.compare(SAMPLES / f"{name}.xlsx").write_report(tmp_path / "report.xlsx")
    book = load_workbook(tmp_path / "report.xlsx")
    assert f"Operations - {table}" in book
    assert book["At work"]._charts
