"""Explaining the plans, adding one's own, cases, regret and the day, in the window."""

import pytest
from openpyxl import load_workbook
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from planner.insights import questions as ask
from tests.support import changed, newsvendor
from tests.ui.driver import text_at
from ui.charts.exporting import menu_for

DEMANDS = [("Scenario", "Probability", "Demand: Shop"), ("A", 0.8, 10), ("B", 0.1, 20), ("C", 0.1, 40)]


def settle(app):
    app.wait()
    app.wait(lambda: not (app.window.workspace.inquiring.is_busy or app.window.workspace.solving.is_running))


def question(app, kind):
    page = app.go_to("Insights")
    page.tabs.go_to(page.questions[kind])
    settle(app)
    return page.questions[kind]


def answers(exhibits):
    return " ".join(reply.answer for card in exhibits.cards for reply in card.replies)


def plans_tab(app, name):
    app.go_to("Plans").tabs.go_to(getattr(app.plans, name))
    settle(app)
    return getattr(app.plans, name)


def click_on(app, chart, x, y):
    app.click_at(chart.plot.viewport(), chart.plot.mapFromScene(chart.view.mapViewToScene(QPointF(x, y))))
    settle(app)


def choose(menu, text):
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if text in action.text().replace("&", "")).trigger()


def test_cheap_answers_come_unasked_and_never_outlive_their_data(app, tmp_path):
    app.open(newsvendor())
    assert not app.go_to("Insights").tabs.isVisible()
    app.solve()
    assert answers(question(app, ask.Worth).exhibits).startswith("5 (14%) on average")
    stress = question(app, ask.Stress)
    assert ask.Stress not in app.window.workspace.inquiring.answers
    stress.futures.setValue(50)
    app.click(stress.start)
    settle(app)
    assert "50 fresh futures" in stress.exhibits.cards[0].replies[0].question
    app.export(tmp_path / "report.xlsx")
    book = load_workbook(tmp_path / "report.xlsx")
    assert book["Value of planning"]._charts
    assert {"Stress test", "Cost drivers", "Regret"} <= set(book.sheetnames)

    app.window.document.edit(newsvendor(shortage_cost=5), "Edit")
    app.wait(lambda: "out of date" in app.window.insights_page.state.text)
    assert not stress.start.isEnabled()
    app.solve()
    assert app.window.workspace.inquiring.answers == {}
    assert answers(question(app, ask.Worth).exhibits).startswith("15 (33%) on average")


@pytest.mark.long
def test_a_long_question_can_be_stopped_and_gives_way_to_a_solve(app):
    app.open(newsvendor())
    app.solve()
    stress, inquiring = question(app, ask.Stress), app.window.workspace.inquiring
    stress.futures.setValue(ask.MOST_FUTURES)
    app.click(stress.start)
    app.wait(lambda: ask.Stress in inquiring.answers)
    app.click(stress.stop)
    app.wait(lambda: "stopped" in stress.status.text())
    assert 0 < inquiring.answers[ask.Stress].futures < ask.MOST_FUTURES
    app.click(stress.start)
    app.solve()
    assert not inquiring.is_busy


def test_a_click_on_the_frontier_adds_its_plan_and_undo_removes_it(app):
    app.open(changed(newsvendor(), {"Risk level": 0.8}, Scenarios=DEMANDS))
    app.solve()
    risk, solving = question(app, ask.RiskFrontier), app.window.workspace.solving
    app.click(risk.start)
    settle(app)
    click_on(app, risk.exhibits.cards[0].chart, 26, 50)
    [variation] = solving.variations
    assert solving.results.outcomes[variation.name].expected_cost == pytest.approx(26)
    assert ask.RiskFrontier in app.window.workspace.inquiring.answers
    app.window.document.history.undo()
    settle(app)
    assert list(solving.results.plans) == ["deterministic", "stochastic", "robust"]
    assert not solving.is_stale


