import zipfile

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.chart import BarChart

import planner
from planner.files.report import write_report
from planner.files.report.maps import sides_for
from planner.files.report.page import Page
from planner.study.findings import InputError
from tests.support import BRANCHING, SAMPLES, changed, compared, newsvendor, shop


def rows_of(sheet):
    return {row[0]: row[1:] for row in sheet.iter_rows(values_only=True)}


@pytest.fixture
def report(tmp_path):
    def write(study):
        write_report(compared(study), tmp_path / "report.xlsx")
        return load_workbook(tmp_path / "report.xlsx")

    return write


def test_the_report_holds_real_numbers_charts_and_print_settings(report):
    book = report(changed(newsvendor(), {"Currency": "EUR"}))
    assert book.sheetnames == [
        *("Brief", "Commit now", "Risks", "Summary", "Decisions", "Cost breakdown", "Scenarios", "Regret"),
        *("Operations - Sites", "Operations - Flows", "Operations - Shortages"),
        *("Assumptions", "Warnings", "Run record", "Chart data", "Map data"),
    ]
    assert rows_of(book["Summary"])["Expected cost"][:3] == pytest.approx((35, 30, 30))
    assert rows_of(book["Decisions"])["Capacity: Depot"] == (20, 30, 30, "differ")
    assert rows_of(book["Cost breakdown"])["Shortage"] == (15, 0, 0)
    assert rows_of(book["Scenarios"])["High"] == (0.5, 50, 30, 30, 10, 0, 0)
    assert rows_of(book["Operations - Shortages"])["Deterministic"] == ("High", "Shop", 30, 10)
    assert "€" in book["Scenarios"]["C4"].number_format
    assert book["Scenarios"].freeze_panes == "A4"
    assert rows_of(book["Commit now"])["Capacity: Depot"][0] == 30
    assert {sheet.title: len(sheet._charts) for sheet in book if sheet._charts} == {
        "Brief": 1,
        "Commit now": 3,
        "Summary": 1,
        "Cost breakdown": 1,
        "Scenarios": 1,
        "Regret": 1,
    }
    assert [sheet.page_setup.fitToHeight for sheet in book.worksheets[:3]] == [1, 2, 1]
    assert all(sheet.print_area.endswith("$XFD$1") for sheet in book.worksheets[3:])


def test_a_schedule_is_a_row_of_cells_for_each_plan_with_differences_outlined(report):
    sheet = report(shop(BRANCHING))["Bookings"]
    assert [[cell.value for cell in row[:3]] for row in sheet["A4:C6"]] == [
        ["Mill → Shop", "Deterministic", pytest.approx(1.4)],
        ["Mill → Shop", "Stochastic", 1],
        ["Mill → Shop", "Robust", 3],
    ]
    assert [
        sheet.cell(row, 3).border.left is not None and bool(sheet.cell(row, 3).border.left.style) for row in (4, 5, 6)
    ] == [True, False, True]
    assert sheet.auto_filter.ref == "A3:D6"


def test_no_chart_has_one_bar(report):
    book = report(changed(newsvendor(), Scenarios=None))
    assert [sheet.title for sheet in book if sheet._charts] == ["Commit now"]


@pytest.mark.parametrize("name", ["=1+1", "<b>", "#N/A", "-2+3", "a\x07b\ufffe"])
def test_names_stay_text(report, name, tmp_path):
    book = report(changed(newsvendor(site=name), {"Currency": '";[Red]', "Unit": name}))
    cell = book["Operations - Sites"]["C4"]
    assert (cell.value, cell.data_type) == (name.replace("\x07", "\ufffd").replace("\ufffe", "\ufffd"), "s")
    with zipfile.ZipFile(tmp_path / "report.xlsx") as archive:
        assert not any(b"<f>" in archive.read(part) for part in archive.namelist() if "worksheets/sheet" in part)


def test_a_failure_is_a_word_never_a_zero(report):
    book = report(newsvendor(shortage_cost=None))
    assert rows_of(book["Scenarios"])["High"][1:4] == ("fails", 30, 30)
    assert "High" in rows_of(book["Summary"])["Expected cost"][3]


def test_the_workbook_itself_is_never_replaced(tmp_path):
    path = tmp_path / "data.xlsx"
    path.write_bytes(before := (SAMPLES / "road-salt.xlsx").read_bytes())
    with pytest.raises(InputError, match="came from"):
        planner.compare(path).write_report(tmp_path / "." / "data.xlsx")
    assert path.read_bytes() == before


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "report.xlsx"
    path.write_text("old")

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_report(compared(newsvendor()), path)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("report.xlsx", "old")]


def test_tall_rows_never_push_a_chart_across_two_pages():
    page = Page(Workbook(), "Sheet", "Title", [20] * 4)
    for _ in range(8):
        page.text("A name that runs on and on. " * 12)
    # Few rows, but they take more than half of an A4 page, and the chart needs the other half.
    first = page.row
    page.place(BarChart())
    page.place(BarChart())
    assert [each.id for each in page.sheet.row_breaks.brk] == [first - 1]


def test_names_on_a_map_step_aside_for_their_neighbours():
    points = np.array([[5, 5], [5.5, 5], [5, 5.35], [12, 2]])
    assert sides_for(["Roubaix", "Tourcoing", "Lille", "Lyon"], points) == ["b", "r", "t", "t"]
