"""Inputs at and beyond the edge, and outputs that Excel must accept."""

import multiprocessing
import os
import tracemalloc
import zipfile

import pytest
from openpyxl import load_workbook
from openxml_audit import OpenXmlValidator

import planner
from planner.checking.problem import check_study
from planner.files.formats import calamine, read_grids
from planner.files.tidy import export_data
from planner.methods.robust.deviations import deviations_of
from planner.solving.comparing import Audience, compare_all
from planner.solving.options import Options
from tests.support import SAMPLES, changed, errors_of, newsvendor, plan_of, read_workbook, study_of


def test_far_cells_are_named_and_the_tables_are_read(tmp_path):
    export_data(newsvendor(), path := tmp_path / "a.xlsx")
    book = load_workbook(path)
    book["Sites"]["K900000"] = book["Customers"]["ZZ2"] = "x"
    book.save(path)
    assert {(each.sheet, each.cell) for each in planner.check(path)} == {("Sites", "K900000"), ("Customers", "ZZ2")}
    assert planner.solve(path, "stochastic").objective == pytest.approx(30)


def test_runs_of_blanks_in_an_ods_file_take_no_room(tmp_path):
    names = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    text = '<table:table-cell office:value-type="string"><text:p>a<text:s/>b</text:p></table:table-cell>'
    rows = (
        f'<table:table-row>{text}<table:table-cell office:value-type="float" office:value="2.5"/></table:table-row>'
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
        f'<table:table-row><table:table-cell table:number-columns-repeated="999"/>{text}</table:table-row>'
    )
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f'<office:body {names}><table:table table:name="S">{rows}</table:table></office:body>'
        )
    [grid] = read_grids(tmp_path / "a.ods")
    assert (grid.cells, grid.strays) == ({1: {1: "a b", 2: 2.5}}, ((1_000_002, 1000),))


def die(_):
    os._exit(9)


def test_a_crash_of_the_fast_reader_leaves_the_file_to_the_careful_one(tmp_path, monkeypatch):
    export_data(newsvendor(), tmp_path / "a.xlsx")
    expected = read_workbook(tmp_path / "a.xlsx")
    monkeypatch.setattr(calamine, "_is_kept_apart", True)
    assert read_workbook(tmp_path / "a.xlsx") == expected
    monkeypatch.setattr(calamine, "_read", die)
    assert read_workbook(tmp_path / "a.xlsx") == expected
    assert not multiprocessing.active_children()


def peak_of(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_too_many_lanes_are_refused_before_they_are_made():
    study = study_of(
        "facility",
        {"Cost per km": 1},
        Sites=[("Site", "Latitude", "Longitude"), *((f"S{at}", 50, 4) for at in range(1500))],
        Customers=[("Customer", "Demand", "Latitude", "Longitude"), *((f"C{at}", 1, 50, 5) for at in range(3000))],
    )
    [error], peak = peak_of(lambda: errors_of(study))
    assert "4,500,000 lanes" in error.message
    assert peak < 8 * 4_500_000


def hours(periods, generators=1):
    return study_of(
        "power",
        {"Shortage cost": 500, "Generator outages": 1},
        Generators=[("Generator", "Max output", "Marginal cost"), *((f"G{at}", 90, 20) for at in range(generators))],
        Periods=[("Period", "Demand", "Wind"), *((f"H{at}", 60, 10) for at in range(periods))],
        Ranges=[("Quantity", "Low"), ("Wind", 2)],
    )


def test_a_model_beyond_the_limit_is_refused_by_its_size():
    [error] = errors_of(hours(2000, 300))
    assert "2,402,000 decisions" in error.message


def test_a_sets_moves_grow_no_faster_than_the_periods():
    sets = [check_study(hours(each)).required().futures.uncertainty_set for each in (500, 2000)]
    few, many = (peak_of(lambda each=each: deviations_of(each).touches)[1] for each in sets)
    assert many < 5 * few


def test_stop_covers_building_the_model():
    results = compare_all(check_study(hours(50)).required(), Options(), Audience(is_cancelled=lambda: True))
    assert {entry.plan.note for entry in results.entries.values()} == {"Stopped while the model was being built."}


def test_a_matrix_wider_than_excel_is_turned_and_any_other_table_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("planner.files.tidy.MOST_COLUMNS", 4)
    study = study_of(
        "facility",
        Sites=[("Site", "Fixed cost"), ("A", 1), ("B", 2)],
        Customers=[("Customer", "Demand"), *((name, 1) for name in "WXYZ")],
        Costs=[("", *"WXYZ"), ("A", 1, 9, 3, 9), ("B", 9, 2, None, 4)],
    )
    export_data(study, tmp_path / "a.xlsx")
    assert load_workbook(tmp_path / "a.xlsx")["Costs"].max_column == 3
    assert plan_of(read_workbook(tmp_path / "a.xlsx")).objective == pytest.approx(13)
    wide = changed(study, Scenarios=[("Scenario", *(f"Demand: {name}" for name in "WXYZ")), ("S", 1, 1, 1, 1)])
    with pytest.raises(planner.InputError, match="Scenarios is larger than a sheet"):
        export_data(wide, tmp_path / "b.xlsx")


def test_reports_templates_and_exports_fit_the_ooxml_schemas(tmp_path):
    comparison = planner.compare(SAMPLES / "wheat-by-barge.xlsx")
    comparison.stress_test(20)
    comparison.write_report(tmp_path / "report.xlsx")
    planner.write_template("power", tmp_path / "template.xlsx")
    export_data(newsvendor(site="=A1"), tmp_path / "data.xlsx")
    with zipfile.ZipFile(tmp_path / "report.xlsx") as archive:
        assert any(b"errBars" in archive.read(name) for name in archive.namelist())
    for path in tmp_path.glob("*.xlsx"):
        faults = [each for each in OpenXmlValidator().validate(path).errors if each.severity.value == "error"]
        # ECMA-376 allows a font's properties in any order, and this validator does not.
        assert [(each.path, each.description) for each in faults if "/fonts[1]/font[" not in each.path] == []