@pytest.mark.long
def test_a_plan_of_ones_own_is_checked_compared_and_saved(app, tmp_path):
    app.open(newsvendor())
    app.solve()
    choose(app.plans.own_plans, "Lock some")
    dialog = QApplication.activeModalWidget()
    dialog.accept()
    assert "Nothing is locked" in dialog.refusal.text
    dialog.grid.edited.emit([0], 1, "0.5")
    assert "whole number" in dialog.refusal.text
    dialog.grid.edited.emit([1], 1, "14")
    dialog.name.setText("<b>Small")
    dialog.accept()
    settle(app)
    assert app.plans.overview.scorecard.texts["Expected cost", "<b>Small"] == "38"

    app.answer_file_dialog(tmp_path / "mine.hedgeplan")
    app.press(app.window.commands.save)
    app.wait(lambda: not app.window.document.is_modified)
    app.open(tmp_path / "mine.hedgeplan")
    app.wait_for_plans()
    assert app.window.workspace.solving.results.outcomes["<b>Small"].expected_cost == pytest.approx(38)
    choose(app.plans.own_plans, "Change <b>Small")
    dialog = QApplication.activeModalWidget()
    dialog.grid.edited.emit([1], 1, "16")
    dialog.accept()
    settle(app)
    assert app.window.workspace.solving.results.outcomes["<b>Small"].expected_cost == pytest.approx(37)
    choose(app.plans.own_plans, "Remove")
    settle(app)
    assert len(app.window.workspace.solving.results.plans) == 3


@pytest.mark.long
def test_a_case_is_kept_compared_and_brought_back(app):
    app.open(newsvendor())
    app.solve()
    cases = plans_tab(app, "cases")
    app.click(cases.keep)
    assert app.window.document.is_modified
    app.window.document.edit(newsvendor(shortage_cost=1.5), "Edit")
    app.solve()
    assert answers(cases.exhibits) == "Latest has an expected cost 5 (17%) lower, with other decisions. 1 input."
    assert [text_at(cases.exhibits.cards[1].grid, 0, at) for at in (1, 2)] == ["3", "1.5"]
    cases.menu.aboutToShow.emit()
    choose(cases.menu.actions()[0].menu(), "Try its")
    settle(app)
    assert app.window.workspace.solving.results.outcomes["Baseline"].expected_cost == pytest.approx(30)
    choose(cases.menu.actions()[0].menu(), "Bring back")
    app.wait_for_plans()
    assert app.window.workspace.solving.results.outcomes["stochastic"].expected_cost == pytest.approx(30)


def test_a_cell_of_the_heat_map_shows_every_plans_operations(app):
    app.open(newsvendor())
    app.solve()
    regret = plans_tab(app, "regret")
    assert [pane.outcome.text() for pane in regret.panes] == [f"Total cost: {cost}" for cost in (50, 30, 30)]
    click_on(app, regret.chart, 1, 0)
    assert regret.scenario.currentText() == "Low"
    assert regret.panes[0].outcome.text() == "Total cost: 20"
    assert "Stochastic: 20" in regret.chart.readout(1, 0)


def test_on_the_day(app):
    app.open(newsvendor())
    app.solve()
    day = plans_tab(app, "day")
    app.click_cell(day.grid, 0, 2)
    app.keys("34", Qt.Key.Key_Return)
    settle(app)
    assert day.outcome.text() == "The stochastic plan’s cost comes to 42, with 4 of shortage."
    day.grid.paste([["-3"]])
    assert "at least 0" in day.refusal.text
    app.click(day.chooser.buttons["deterministic"])
    app.wait(lambda: "comes to 62" in day.outcome.text())


def test_any_chart_can_be_copied_and_saved(app, tmp_path):
    app.open(newsvendor())
    app.solve()
    chart = app.plans.overview.spread
    choose(menu_for(chart), "Copy")
    assert QApplication.clipboard().image().width() > 2 * chart.width()
    for ending in ("png", "svg"):
        app.answer_file_dialog(tmp_path / f"chart.{ending}")
        choose(menu_for(chart), ending.upper())
    assert QImage(str(tmp_path / "chart.png")).width() > 2 * chart.width()
    assert QSvgRenderer(str(tmp_path / "chart.svg")).isValid()
    drawing = (tmp_path / "chart.svg").read_text(encoding="utf-8")
    assert "Deterministic" in drawing
    assert "#0072b2" in drawing
    assert "<image" not in drawing
