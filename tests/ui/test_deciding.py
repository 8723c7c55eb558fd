"""Choosing a plan, changing it where it is drawn, and comparing with another study."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor

from planner.families.world import positions
from planner.files.study_file import Saved, read_study, write_study
from tests import oracle
from tests.support import BRANCHING, SAMPLES, changed, newsvendor, shop, study_of
from tests.ui.driver import text_at
from ui import theme

SITES = study_of(
    "facility",
    {"Max sites": 2},
    Sites=[
        ("Site", "Fixed cost", "Capacity", "Status"),
        ("A", 5, 20, None),
        ("B", 6, 20, None),
        ("C", 7, 20, None),
        ("D", 1, 9, "closed"),
    ],
    Customers=[("Customer", "Demand", "Shortage cost"), ("Shop", 15, 4)],
    Lanes=[("From", "To", "Cost"), *((site, "Shop", 1) for site in "ABCD")],
    Scenarios=[("Scenario", "Probability", "Demand: Shop"), ("Low", 0.9, 10), ("High", 0.1, 30)],
)


def decisions(app, study):
    app.open(study)
    app.solve()
    app.plans.tabs.go_to(app.plans.decisions)
    app.wait()
    return app.plans.decisions


def click_site(app, position, site):
    chart, results = app.plans.decisions.maps.charts[position], app.window.workspace.solving.results
    point = chart.view.mapViewToScene(QPointF(*positions(results.problem.data.network)[site]))
    app.click_at(chart.plot.viewport(), chart.plot.mapFromScene(point))
    app.wait_for_plans()


def test_a_click_on_a_site_makes_a_copy_whose_costs_are_right_in_every_future(app):
    tab, solving = decisions(app, SITES), app.window.workspace.solving
    place = tab.mapTo(app.window, tab.rect().topLeft())
    click_site(app, 1, 2)
    edited = solving.results.plans["Edited"]
    assert [name for name, value in edited.plan.decisions.items() if value] == ["Open: A", "Open: C"]
    expected = [oracle.least_cost(SITES, future, edited.plan.decisions) for _, future in oracle.scenarios_of(SITES)]
    assert edited.outcomes.costs.tolist() == pytest.approx(expected)
    assert tab.effect.story.text().startswith("The Edited plan costs 4 (20%) more on average than the stochastic")
    assert tab.effect.chart.readout(0, 0) == "High\nStochastic: 65\nEdited: 42"
    assert tab.mapTo(app.window, tab.rect().topLeft()) == place

    click_site(app, 1, 3)
    assert tab.refusal.text.startswith("The data fix the decision to open D at 0.")
    click_site(app, 1, 1)
    assert "break Max sites by 1" in tab.effect.refusal.text
    assert not tab.effect.choose.isEnabled()
    app.window.workspace.solving.choose("Edited")
    app.window.commands.export_brief.trigger()
    assert app.window.workspace.error.text.startswith("Your choice, the Edited plan, cannot be carried out.")
    app.window.document.history.undo()
    click_site(app, 1, 0)
    assert (tab.effect.refusal.text, len(solving.variations)) == ("", 1)
    app.click(tab.effect.choose)
    assert solving.plan_to_take == "Edited"
    for _ in range(4):
        app.window.document.history.undo()
    app.wait_for_plans()
    assert (solving.variations, solving.plan_to_take, tab.effect.isVisible()) == ((), "stochastic", False)


def test_typing_down_a_schedule_stays_in_one_plan(app):
    study = changed(
        shop(BRANCHING),
        Tree=None,
        Suppliers=[("Supplier",), ("Mill",), ("Farm",)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Shop", 1), ("Farm", "Shop", 2)],
        Scenarios=[("Scenario", "Demand: Shop"), ("Low", 1), ("High", 3)],
    )
    tab, solving = decisions(app, study), app.window.workspace.solving
    app.click_cell(tab.grid, 1, 2)
    app.keys("7", Qt.Key.Key_Return, "0.5", Qt.Key.Key_Return)
    app.wait_for_plans()
    [copy] = solving.variations
    assert list(copy.locked.values()) == [3, 0, 7, 0.5]
    place = tab.grid.currentIndex().row()
    app.keys(Qt.Key.Key_Left, "-1", Qt.Key.Key_Up)
    assert tab.grid.currentIndex().row() == place
    app.keys(Qt.Key.Key_Right)
    for wrong, advice in (("-1", " must be at least 0"), ("lots", ": “lots” is not a number")):
        app.keys(wrong, Qt.Key.Key_Return)
        assert tab.refusal.text.startswith(f"The booking from Farm to Shop in period 2{advice}")
    assert solving.variations == (copy,)
    assert [text_at(tab.grid, 1, column) for column in range(3)] == ["Edited", "3", "7"]


def test_a_scrolled_schedule_names_its_top_row_and_a_broken_rule_says_when(app):
    units = [(f"Unit {at}", 10, 1 + at, 1, 3) for at in range(12)]
    study = study_of(
        "power",
        {},
        Generators=[("Generator", "Max output", "Marginal cost", "No-load cost", "Min up"), *units],
        Periods=[("Period", "Demand"), *((f"{hour}:00", 0 if hour == 6 else 105) for hour in range(6, 11))],
        Scenarios=[("Scenario", "Period", "Demand"), ("Low", "7:00", 104), ("High", "7:00", 106)],
    )
    tab = decisions(app, study)
    tab.grid.verticalScrollBar().setValue(4)
    assert tab.grid.grid_model.row_labels[3:7] == ["Unit 1", "Unit 1", "", "Unit 2"]
    app.click_cell(tab.grid, 7, 3)
    app.wait_for_plans()
    assert (
        "break the Min up of Unit 2 (3 hours) in period 8:00, and leave running capacity short by 5 MW in period 8:00."
        in tab.effect.refusal.text
    )


def test_the_choice_is_saved_and_another_study_starts_on_the_first_tab(app):
    app.open(newsvendor())
    app.solve()
    app.click(app.plans.overview.scorecard.options["robust"])
    app.wait(lambda: app.plans.overview.heading.text() == "Your choice: the robust plan")
    app.answer_file_dialog(path := app.folder / "a.hedgeplan")
    app.window.saving.save()
    app.wait(lambda: not app.window.saving.is_busy)
    assert (read_study(path).choice, app.window.pages.y()) == ("robust", 0)
    app.window.workspace.notice.timer.timeout.emit()
    assert not app.window.workspace.notice.isVisible()
    app.plans.tabs.go_to(app.plans.regret)
    app.open(path)
    app.wait_for_plans()
    assert (app.plans.tabs.current_view, app.window.workspace.solving.plan_to_take) == (app.plans.overview, "robust")


def test_another_saved_study_becomes_a_case(app):
    write_study(Saved(newsvendor(shortage_cost=1.5)), app.folder / "Cheap.hedgeplan")
    write_study(Saved(shop(BRANCHING)), app.folder / "Other.hedgeplan")
    app.open(newsvendor())
    app.solve()
    app.plans.tabs.go_to(tab := app.plans.cases)
    cases = app.window.workspace.cases
    for name in ("Other", "Cheap"):
        app.answer_file_dialog(app.folder / f"{name}.hedgeplan")
        app.click(tab.other)
        app.wait(lambda: not cases.opener.is_busy)
        assert ("another kind of problem" in tab.refusal.text) == (name == "Other")
    assert tab.exhibits.cards[0].replies[0].answer.startswith("Latest has an expected cost 5 (20%) higher")
    assert text_at(tab.exhibits.cards[1].grid, 0, 0) == "Customers: Shop, Shortage cost"


def test_a_scenario_inside_the_shadow_but_outside_the_set_is_explained(app):
    app.open(SAMPLES / "distribution-centres.xlsx")
    page = app.go_to("Uncertainty")
    page.tabs.setCurrentIndex(1)
    app.wait()
    assert "fits these two values, but is outside: " in page.tabs.currentWidget().why.text()


@pytest.mark.parametrize("scheme", [theme.LIGHT, theme.DARK])
def test_text_can_be_read_on_every_shade_of_regret(scheme):
    def luminance(colour):
        parts = (part / 12.92 if part < 0.04 else ((part + 0.055) / 1.055) ** 2.4 for part in colour.getRgbF()[:3])
        return sum(weight * part for weight, part in zip((0.2126, 0.7152, 0.0722), parts, strict=True)) + 0.05

    pale, deep = QColor(scheme.hover).getRgb(), QColor("#5B4FA8").getRgb()
    shades = [QColor(*(round(a + (b - a) * step / 50) for a, b in zip(pale, deep, strict=True))) for step in range(51)]
    for fill in (*shades, QColor(scheme.error)):
        ends = luminance(fill), luminance(theme.ink_on(fill))
        assert max(ends) / min(ends) >= 4.5
