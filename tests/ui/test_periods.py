"""Futures that are revealed period by period, in the window."""

import pytest
from PySide6.QtCore import Qt

from planner.insights.questions import Stores
from tests.support import changed, records, settings_of
from tests.ui.driver import text_at
from tests.unfolding import stock_year
from ui.pages.uncertainty.generators.dialog import GENERATORS
from ui.pages.uncertainty.generators.periods import PeriodByPeriod


@pytest.mark.long
def test_a_lattice_is_built_solved_and_followed(app):
    app.open(changed(stock_year(4, Revealed=None), Outcomes=None))
    editor = app.go_to("Uncertainty").tree
    dialog = editor.open_generator(GENERATORS.index(PeriodByPeriod))
    dialog.forms[-1].persistence.setValue(50)
    app.wait(dialog.apply.isEnabled)
    app.click(dialog.apply)
    app.wait(editor.lattice.isVisible)
    study = app.window.document.study
    assert (settings_of(study)["Revealed"], len(records(study, "Transitions"))) == ("period by period", 9)
    assert (
        editor.lattice.chart.readout(0, 16)
        == "P1: 16, with a chance of 25%\nthen 32.4: 12%\nthen 27: 25%\nthen 21.6: 62%"
    )

    app.window.activateWindow()
    app.solve()
    app.plans.tabs.go_to(day := app.plans.day)
    app.wait(lambda: day.next.text().startswith("Today"))
    app.click_cell(day.grid, 0, 2)
    app.keys("24", Qt.Key.Key_Return)
    app.wait(lambda: day.next.text().startswith("After P1"))
    assert text_at(day.steps, 0, 0) == "Book: Mill > Shop @ P2"

    insights = app.go_to("Insights")
    insights.tabs.go_to(tab := insights.questions[Stores])
    app.wait(lambda: len(tab.exhibits.cards) == 2)
    assert [each.chart.title.text() for each in tab.exhibits.cards] == [
        "In store at Shop",
        "Worth of one more unit at Shop",
    ]

    app.go_to("Uncertainty")
    app.click(editor.lattice.at_once)
    app.wait(lambda: "see all periods at once" in editor.invitation.text)
    assert not editor.lattice.isVisible()
