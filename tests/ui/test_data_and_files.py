"""Editing tables, importing, saving, recovering and reloading."""

import os
import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from planner.files.study_file import read_study
from tests.support import SAMPLES, changed, newsvendor, records

Key, CONTROL, SHIFT = Qt.Key, Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
ENTER = Key.Key_Return


def grid_of(app, sheet):
    page = app.go_to("Data")
    page.tabs.setCurrentIndex([page.tabs.tabText(at) for at in range(page.tabs.count())].index(sheet))
    app.wait()
    return page.grid


def type_at(app, sheet, row, column, text):
    app.click_cell(grid_of(app, sheet), row, column)
    app.keys(text, ENTER)


def column_of(app, sheet, heading):
    return [row.get(heading) for row in records(app.window.document.study, sheet)]


def test_rows_are_typed_pasted_filled_sorted_deleted_and_undone(app):
    app.open(newsvendor())
    type_at(app, "Customers", 1, 0, "Kiosk")
    grid = grid_of(app, "Customers")
    app.click_cell(grid, 2, 0)
    QApplication.clipboard().setText("Client\tDemand (t)\tPrice\r\nMall\t1.200,5\t4\r\nCafé\t7\t\r\n")
    app.keys((Key.Key_V, CONTROL))
    assert column_of(app, "Customers", "Demand") == [20, None, 1200.5, 7]
    app.click_cell(grid, 0, 2)
    app.click_cell(grid, 4, 2, SHIFT)
    app.keys((Key.Key_D, CONTROL))
    assert column_of(app, "Customers", "Shortage cost") == [3] * 4
    app.click_cell(grid, 0, 1)
    grid.sort_down.trigger()
    app.click_cell(grid, 3, 0)
    app.keys((Key.Key_Minus, CONTROL))
    assert column_of(app, "Customers", "Customer") == ["Mall", "Shop", "Café"]
    app.click_cell(grid, 0, 0)
    app.click_cell(grid, 0, 1, SHIFT)
    app.keys((Key.Key_C, CONTROL))
    assert QApplication.clipboard().text() == "Mall\t1200.5"
    app.keys(*[(Key.Key_Z, CONTROL)] * 5)
    assert (records(app.window.document.study, "Customers"), app.window.document.is_modified) == (
        records(newsvendor(), "Customers"),
        False,
    )


@pytest.mark.long
@pytest.mark.parametrize(
    ("sample", "sheet"),
    [
        ("road-salt", "Suppliers"),
        ("road-salt", "Destinations"),
        ("island-wind", "Periods"),
        ("distribution-centres", "Customers"),
    ],
)
def test_a_new_name_is_followed_everywhere(app, sample, sheet):
    app.open(SAMPLES / f"{sample}.xlsx")
    document = app.window.document
    old, labels = document.study.tables[sheet].rows[0][0], document.problem.futures.labels
    type_at(app, sheet, 0, 0, "Renamed")
    app.wait(lambda: document.is_checked)
    assert (document.checked.findings, document.history.count()) == ((), 1)
    assert document.problem.futures.labels == [label.replace(old, "Renamed") for label in labels]


def test_changes_are_not_discarded_without_asking(app):
    app.open(newsvendor())
    type_at(app, "Customers", 0, 1, "25")
    app.answer_question("Cancel")
    app.window.close()
    app.open(SAMPLES / "road-salt.xlsx")
    assert (app.window.isVisible(), column_of(app, "Customers", "Demand")) == (True, [25])
    app.answer_question("Save")
    app.answer_file_dialog(app.folder / "no such folder" / "kept.hedgeplan")
    app.window.close()
    app.wait(lambda: "could not be written" in app.window.workspace.error.text)
    assert app.window.isVisible()
    app.answer_file_dialog(app.folder / "kept.hedgeplan")
    app.window.close()
    app.wait(lambda: not app.window.isVisible())
    assert records(read_study(app.folder / "kept.hedgeplan").study, "Customers")[0]["Demand"] == 25


def test_autosaved_work_is_recovered_after_a_crash(app):
    recovery = app.window.workspace.recovery
    recovery.timer.setInterval(0)
    app.open(newsvendor())
    type_at(app, "Customers", 0, 1, "25")
    app.wait(recovery.copy.exists)
    # What a dead window leaves: a copy that nobody has locked.
    shutil.copy(recovery.copy, recovery.copy.with_name("dead.hedgeplan"))
    app.keys((Key.Key_Z, CONTROL))
    assert not recovery.copy.exists()
    app.window.opening.offer_recovery()
    app.click(app.window.workspace.offer.button)
    app.wait_for_file()
    assert (column_of(app, "Customers", "Demand"), app.window.document.is_modified) == ([25], True)
    assert recovery.orphans() == []


def test_a_changed_workbook_reloads_and_keeps_the_set_built_here(app):
    app.window.opening.watch.setInterval(10)
    app.open(newsvendor())
    page = app.go_to("Uncertainty")
    page.tabs.setCurrentIndex(1)
    app.click(page.ranges.widen)
    type_at(app, "Sites", 0, 1, "90")
    scenarios = [("Scenario", "Demand: Shop"), ("Only", 21)]
    os.utime(app.saved(changed(newsvendor(5), Scenarios=scenarios)), (1, 1))
    app.wait(lambda: "changed on disk" in app.window.workspace.offer.text)
    app.click(app.window.workspace.offer.button)
    app.wait_for_file()
    assert (column_of(app, "Ranges", "High"), column_of(app, "Scenarios", "Scenario")) == ([24], ["Only"])
    assert (column_of(app, "Customers", "Shortage cost"), column_of(app, "Sites", "Capacity")) == ([5], [100])
    assert "Kept as built here: Ranges. Your edits to Sites were replaced" in app.window.workspace.notice.text


def test_half_typed_text_stays_in_its_own_table(app):
    app.open(newsvendor())
    app.click_cell(grid_of(app, "Customers"), 0, 1)
    app.keys("25")
    tabs = app.window.data_page.tabs
    app.click_at(tabs, tabs.tabRect(1).center())
    assert (column_of(app, "Customers", "Demand"), column_of(app, "Sites", "Capacity")) == ([25], [100])
