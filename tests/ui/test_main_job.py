"""Open, solve, compare, export."""

import pytest
from openpyxl import load_workbook
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLabel

from tests.support import SAMPLES, changed, newsvendor
from tests.ui.driver import text_at
from ui import system_check, theme
from ui.advanced import AdvancedDialog
from ui.charts.chart import Chart


def visit_every_tab(app):
    """Every chart on show must have something drawn, and answer the pointer somewhere."""
    titles = []
    for view in app.plans.tabs.views:
        app.plans.tabs.go_to(view)
        app.wait()
        app.window.grab()
        for chart in app.plans.findChildren(Chart):
            if chart.plot.isVisible():
                spots = (
                    QPoint(x, y) for x in range(0, chart.plot.width(), 15) for y in range(0, chart.plot.height(), 15)
                )
                assert any(map(chart.readout_at, spots)), chart.title.text()
                titles.append(chart.title.text())
    return titles


def test_from_a_sample_to_the_report(app):
    app.click(app.window.start_page.sample_tiles["Distribution centres"])
    app.wait_for_file()
    assert text_at(app.window.data_page.grid, 0, 0) == "Antwerp"
    assert not app.window.commands.export.isEnabled()
    app.solve()
    assert app.plans.headline.text().startswith("The stochastic plan saves €256,000 (13%) on average")
    assert app.plans.overview.scorecard.texts["Worst case in the set", "robust"] == "€2,272,605"
    assert "Sites, and flows by volume" in visit_every_tab(app)
    app.plans.tabs.go_to(app.plans.decisions)
    app.plans.decisions.shapes.setCurrentIndex(1)
    app.wait()
    assert [text_at(app.plans.decisions.grid, 0, column) for column in range(4)] == [
        "Open: Antwerp",
        "no",
        "yes",
        "yes",
    ]
    app.export(app.folder / "report.xlsx")
    assert load_workbook(app.folder / "report.xlsx")["Summary"]["A4"].value == app.plans.headline.text()
    assert "report.xlsx" in app.window.workspace.notice.text
    assert app.window.width() == 1366


@pytest.mark.long
def test_each_family_has_its_own_picture_in_either_theme(app, qapp):
    try:
        for name, title, scheme in (
            ("road-salt", "Booked against used (t)", theme.DARK),
            ("heatwave", "Dispatch (MW)", theme.LIGHT),
        ):
            app.open(SAMPLES / f"{name}.xlsx")
            theme.apply(qapp, scheme)
            app.solve()
            assert title in visit_every_tab(app)
    finally:
        theme.apply(qapp, theme.LIGHT)


@pytest.mark.long
def test_a_failing_plan_and_awkward_names_are_shown_as_they_are(app):
    app.open(newsvendor(None, site="<b>=1+1&"))
    app.solve()
    assert "fails in scenario High" in app.plans.headline.text()
    assert "<b>=1+1&" in app.plans.headline.text()
    visit_every_tab(app)
    assert {each.textFormat() for each in app.window.findChildren(QLabel) if "<b>" in each.text()} == {
        Qt.TextFormat.PlainText
    }
    operations = app.plans.operations
    app.plans.tabs.go_to(operations)
    operations.future.setCurrentIndex(1)
    app.click(operations.chooser.buttons["deterministic"])
    app.wait()
    assert operations.view.picture.main.message.text() == "The deterministic plan cannot cope with High."


@pytest.mark.long
def test_a_certain_workbook_gets_an_offer_and_undoing_it_marks_the_plans_stale(app):
    app.open(changed(newsvendor(), Scenarios=None))
    app.solve()
    assert list(app.window.workspace.solving.results.plans) == ["deterministic"]
    app.click(app.plans.offer.button)
    app.wait(lambda: app.window.workspace.solving.results and len(app.window.workspace.solving.results.plans) == 3)
    app.wait_for_plans()
    assert app.plans.overview.scorecard.texts["Promised cost", "robust"] == "24"
    app.window.document.history.undo()
    app.wait()
    assert "out of date" in app.plans.state.text
    assert not app.window.commands.export.isEnabled()
    app.window.document.history.redo()
    app.wait()
    assert app.plans.state.text == ""


def test_a_finding_leads_to_its_cell_and_solve_leads_to_the_findings(app):
    app.open(changed(newsvendor(), Lanes=[("From", "To", "Cost"), ("Depot", "Shop", "free")]))
    app.press(app.window.commands.solve)
    page = app.window.data_page
    assert app.window.pages.currentWidget() is page
    app.click_cell(page.findings, 0, 1)
    assert page.grid.currentIndex().data() == "free"


def test_a_file_that_cannot_be_read_leaves_the_open_study(app):
    app.open(newsvendor())
    app.open(app.folder / "gone.xlsx")
    assert "There is no file" in app.window.workspace.error.text
    assert app.window.document.study.name == "in"


def test_a_file_opens_by_menu_by_drop_and_from_the_recent_list(app):
    app.answer_file_dialog(app.saved(newsvendor(), "first.xlsx"))
    app.window.commands.open.trigger()
    app.wait_for_file()
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(app.saved(newsvendor(), "second.xlsx")))])
    how = (Qt.DropAction.CopyAction, dropped, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(app.window, QDragEnterEvent(QPointF(9, 9), *how))
    QApplication.sendEvent(app.window, QDropEvent(QPointF(9, 9), *how))
    app.wait_for_file()
    assert app.window.document.study.name == "second"
    app.click(app.window.rail.buttons["Start"])
    app.wait()
    app.click(app.window.start_page.recent_links[1])
    app.wait_for_file()
    assert app.window.document.study.name == "first"


def test_advanced_chooses_what_the_deterministic_plan_is_for(app):
    app.open(newsvendor())
    app.press(app.window.commands.advanced)
    dialog = app.window.findChild(AdvancedDialog)
    dialog.forecast.setCurrentText("Scenario: Low")
    dialog.accept()
    app.solve()
    assert app.plans.overview.scorecard.texts["Promised cost", "deterministic"] == "10"


@pytest.mark.parametrize(
    ("missing", "words"), [("libxcb-cursor.so.0", "apt-get install libxcb-cursor0\n"), ("", "no screen")]
)
def test_start_up_names_what_linux_lacks(monkeypatch, missing, words):
    monkeypatch.setattr("sys.platform", "linux")
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setattr(system_check, "_loads", lambda library: library != missing)
    assert words in system_check.obstacle_to_window()
