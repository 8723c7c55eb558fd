"""Building uncertainty sets with real mouse and key events."""

import pytest
from PySide6.QtCore import QPoint, Qt

from tests.support import SAMPLES, changed, newsvendor, records, settings_of, study_of

ENTER = Qt.Key.Key_Return


def editor_of(app, study):
    app.open(study)
    page = app.go_to("Uncertainty")
    app.click_at(page.tabs.tabBar(), page.tabs.tabBar().tabRect(1).center())
    return page.ranges


def type_number(app, box, text):
    box.setFocus()
    app.keys((Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier), text, ENTER)


@pytest.mark.long
def test_the_set_of_zeng_and_zhaos_example(app):
    costs = [("", "C1", "C2", "C3"), ("F1", 22, 33, 24), ("F2", 33, 23, 30), ("F3", 20, 25, 27)]
    study = study_of(
        "facility",
        Sites=[
            ("Site", "Fixed cost", "Capacity", "Capacity cost"),
            ("F1", 400, 800, 18),
            ("F2", 414, 800, 25),
            ("F3", 326, 800, 20),
        ],
        Customers=[("Customer", "Demand"), ("C1", 206), ("C2", 274), ("C3", 220)],
        Costs=costs,
    )
    editor = editor_of(app, study)
    bars = editor.bars
    assert "set is empty" in editor.invitation.text
    app.drag(bars.viewport(), bars.pixel_of(2, 220), bars.pixel_of(2, 260))
    assert records(app.window.document.study, "Ranges") == [{"Quantity": "Demand", "Item": "C3", "High": 260}]
    for row, high in ((0, "246"), (1, "314")):
        app.click_cell(bars, row, 4)
        app.keys(high, ENTER)
    app.click_cell(bars, 0, 5)
    app.click_cell(bars, 1, 5, Qt.KeyboardModifier.ShiftModifier)
    app.keys("West", ENTER)
    type_number(app, editor.budgets.groups["West"].box, "1.2")
    editor.budgets.overall.slider.setFocus()
    app.keys(Qt.Key.Key_Left, Qt.Key.Key_Left)
    assert editor.budgets.overall.sentence.text() == "Up to 1.8 of 3 customers surge at once"
    assert app.window.document.history.count() == 7
    assert app.objective("robust") == pytest.approx(33_680)
    app.go_to("Uncertainty")
    assert "Worst for robust" in [key.text for key in editor.projection.legend.keys]


def test_low_above_high_shows_in_place(app):
    editor = editor_of(app, newsvendor())
    app.click(editor.widen)
    app.wait()
    assert records(app.window.document.study, "Ranges") == [
        {"Quantity": "Demand", "Item": "Shop", "Low": 16, "High": 24}
    ]
    app.click_cell(editor.bars, 0, 2)
    app.keys("25", ENTER)
    assert "Low is above High" in editor.fault.text
    app.keys(Qt.Key.Key_Delete)
    assert editor.fault.text == ""


def test_a_mild_set_is_called_out_and_can_be_fitted(app):
    editor = editor_of(app, changed(newsvendor(), Ranges=[("Quantity", "High"), ("Demand", 22)]))
    assert "covers 0 of 2 scenarios" in editor.thin_coverage.text
    dialog = editor.open_fit()
    dialog.accept()
    app.wait()
    assert (editor.thin_coverage.text, editor.coverage.text()) == (
        "",
        "The set covers 2 of 2 scenarios (100% of the probability).",
    )


def test_a_band_and_a_slider_drag_as_one_step_each(app):
    editor = editor_of(app, SAMPLES / "island-wind.xlsx")
    band, slider = editor.band, editor.budgets.overall.slider
    app.drag(band.plot.viewport(), band.pixel_of(3, 90), band.pixel_of(3, 120))
    assert records(app.window.document.study, "Ranges")[3]["High"] == pytest.approx(120, abs=3)
    handle = QPoint(slider.width() * 5 // 12, slider.height() // 2)
    app.drag(slider, handle, QPoint(slider.width(), handle.y()))
    assert settings_of(app.window.document.study)["Budget"] == 12
    assert app.window.document.history.count() == 2


@pytest.mark.long
def test_site_outages_are_a_setting(app):
    editor = editor_of(app, newsvendor())
    type_number(app, editor.budgets.outages.box, "1")
    assert app.objective("robust") == pytest.approx(60)
    app.go_to("Uncertainty")
    editor.budgets.outages.box.setFocus()
    app.keys((Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier))
    assert "Site outages" not in settings_of(app.window.document.study)


def test_a_limit_that_depends_on_a_decision_is_built_and_the_picture_follows_the_plan(app):
    study = study_of(
        "facility",
        Sites=[("Site", "Fixed cost"), ("A", 10), ("B", 12)],
        Customers=[("Customer", "Demand"), ("X", 20), ("Y", 20)],
        Costs=[("", "X", "Y"), ("A", 1, 1), ("B", 1, 1)],
        Ranges=[("Quantity", "High"), ("Demand", 30)],
    )
    editor = editor_of(app, study)
    dialog = editor.open_limits()
    app.click(dialog.add)
    dialog.allowed.edited.emit([0], 0, "-1")
    dialog.accept()
    assert dialog.isVisible() and "below zero" in dialog.fault.text
    dialog.allowed.edited.emit([0], 0, "0.5")
    dialog.allowed.edited.emit([1], 1, "Open: A")
    assert dialog.sentence.text().endswith("Demand: X + Demand: Y is at most 0.5 + Open: A.")
    dialog.accept()
    assert app.objective("robust") == pytest.approx(12 + 45)
    app.go_to("Uncertainty")
    assert editor.limits.text() == "Limits (1)…"
    shares = []
    for plan in ("deterministic", "robust"):
        editor.plan.setCurrentIndex(editor.plan.findData(plan))
        editor.redraw()
        assert [key.text for key in editor.projection.legend.keys] == ["The set", f"Worst for {plan}"]
        shares.append(editor.projection.corners.max())
    assert shares == [30, 25]


def test_the_normal_days_weight_is_a_dial(app):
    editor = editor_of(app, changed(newsvendor(), Ranges=[("Quantity", "High"), ("Demand", 30)]))
    type_number(app, editor.budgets.weight.box, "0.25")
    assert editor.budgets.weight.sentence.text() == "The worst case counts 25%, and the normal day 75%"
    assert app.objective("robust") == pytest.approx(20 + 0.25 * 30)
