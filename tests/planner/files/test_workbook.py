import datetime
import re
import zipfile

import pytest

import planner
from planner.families import PLANNING_FAMILIES
from planner.files.formats import read_grids, xlsx
from tests.support import read_workbook, write_sheets


def sheets(demand=20):
    return {
        "sites ": [("SITE", "fixed  cost"), (101, 5)],
        "Customers": [(), (None, "Customer", "Demand"), (), (None, "NA", demand)],
        "Lanes": [("From", "To", "Cost"), ("101", " na", "2")],
    }


def rewritten(path, pattern, replacement):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, re.sub(pattern, replacement, content))
    return path


def test_case_spacing_and_position_do_not_matter(tmp_path):
    plan = planner.solve(write_sheets(tmp_path / "in.xlsx", sheets()), "deterministic")
    assert (plan.objective, plan.decisions) == (45, {"Open: 101": 1})


@pytest.mark.parametrize(("cell", "words"), [("=2*10", "no stored result"), ("#DIV/0!", "holds an error")])
def test_a_cell_without_a_value_is_never_a_blank(tmp_path, cell, words):
    finding = planner.check(write_sheets(tmp_path / "in.xlsx", sheets(cell)))[0]
    assert (finding.sheet, finding.cell, finding.value) == ("Customers", "C4", cell)
    assert words in finding.message


def test_a_formula_gives_its_stored_result(tmp_path):
    path = rewritten(write_sheets(tmp_path / "in.xlsx", sheets("=3*10")), rb"</f><v ?/>|</f><v></v>", b"</f><v>30</v>")
    assert planner.solve(path, "deterministic").objective == 65


def test_a_wrong_recorded_size_cuts_nothing_off(tmp_path):
    path = rewritten(write_sheets(tmp_path / "in.xlsx", sheets()), rb'<dimension ref="[^"]*"', b'<dimension ref="A1"')
    assert planner.solve(path, "deterministic").objective == 45


def test_dates_and_times_name_periods(tmp_path):
    periods = [("Period", "Demand"), (datetime.datetime(2027, 3, 1), 1), (datetime.time(6, 30), 1)]
    generators = [("Generator", "Max output", "Marginal cost"), ("G", 5, 1)]
    plan = planner.solve(
        write_sheets(tmp_path / "in.xlsx", {"Generators": generators, "Periods": periods}), "deterministic"
    )
    assert list(plan.decisions) == ["On: G @ 2027-03-01", "On: G @ 06:30"]


def test_an_unused_sheet_is_listed(tmp_path):
    [finding] = planner.check(write_sheets(tmp_path / "in.xlsx", sheets() | {"Scenaros": [("x",)]}))
    assert (finding.severity, finding.sheet) == ("warning", "Scenaros")
    assert "Did you mean Scenarios?" in finding.remedy


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "no file"),
        (b"", "damaged"),
        (b"PK\x03\x04", "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
)
def test_a_file_that_cannot_be_read_gets_a_reason(tmp_path, content, words):
    if content is not None:
        (tmp_path / "in.xlsx").write_bytes(content)
    [finding] = planner.check(tmp_path / "in.xlsx")
    assert words in finding.message
    assert finding.remedy


@pytest.mark.parametrize("family", PLANNING_FAMILIES)
def test_a_template_solves_as_it_stands_and_has_every_usual_column(tmp_path, family):
    path = tmp_path / "template.xlsx"
    planner.write_template(family, path)
    assert planner.check(path) == ()
    assert [plan.status for plan in planner.compare(path).plans.values()] == ["optimal"] * 3
    first = PLANNING_FAMILIES[family].own_sheets[0]
    assert read_workbook(path).tables[first.name].columns == first.usual_columns
    with pytest.raises(planner.InputError, match="already exists"):
        planner.write_template(family, path)


def test_the_quick_reader_and_the_careful_one_agree(tmp_path, monkeypatch):
    cells = [0.1 + 0.2, 7, -1e-300, " a\nb ", "<&>", True, datetime.datetime(2027, 3, 1, 6, 30), datetime.time(23, 0)]
    path = write_sheets(tmp_path / "in.xlsx", {"S": [[], [None, *cells], [], [datetime.timedelta(hours=24)]]})
    with zipfile.ZipFile(path) as archive:
        assert xlsx.is_plain(archive)
    [quick] = read_grids(path)
    monkeypatch.setattr(xlsx, "is_plain", lambda archive: False)
    assert quick.cells == read_grids(path)[0].cells
