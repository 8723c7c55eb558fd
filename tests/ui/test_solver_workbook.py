import pytest
from openpyxl import load_workbook
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QInputDialog

from tests.solver_books import BAKERY, BAKERY_MODEL, bakery, book_bytes, solver, written
from tests.ui.driver import text_at
from ui.workbook.marking import ShortfallDialog

SHIFT = Qt.KeyboardModifier.ShiftModifier
EXACT_ORDERS = solver("B2,B8:C8", "B11", ("B10", "<=", "B2"), ("B8:C8", "=", "B7:C7"), typ=1)


def drop(app, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    app.window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    )
    app.wait(lambda: app.window.document.study)


def mark(app, button, first, last):
    grid = app.window.data_page.own_sheet.view.grid
    app.click_cell(grid, *first)
    app.click_cell(grid, *last, SHIFT)
    app.click(button)
    app.wait(lambda: app.window.document.is_checked)


def test_from_a_dropped_solver_workbook_to_three_plans_a_report_and_a_copy(app):
    path = written(app.folder, bakery({"B2": 70, "B8": 40, "C8": 10}, EXACT_ORDERS))
    original, page = path.read_bytes(), app.window.data_page
    drop(app, path)
    sheet = page.own_sheet
    assert (text_at(sheet.view.grid, 6, 0), text_at(sheet.view.grid, 10, 1)) == ("Orders", "200")
    assert app.go_to("Uncertainty").blocked.isVisible()
    assert app.objective("deterministic") == pytest.approx(-220)
    assert app.plans.details.text() == "Your saved plan earns 200; the best is 220."
    app.click(app.plans.offer.other_button)
    app.wait_for_plans()
    assert app.window.workspace.solving.results.outcomes["current"].expected_cost == pytest.approx(-200)

    app.click(app.plans.offer.button)
    mark(app, sheet.make_uncertain, (6, 0), (6, 2))
    assert "cannot hold" in page.offer.text
    mark(app, sheet.let_wait, (0, 0), (0, 1))
    assert "Only decisions can wait" in sheet.refusal.text
    mark(app, sheet.let_wait, (7, 1), (7, 2))
    assert not page.offer.isVisible()
    editors = app.go_to("Uncertainty")
    editors.tabs.setCurrentIndex(1)
    app.wait()
    assert text_at(editors.ranges.bars, 1, 0) == "Orders, Cake (C7)"
    # Flour for the most orders, 48 and 12, and sales from the fewest.
    assert app.objective("robust") == pytest.approx(-(5 * 32 + 14 * 8 - 2 * 72))
    assert {"deterministic", "stochastic", "robust"} < set(app.window.workspace.solving.results.plans)
    app.export(app.folder / "report.xlsx")
    assert "Flour bought (B2)" in [cell.value for cell in load_workbook(app.folder / "report.xlsx")["Decisions"]["A"]]

    operations = app.plans.operations
    app.plans.tabs.go_to(operations)
    app.wait()
    app.click(operations.chooser.buttons["robust"])
    operations.future.setCurrentIndex(operations.future.count() - 1)
    operations.invalidate()
    app.wait()
    assert [text_at(operations.view.own_sheet.grid, row, 1) for row in (1, 6, 7, 10)] == ["72", "32", "32", "128"]
    app.answer_file_dialog(app.folder / "copy.xlsx")
    app.click(operations.view.save_copy)
    app.wait(lambda: "copy.xlsx" in app.window.workspace.notice.text)
    assert load_workbook(app.folder / "copy.xlsx", data_only=True)["Plan"]["B11"].value == pytest.approx(128)
    assert path.read_bytes() == original


@pytest.mark.long
def test_the_offered_remedies_and_a_typed_figure_apply_and_undo(app):
    app.open(written(app.folder, bakery({"B10": "=B8/B5+2*C8"}, EXACT_ORDERS)))
    page, document = app.window.data_page, app.window.document
    mark(app, page.own_sheet.make_uncertain, (4, 1), (4, 1))
    assert "B10 divides by the uncertain Flour each" in page.offer.text
    app.click(page.offer.button)
    app.wait(lambda: document.problem)
    mark(app, page.own_sheet.make_uncertain, (6, 1), (6, 1))
    app.click(page.offer.button)
    dialog = page.findChild(ShortfallDialog)
    app.qtbot.keyClicks(dialog.price, "9")
    app.qtbot.keyClick(dialog.price, Qt.Key.Key_Return)
    app.wait(lambda: document.is_checked and not page.offer.isVisible())
    assert document.study.tables["Shortfalls"].rows == (("Plan!B8", 9, None),)

    app.window.activateWindow()
    app.click_cell(page.own_sheet.view.grid, 0, 1)
    app.wait(page.own_sheet.view.grid.hasFocus)
    app.keys("1", Qt.Key.Key_Return)
    assert app.objective("deterministic") == pytest.approx(-280)
    document.history.undo()
    assert app.objective("deterministic") == pytest.approx(-220)


def test_the_window_asks_which_of_several_models_and_reloads_it(app):
    models = {"Other": solver("B8", "B11", sheet="Other"), "Plan": BAKERY_MODEL}
    app.open(written(app.folder, book_bytes(dict.fromkeys(models, BAKERY), models)))
    dialog = app.window.findChild(QInputDialog)
    dialog.setTextValue("Plan")
    dialog.accept()
    app.wait_for_file()
    assert app.objective("deterministic") == pytest.approx(-220)
    written(app.folder, book_bytes({"Other": BAKERY, "Plan": [["Flour price", 1], *BAKERY[1:]]}, models))
    app.window.commands.reload.trigger()
    app.wait_for_file()
    assert app.objective("deterministic") == pytest.approx(-280)
