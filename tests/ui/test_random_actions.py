"""A planner who does anything at any moment. An exception in a slot, or a leaked thread, fails through the fixtures."""

import random

import pytest
from PySide6.QtWidgets import QTabWidget

from tests import oracle
from tests.support import BRANCHING, changed, newsvendor, shop
from ui.widgets.topics import Topics

RANGES = [("Quantity", "High"), ("Demand", 30)]


@pytest.mark.long
@pytest.mark.parametrize("seed", range(2))
def test_no_sequence_crashes_or_shows_stale_results_as_fresh(app, seed):
    dice, window = random.Random(seed), app.window
    document, solving = window.document, window.workspace.solving
    files = [app.saved(changed(newsvendor(), Ranges=RANGES), "a.xlsx"), app.saved(shop(BRANCHING), "b.xlsx")]
    app.answer_question("Discard")
    app.open(files[0])

    def edit():
        if document.study.family == "facility":
            price = dice.choice([2, 3, 5, 8, "oops"])
            rows = [("Customer", "Demand", "Shortage cost"), ("Shop", 20, price)]
            document.edit(
                document.study.with_table(changed(document.study, Customers=rows).tables["Customers"]), "Edit"
            )
        else:
            document.edit(document.study.with_setting("Cancellation fee", dice.random()), "Edit")

    def look_around():
        window.show_page(dice.choice(list(window.rail.choices)))
        if isinstance(tabs := getattr(window.pages.currentWidget(), "tabs", None), Topics):
            tabs.go_to(dice.choice(tabs.views))
        elif isinstance(tabs, QTabWidget):
            tabs.setCurrentIndex(dice.choice([at for at in range(tabs.count()) if tabs.isTabVisible(at)]))

    actions = {
        edit: 3,
        look_around: 5,
        document.history.undo: 2,
        document.history.redo: 1,
        window.commands.solve.trigger: 4,
        window.commands.stop.trigger: 1,
        lambda: window.open_file(dice.choice(files)): 1,
        lambda: app.wait(lambda: not solving.is_running): 3,
        lambda: app.qtbot.wait(dice.randint(1, 40)): 3,
    }
    fresh = 0
    for action in dice.choices(list(actions), list(actions.values()), k=120):
        action()
        app.wait()
        results = solving.results
        if results and not solving.is_stale:
            assert results.problem.study == document.study
            if document.study.family == "facility" and "deterministic" in results.plans:
                fresh += 1
                assert results.plans["deterministic"].plan.objective == pytest.approx(
                    oracle.least_cost(with_costs(document.study))
                )
        elif results and results.plans and window.pages.currentWidget() is window.plans_page:
            assert "out of date" in app.plans.state.text
            assert not window.commands.export.isEnabled()
    assert fresh


def with_costs(study):
    """The second model wants every fixed cost stated."""
    return changed(study, Sites=[("Site", "Fixed cost", "Capacity", "Capacity cost"), ("Depot", 0, 100, 1)])
