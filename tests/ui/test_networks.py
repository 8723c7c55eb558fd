"""A network's pictures, and the price of service, in the window."""

import pytest
from PySide6.QtCore import Qt

from planner.insights.questions import AskService, ServiceFrontier
from planner.presentation.exhibits import exhibits_of
from tests.planner.solving.test_service_level import STAIRS
from tests.support import SAMPLES


def choose(app, box, steps):
    for _ in range(steps):
        app.qtbot.keyClick(box, Qt.Key.Key_Down)


@pytest.mark.long
def test_the_map_narrows_to_a_product_and_a_year_and_gives_way_to_the_other_pictures(app):
    app.open(SAMPLES / "heat-pumps.xlsx")
    assert not app.window.data_page.picture.chooser.isVisible()
    app.solve()
    app.plans.tabs.go_to(app.plans.operations)
    app.wait()
    view = app.plans.operations.view.picture
    assert {"Open plant", "Open depot", "Transfers", "Deliveries"} <= {key.text for key in view.network.legend.keys}
    product, period = view.filters
    choose(app, product, 2)
    choose(app, period, 3)
    assert (product.currentText(), view.network.title.text()) == ("Water tank", "Sites, and flows by volume in 2030")
    choose(app, view.chooser, 1)
    assert (view.main.title.text(), view.network.isVisible(), product.isVisible()) == (
        "Open sites by period",
        False,
        False,
    )


@pytest.mark.long
def test_a_point_of_the_service_curve_joins_the_comparison_at_its_own_level(app):
    app.open(STAIRS)
    app.solve()
    page = app.go_to("Insights")
    page.tabs.go_to(tab := page.questions[ServiceFrontier])
    inquiring = app.window.workspace.inquiring
    inquiring.ask(AskService())
    app.wait(lambda: ServiceFrontier in inquiring.answers and inquiring.answers[ServiceFrontier].progress == 1)
    [curve, _] = exhibits_of(app.window.workspace.solving.results, inquiring.answers, ServiceFrontier)
    tab.exhibits.chosen.emit(curve.chart.lines[0].spots[-2])
    app.wait_for_plans()
    results = app.window.workspace.solving.results
    assert results.outcomes["Service 95%"].service_level == pytest.approx(0.95)
