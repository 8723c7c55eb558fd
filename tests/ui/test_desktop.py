"""What any desktop program is expected to do."""

import re
import subprocess
import sys

import pytest
from PySide6.QtCore import QLocale, QSettings, Qt, QTextBoundaryFinder, QTimer
from PySide6.QtWidgets import QAbstractButton, QHeaderView, QScrollBar, QSplitter, QTabBar, QTabWidget, QWidget

from planner.insights.questions import Check
from planner.solving.options import Options
from planner.study import wording
from planner.study.findings import Place
from tests.support import SAMPLES, UNHURRIED, changed, newsvendor, records, uniform_shop
from tests.ui.driver import text_at
from ui.mishaps import Mishaps
from ui.widgets.basics import label
from ui.widgets.inputs import NumberBox
from ui.widgets.topics import Topics
from ui.window import MainWindow

PAGES = ("Start", "Data", "Uncertainty", "Plans", "Insights")


def each_view(app):
    for name in PAGES:
        page = app.go_to(name)
        tabs = getattr(page, "tabs", None)
        if isinstance(tabs, Topics):
            for view in tabs.views:
                tabs.go_to(view)
                app.wait()
                yield page
            continue
        for at in range(tabs.count()) if isinstance(tabs, QTabWidget) else [None]:
            if at is None or tabs.isTabVisible(at):
                at is None or tabs.setCurrentIndex(at)
                app.wait()
                yield page


def test_every_control_has_a_name_and_can_be_reached_by_tab(app):
    app.open(SAMPLES / "wheat-by-barge.xlsx")
    app.solve()
    for page in each_view(app):
        controls = [
            each
            for each in page.findChildren(QWidget)
            if each.isVisible()
            and each.isEnabled()
            and each.focusPolicy() & Qt.FocusPolicy.TabFocus
            and not each.focusProxy()
        ]
        nameless = [
            each
            for each in controls
            if not (each.accessibleName() or (isinstance(each, QAbstractButton) and each.text()))
            and not isinstance(each, QTabBar | QHeaderView | QScrollBar)
        ]
        assert nameless == []
        mouse_only = [
            each
            for each in page.findChildren(QAbstractButton)
            if each.isVisible()
            and each.text()
            and not each.focusPolicy() & Qt.FocusPolicy.TabFocus
            and not each.autoExclusive()
        ]
        assert mouse_only == []
        # Starting anywhere, Tab must come back round, and so is trapped nowhere.
        app.window.rail.buttons["Start"].setFocus()
        visited = []
        while not visited or not app.window.rail.buttons["Start"].hasFocus():
            app.qtbot.keyClick(app.window.focusWidget(), Qt.Key.Key_Tab)
            visited.append(app.window.focusWidget())
            assert len(visited) < 200, visited[-3:]


def test_help_opens_at_the_glossary_and_finds_a_word(app):
    app.window.commands.glossary.trigger()
    page = app.window.help.page
    assert page.textCursor().block().text() == "Glossary"
    app.window.help.search.setText("vss")
    assert page.textCursor().block().text().startswith("VSS. The value of the stochastic solution")


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_told_and_logged_and_the_study_is_kept(app):
    app.open(newsvendor())
    app.window.document.edit(changed(app.window.document.study, {"Unit": "t"}), "Edit")
    hook, mishaps = sys.excepthook, Mishaps(app.window, app.folder / "logs" / "hedgeplan.log")
    try:
        QTimer.singleShot(0, lambda: 1 / 0)
        app.wait(lambda: mishaps.dialog and app.window.workspace.recovery.copy.exists())
    finally:
        mishaps.close()
    assert sys.excepthook is hook
    assert "nothing in it is lost" in mishaps.dialog.informativeText()
    assert "ZeroDivisionError" in (app.folder / "logs" / "hedgeplan.log").read_text()
    mishaps.dialog.close()


def test_the_panes_are_remembered(app):
    app.open(newsvendor())
    splitter = app.go_to("Uncertainty").tree.findChild(QSplitter)
    before = splitter.sizes()
    splitter.setSizes([before[0] - 60, before[1] + 60])
    sizes = splitter.sizes()
    assert sizes[0] < before[0] - 50
    app.window.close()
    again = MainWindow(QSettings(str(app.folder / "preferences.ini"), QSettings.Format.IniFormat), app.folder)
    again.resize(1366, 700)
    again.show()
    again.open_file(app.folder / "in.xlsx")
    app.wait(lambda: again.document.study)
    again.show_page("Uncertainty")
    app.wait()
    restored = again.uncertainty_page.tree.findChild(QSplitter).sizes()
    again.close()
    again.deleteLater()
    assert restored[0] / sum(restored) == pytest.approx(sizes[0] / sum(sizes), abs=0.02)


