"""Untidy files give the tidy file's result, or a message that names the cause."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import planner
from planner.checking.problem import check_study
from planner.files.reading.numbers import as_number
from planner.solving.scenarios import paths_of
from planner.study import limits
from planner.study.schema import Field, Kind
from samples.build import samples
from tests.planner.files.saving_styles import STYLES, sheets_of, write_csv_files, write_ods, write_xlsb
from tests.support import newsvendor, read_workbook, records, write_sheets

SAMPLES = {sample.title: sample.study() for sample in samples()}
FIXTURES = Path(__file__).parents[2] / "fixtures"


def essence(study):
    """Everything that a solve depends on, by name, so that order does not matter."""
    problem = check_study(study).required()
    program, tree, ranges = (
        problem.data.program(problem.futures.indices),
        problem.futures.tree or paths_of(problem, problem.data.program(problem.futures.indices), 0),
        problem.futures.uncertainty_set,
    )
    symbols = program.symbols(tree.mean)
    return {
        "names": sorted(name.casefold() for name, _, _ in program.layout.named.values()) + list(tree.names),
        "numbers": np.concatenate(
            [
                *(
                    np.sort(each)
                    for each in (program.cost.at(symbols), program.entries.at(symbols), *program.row_bounds_at(symbols))
                ),
                *(tree.probabilities, tree.values.ravel(), tree.committed_at.ravel()),
                *((ranges.low, ranges.high, [each.limit for each in ranges.budgets]) if ranges else ()),
            ]
        ),
    }


@cache
def tidy_essence(title):
    return essence(SAMPLES[title])


def assert_same(path, title):
    found = essence(read_workbook(path))
    assert found["names"] == tidy_essence(title)["names"]
    np.testing.assert_allclose(found["numbers"], tidy_essence(title)["numbers"], rtol=1e-9)


@pytest.mark.many
@pytest.mark.parametrize("title", SAMPLES)
@pytest.mark.parametrize("style", STYLES)
def test_every_sample_in_every_style(tmp_path, title, style):
    assert_same(write_sheets(tmp_path / "in.xlsx", STYLES[style](sheets_of(SAMPLES[title]))), title)


@pytest.mark.many
@pytest.mark.parametrize("title", SAMPLES)
@pytest.mark.parametrize(
    ("encoding", "separator"), [("utf-8", ","), ("utf-8-sig", ";"), ("utf-16", "\t"), ("utf-16-le", "|")]
)
def test_every_sample_as_csv_files(tmp_path, title, encoding, separator):
    assert_same(write_csv_files(tmp_path, sheets_of(SAMPLES[title]), encoding, separator) / "Settings.csv", title)


@pytest.mark.parametrize("title", SAMPLES)
@pytest.mark.parametrize(("write", "ending"), [(write_ods, "ods"), (write_xlsb, "xlsb"), (write_sheets, "xlsm")])
def test_every_sample_in_other_formats(tmp_path, title, write, ending):
    assert_same(write(tmp_path / f"in.{ending}", sheets_of(SAMPLES[title])), title)


def test_an_old_excel_file_reads_with_its_error_cell_named():
    """LibreOffice wrote it: a depot whose Capacity is =1/0."""
    [finding] = planner.check(FIXTURES / "error-cell.xls")
    assert (finding.where, finding.value) == ("Sites B2", "#DIV/0!")
    assert records(read_workbook(FIXTURES / "error-cell.xls"), "Customers") == [{"Customer": "Zürich", "Demand": 20.5}]


@pytest.mark.parametrize(("write", "ending"), [(write_ods, "ods"), (write_xlsb, "xlsb")])
def test_an_error_cell_is_no_blank_in_any_format(tmp_path, write, ending):
    sheets = sheets_of(newsvendor()) | {"Sites": [["Site", "Capacity"], ["Depot", "#DIV/0!"]]}
    [finding] = planner.check(write(tmp_path / f"in.{ending}", sheets))
    assert (finding.where, finding.value, finding.message) == ("Sites B2", "#DIV/0!", "This cell holds an error.")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Besançon Süd", "cp1252"), ("Wrocław", "cp1250"), ("Нижний Новгород", "cp1251"), ("東京物流センター", "cp932")],
)
def test_a_legacy_encoding_is_read_and_admitted(tmp_path, name, encoding):
    study = read_workbook(write_csv_files(tmp_path, sheets_of(newsvendor(site=name)), encoding, ";"))
    assert records(study, "Sites")[0]["Site"] == name
    assert "not plain Unicode" in str(study.remarks)


def test_a_stray_byte_spoils_one_character_and_is_admitted(tmp_path):
    folder = write_csv_files(tmp_path, sheets_of(newsvendor(site="Besançon Süd-Côté X")), "utf-8", ";")
    for file in folder.glob("*.csv"):
        file.write_bytes(file.read_bytes().replace("é X".encode(), "é ".encode() + b"\xff"))
    study = read_workbook(folder)
    assert records(study, "Sites")[0]["Site"] == "Besançon Süd-Côté \ufffd"
    assert "damaged characters" in str(study.remarks)


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        *[("1 234,5", "", 1234.5), ("1'234.5", "", 1234.5), ("1.234.567", "", 1234567), ("12,34,567", "", 1234567)],
        *[("$1,200.50", "", 1200.5), ("45,00 €", "", 45), ("30 t", "", 30), ("7,5 %", "", 0.075), ("(12)", "", -12)],
        *[("0,500", "", 0.5), ("1,234", ".", 1234), ("1,234", ",", 1.234), ("−1,5E+3", "", -1500), ("n/a", "", None)],
        *[("5k", "", "5k"), ("1,2,3", "", "1,2,3"), ("10-20", "", "10-20"), ("-", "", "-"), ("nan", "", "nan")],
    ],
)
def test_numbers_as_text(text, mark, value):
    assert as_number(text, Field("", Kind.NUMBER, "", lowest=-1e9), mark) == value


def read(tmp_path, **sheets):
    return check_study(read_workbook(write_sheets(tmp_path / "in.xlsx", sheets_of(newsvendor()) | sheets)))


def test_what_is_ambiguous_is_never_guessed(tmp_path):
    [finding] = read(tmp_path, Sites=[["Site", "Capacity"], ["Depot", "1,234"]]).findings
    assert (finding.severity, finding.where) == ("error", "Sites B2")
    assert "could mean 1234 or 1.234" in finding.message
    checked = read(tmp_path, Sites=[["Site", "Capacity", "Capacity cost"], ["Depot", "1,234", "0,75"]])
    assert checked.problem.data.options.capacity == [1.234]


def test_a_unit_in_a_header_scales_or_warns(tmp_path):
    checked = read(
        tmp_path,
        Sites=[["Site", "Fixed cost (k€)", "Capacity [kg]"], ["Depot", 1.5, 9]],
        Customers=[["Customer", "Demand (t)"], ["Shop", 2]],
    )
    assert checked.problem.data.options.fixed_cost == [1500]
    assert "mix units" in checked.findings[0].message


def test_a_customer_called_total_is_kept(tmp_path):
    customers = [["Customer", "Demand"], ["Shop", 20], ["Total", 7]]
    assert read(tmp_path, Customers=customers).problem.data.network.destinations.names.labels == ("Shop", "Total")


def test_a_finding_in_a_turned_table_has_its_true_address(tmp_path):
    checked = read(tmp_path, Customers=[["Title"], [None, "Customer", "Shop"], [None, "Demand", -3]])
    assert checked.findings[0].where == "Customers C3"


def test_repeats_are_collapsed(tmp_path):
    lanes = [["From", "To", "Cost"], *(["Depot", "Shpo", 1] for _ in range(30))]
    [finding] = read(tmp_path, Lanes=lanes).findings
    assert (finding.where, finding.remedy[:18]) == ("Lanes B2 and 29 more", "Did you mean Shop?")


def test_the_textbook_tableau_with_supply_and_demand_in_its_margins(tmp_path):
    tableau = [["$ per case", "New York", "Chicago", "Topeka", "Supply"], ["Seattle", 0.225, 0.153, 0.162, 350]]
    tableau += [["San Diego", 0.225, 0.162, 0.126, 600], ["Demand", 325, 300, 275]]
    # Dantzig's transport problem.
    assert planner.solve(
        write_sheets(tmp_path / "in.xlsx", {"Costs": tableau}), "deterministic"
    ).objective == pytest.approx(153.675)


def test_two_sheets_about_the_same_items_are_joined(tmp_path):
    checked = read(
        tmp_path, Customers=[["Customer", "Shortage cost"], ["Shop", 3]], Demand=[["Customer", "Demand"], ["shop", -1]]
    )
    assert checked.findings[0].where == "Demand B2"


@pytest.mark.parametrize(
    ("limit", "words"), [("MOST_FILE_BYTES", "larger than"), ("MOST_UNZIPPED_BYTES", "unzips"), ("MOST_CELLS", "cells")]
)
def test_a_file_beyond_a_limit_is_refused(tmp_path, monkeypatch, limit, words):
    monkeypatch.setattr(limits, limit, 10)
    [finding] = planner.check(write_sheets(tmp_path / "in.xlsx", sheets_of(newsvendor())))
    assert words in finding.message


def test_a_tree_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("planner.uncertainty.sheets.scenarios.MOST_NODES", 1)
    assert "nodes at most" in check_study(newsvendor()).findings[0].message


def test_a_locked_file_is_named(tmp_path, monkeypatch):
    def locked(path):
        raise PermissionError(13, "The process cannot access the file")

    path = write_sheets(tmp_path / "in.xlsx", sheets_of(newsvendor()))
    monkeypatch.setattr(Path, "read_bytes", locked)
    assert "has locked it" in planner.check(path)[0].remedy


@pytest.mark.parametrize("name", ["titles-units-totals", "customers-down-the-side"])
def test_the_messy_reference_cases(shared, name):
    for approach, optimum in json.loads((shared / "cases" / "messy" / "expected.json").read_text())[name].items():
        assert planner.solve(shared / "cases" / "messy" / f"{name}.xlsx", approach).objective == pytest.approx(
            optimum, rel=1e-4
        )
