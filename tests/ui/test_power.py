"""A power system's pictures, and the next day, in the window."""

import pytest

from planner.solving.options import Approach
from tests.support import SAMPLES, records


@pytest.mark.long
def test_the_next_day_starts_where_the_plan_ends(app):
    app.open(SAMPLES / "island-battery.xlsx")
    app.solve()
    app.plans.tabs.go_to(tab := app.plans.operations)
    app.wait()
    chooser = tab.view.picture.chooser
    assert [chooser.itemText(at) for at in range(chooser.count())] == ["Dispatch", "Storage", "Prices"]
    last = app.window.workspace.solving.results.operations(Approach.STOCHASTIC, 0)
    app.click(tab.view.next_day)
    app.wait(lambda: app.window.workspace.solving.results is None)
    study = app.window.document.study
    assert [row["Initially on"] for row in records(study, "Generators")] == list(last.on[-1])
    assert [row["Initial output"] for row in records(study, "Generators")] == pytest.approx(last.output[-1])