def test_numbers_are_shown_and_typed_as_the_system_writes_them(app):
    wording.use_marks(",", ".")
    try:
        app.open(changed(newsvendor(), Customers=[("Customer", "Demand"), ("Shop", 1234.5)], Scenarios=None))
        page = app.go_to("Data")
        page.go_to(Place("Customers"))
        app.wait()
        assert (text_at(page.grid, 0, 1), page.grid.grid_model.cell(0, 1).editable) == ("1.234,5", "1234,5")
        for typed, meant in (("1,125", 1.125), ("2.125", 2125)):
            app.click_cell(page.grid, 0, 1)
            app.keys(typed, Qt.Key.Key_Return)
            assert records(app.window.document.study, "Customers")[0]["Demand"] == meant
        app.solve()
        assert "short by 2.025" in app.plans.obstacles.text
        assert (wording.money(1234.5, "EUR"), wording.money(1.5, "EUR"), wording.percent(0.015)) == (
            "€1.234",
            "€1,50",
            "1,5%",
        )
    finally:
        wording.use_marks(".", ",")


@pytest.mark.long
def test_the_check_tab_certifies_and_shows_the_plan_settling(app):
    app.open(uniform_shop())
    app.window.workspace.solving.set_options(Options(gap=0.003, time_limit=UNHURRIED))
    app.solve()
    assert "with 95% confidence" in app.plans.details.text()
    insights = app.go_to("Insights")
    insights.tabs.go_to(tab := insights.questions[Check])
    app.wait()
    assert tab.exhibits.cards[1].replies[0].question == "Were there enough scenarios?"
    app.window.activateWindow()
    app.wait(app.window.isActiveWindow)
    tab.start.setFocus()
    app.click(tab.start)
    app.wait(lambda: not app.window.workspace.inquiring.is_busy)
    # It books 50, and costs 100 where 87.5 is possible.
    assert re.match("The deterministic plan is within 1[34]%", tab.exhibits.cards[0].replies[0].answer)
    assert insights.isAncestorOf(app.window.focusWidget())


def test_no_line_ends_between_a_sign_and_its_amount(qapp):
    text = "It earns −€1,200 ± €30 here"
    paragraph = label(text, wrap=True)
    finder = QTextBoundaryFinder(QTextBoundaryFinder.BoundaryType.Line, shown := paragraph.property("text"))
    ends = [0, *iter(finder.toNextBoundary, -1)]
    assert [shown[start] for start in ends[:-1]] == ["I", "e", "−", "h"]
    assert paragraph.text() == text


def test_a_cluster_that_cannot_be_used_comes_with_an_offer_to_solve_here(app):
    app.open(newsvendor())
    app.window.workspace.solving.scheduler = "nonsense://127.0.0.1:1"
    app.press(app.window.commands.solve)
    app.wait(lambda: app.plans.failure.text)
    app.click(app.plans.failure.other_button)
    app.wait_for_plans()
    assert len(app.window.workspace.solving.results.plans) == 3


@pytest.mark.parametrize(
    ("country", "typed", "meant"),
    [
        ("de_DE", "2.5", 2.5),
        ("de_DE", "2,5", 2.5),
        ("de_DE", "1.200", 1200),
        ("en_GB", "2,5", 2.5),
        ("en_GB", "1,200", 1200),
    ],
)
def test_a_box_does_not_take_a_decimal_mark_for_a_thousands_separator(qtbot, country, typed, meant):
    box = NumberBox("Budget", 0, 1e6, 7, decimals=2)
    qtbot.addWidget(box)
    box.setLocale(QLocale(country))
    box.selectAll()
    qtbot.keyClicks(box, typed)
    qtbot.keyClick(box, Qt.Key.Key_Return)
    assert box.value() == meant


@pytest.mark.long
def test_a_wide_table_of_operations_names_the_columns_of_zeros_that_it_leaves_out(app):
    app.open(SAMPLES / "heatwave.xlsx")
    app.solve()
    tab = app.plans.operations
    app.plans.tabs.go_to(tab)
    app.wait()
    shown = [each.text.replace("\n", " ") for each in tab.view.grid.grid_model.headings]
    assert shown[:3] == ["Period", "Demand (MW)", "Generated (MW)"]
    assert "Shed: could not be generated (MW)" in tab.view.left_out.text()


@pytest.mark.long
def test_a_generator_keeps_its_colour_in_every_future(app):
    app.open(SAMPLES / "heatwave.xlsx")
    app.solve()
    tab, seen = app.plans.operations, set()
    app.plans.tabs.go_to(tab)
    app.wait()
    for future in range(tab.future.count()):
        tab.future.setCurrentIndex(future)
        tab.redraw()
        seen |= {(key.text, key.colour) for key in tab.view.picture.main.legend.keys}
    assert len(seen) == len(dict(seen)) > 5


def test_the_window_can_show_before_the_engine_is_loaded():
    script = "import sys, ui.application; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_an_error_while_a_page_is_shown_is_reported_and_no_crash(app, monkeypatch):
    app.open(newsvendor())
    caught = []
    monkeypatch.setattr("sys.excepthook", lambda kind, *_: caught.append(kind))
    monkeypatch.setattr(type(app.plans), "redraw", lambda _: 1 / 0)
    app.window.show_page("Plans")
    assert caught == [ZeroDivisionError]
