"""Building trees with real mouse and key events."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from planner.uncertainty.drafts.tree_sheets import draft_of
from tests.support import BRANCHING, SAMPLES, changed, newsvendor, plan_of, read_workbook, records, shop
from tests.ui.driver import text_at
from ui.pages.uncertainty.generators.dialog import GeneratorDialog
from ui.pages.uncertainty.tree.layout import Folding, arrange

Key, CONTROL = Qt.Key, Qt.KeyboardModifier.ControlModifier
ENTER = Key.Key_Return


def editor_of(app, study):
    app.open(study)
    return app.go_to("Uncertainty").tree


def spot(editor, name, part="box"):
    return getattr(editor.canvas.scene, part)(editor.canvas.place_of(name)).center().toPoint()


def click(app, editor, name, part="box"):
    app.click_at(editor.canvas.viewport(), spot(editor, name, part))


def type_value(app, editor, text, row=0):
    app.click_cell(editor.inspector.values, row, 2)
    app.keys(text, ENTER)


def chances(editor, *names):
    return [editor.state.draft.nodes[name].probability for name in names]


def test_the_newsvendors_scenarios_by_mouse(app):
    editor = editor_of(app, changed(newsvendor(), Scenarios=None))
    assert "no scenarios yet" in editor.invitation.text
    click(app, editor, "Today", "plus")
    app.keys("Low", ENTER)
    type_value(app, editor, "-50%")
    click(app, editor, "Today", "plus")
    app.keys("High", ENTER)
    app.drag(editor.fan.plot.viewport(), editor.fan.pixel_of(0, 20), editor.fan.pixel_of(0, 26))
    assert editor.fan.handles[0, 1] == pytest.approx(26, abs=0.5)
    type_value(app, editor, "30")
    assert records(app.window.document.study, "Scenarios") == [
        {"Scenario": "Low", "Probability": 0.5, "Demand: Shop": 10},
        {"Scenario": "High", "Probability": 0.5, "Demand: Shop": 30},
    ]
    assert app.objective("stochastic") == pytest.approx(30)
    assert app.window.workspace.solving.results.outcomes["deterministic"].expected_cost == pytest.approx(35)


@pytest.mark.long
def test_an_uneven_three_stage_tree_by_keyboard(app):
    editor = editor_of(app, changed(shop([]), Tree=None))
    editor.canvas.setFocus()
    back = (Key.Key_Tab, Qt.KeyboardModifier.ShiftModifier)

    def demand(text):
        app.keys(Key.Key_Tab, text, ENTER, back)

    app.keys(Key.Key_Insert, "low", ENTER, Key.Key_Insert, "low, low", ENTER)
    demand("1")
    app.keys(ENTER, "low, high", ENTER, "10", ENTER)
    demand("4")
    app.keys(Key.Key_Left)
    demand("1")
    app.keys(ENTER, "high", ENTER, "20", ENTER)
    demand("3")
    app.keys(Key.Key_Right, Key.Key_F2, "high, high", ENTER)
    demand("5")
    built = [tuple(row) for row in app.window.document.study.tables["Tree"].rows[1:]]
    assert sorted(built) == sorted((name, parent.replace("Now", "Today"), *rest) for name, parent, *rest in BRANCHING)
    assert app.objective("stochastic") == pytest.approx(plan_of(shop(BRANCHING), "stochastic").objective)

    app.go_to("Uncertainty")
    click(app, editor, "high")
    editor.inspector.tabs.setCurrentIndex(1)
    grid = editor.inspector.outcome
    # Stochastic: book 1 and buy 2 on the spot, then book the 5 that are sure to be needed.
    assert [(text_at(grid, row, 0), text_at(grid, row, 2)) for row in (0, 2)] == [
        ("Cost", "14"),
        ("Book: Mill > Shop @ 2", "5"),
    ]


def test_dragging_a_probability_respects_a_lock_and_is_one_undo_step(app):
    scenarios = [("Scenario", "Probability", "Demand: Shop"), ("A", 0.2, 10), ("B", 0.3, 20), ("C", 0.5, 30)]
    editor = editor_of(app, changed(newsvendor(), Scenarios=scenarios))
    click(app, editor, "B")
    app.keys("l")
    start = spot(editor, "A", "pill")
    app.drag(editor.canvas.viewport(), start, start - QPoint(0, 60))
    assert chances(editor, "A", "B", "C") == pytest.approx([0.4, 0.3, 0.3])
    assert app.window.document.history.count() == 1
    app.keys((Key.Key_Z, CONTROL))
    assert chances(editor, "A", "B", "C") == [0.2, 0.3, 0.5]


def test_the_fan_and_the_canvas_select_each_other(app):
    editor = editor_of(app, newsvendor())
    app.click_at(editor.fan.plot.viewport(), editor.fan.pixel_of(-0.2, 28))
    assert editor.state.selected == "High"
    click(app, editor, "Low")
    assert editor.fan.handles.tolist() == [[0, 10]]


def test_a_whole_group_changes_at_once_and_a_site_goes_down(app):
    customers = [("Customer", "Demand", "Shortage cost"), ("Shop", 20, 3), ("Kiosk", 40, 3)]
    editor = editor_of(app, changed(newsvendor(), Customers=customers))
    click(app, editor, "High")
    type_value(app, editor, "+15%")
    editor.inspector.quantity.setFocus()
    app.keys("A")
    app.click(editor.inspector.down)
    expected = {"Scenario": "High", "Probability": 0.5, "Demand: Shop": 23, "Demand: Kiosk": 46, "Available: Depot": 0}
    assert records(app.window.document.study, "Scenarios")[1] == expected
    type_value(app, editor, "7")
    assert "between 0 and 1" in editor.message.text


def test_faults_show_in_place_with_their_remedy(app):
    editor = editor_of(app, shop([("a", "Now", 0.5, "1", 1), ("b", "Now", 0.3, "1", 2), ("bb", "b", 1, "2", 3)]))
    assert "add up to 80%" in editor.inspector.fault.text
    app.click(editor.inspector.fault.button)
    app.wait()
    assert "path to a holds period 2" in editor.faults.text
    app.click(editor.faults.button)
    app.wait()
    app.click(editor.inspector.fault.button)
    app.wait(lambda: app.window.document.problem)
    assert chances(editor, "a", "b") == pytest.approx([0.625, 0.375])


def test_a_generator_previews_before_it_applies_and_the_result_exports(app):
    editor = editor_of(app, changed(newsvendor(), Scenarios=None))
    app.click(editor.invitation.button)
    dialog = editor.findChild(GeneratorDialog)
    app.wait(lambda: dialog.proposal)
    assert (dialog.summary.text(), editor.state.draft.is_empty) == ("3 scenarios", True)
    dialog.tabs.setCurrentIndex(1)
    app.wait(lambda: dialog.proposal)
    app.click(dialog.apply)
    dialog = editor.open_generator(3)
    app.wait(lambda: dialog.proposal)
    assert dialog.summary.text() == "50 → 10 scenarios"
    assert [text_at(dialog.statistics, row, 0) for row in range(3)] == ["Before", "After", "Change"]
    app.click(dialog.apply)
    app.answer_file_dialog(app.folder / "out.xlsx")
    app.window.commands.export_data.trigger()
    app.wait(lambda: not app.window.saving.writer.is_busy)
    assert read_workbook(app.folder / "out.xlsx").tables == app.window.document.study.tables
    assert app.window.document.history.count() == 2


def test_ten_thousand_scenarios_fold_but_keep_the_selection_in_view(app):
    app.open(newsvendor())
    study = changed(newsvendor(), Scenarios=[("Scenario", "Demand: Shop"), *((f"S{at}", at) for at in range(10_000))])
    draft = draft_of(study, app.window.document.sources.data.space)
    placed = arrange(draft, Folding(), "S9000")
    assert [each.name for each in placed[-2:]] == ["S9000", "Today"]
    assert (len(placed), placed[-1].hidden) == (43, 10_000 - 41)


def test_half_typed_text_stays_with_its_own_node_and_study(app):
    editor = editor_of(app, newsvendor())
    click(app, editor, "High")
    app.click_cell(editor.inspector.values, 0, 2)
    app.keys("77")
    app.click(editor.buttons[editor.commands.delete])
    app.wait()
    assert [row["Demand: Shop"] for row in records(app.window.document.study, "Scenarios")] == [10]
    app.keys(Key.Key_F2, "Zed")
    app.answer_question("Discard")
    app.open(SAMPLES / "road-salt.xlsx")
    assert (len(records(app.window.document.study, "Scenarios")), app.window.document.is_modified) == (6, False)


def test_an_amount_for_all_periods_scales_the_profile_and_a_block_pastes_as_one_step(app):
    editor = editor_of(
        app, changed(shop([]), Tree=None, Scenarios=[("Scenario", "Period", "Demand"), ("A", "1", 1), ("A", "2", 3)])
    )
    click(app, editor, "A")
    type_value(app, editor, "4")
    assert editor.state.draft.paths().values.tolist() == [[2, 6]]
    app.click_cell(editor.inspector.values, 1, 2)
    QApplication.clipboard().setText("+5\n0,500\n")
    app.keys((Key.Key_V, CONTROL))
    assert (editor.state.draft.paths().values.tolist(), app.window.document.history.count()) == ([[7, 0.5]], 2)
