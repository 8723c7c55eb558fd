"""How your workbook was read, and putting it right."""

import json

import pytest
from PySide6.QtCore import Qt

from planner.files.study_file import read_study
from tests.planner.files.test_layouts import (
    BARE,
    DOUBTFUL,
    FIXED,
    HOURS,
    PLAIN,
    PLANTS,
    POWER,
    SHOPS,
    USUAL,
    WITH_FIXED,
    beside,
    grid,
    table,
)
from tests.support import plan_of, records, write_sheets
from tests.ui.driver import text_at
from ui.importing.assistant import ImportAssistant

SHIFT = Qt.KeyboardModifier.ShiftModifier


def free_form(more=()):
    return {
        "Plan": [
            ["Orders", None, None, "Bakeries"],
            ["Shop", "Loaves", None, "Bakery", "East", "West"],
            ["Ash", 40, None, "Ovens", 50, 90],
            ["Elm", 60],
            *more,
            [],
            ["Cost per loaf", None, None, None, "Last solution"],
            [None, "East", "West", None, None, "East", "West"],
            ["Ash", 1, 3, None, "Ash", 40, 0],
            ["Elm", 2, 4, None, "Elm", 10, 50],
            *([name, "-", 5] for name, _ in more),
        ]
    }


def assistant_for(app, source):
    app.open(write_sheets(app.folder / "may.xlsx", source) if isinstance(source, dict) else source)
    return settled(app)


def settled(app):
    app.wait(lambda: any(each.isVisible() and each.agreed for each in app.window.findChildren(ImportAssistant)))
    return next(each for each in app.window.findChildren(ImportAssistant) if each.isVisible())


def pick(box, text):
    box.setCurrentIndex(at := box.findText(text))
    assert at >= 0
    box.activated.emit(at)


def lines(assistant):
    return [[text_at(assistant.ledger, row, at) for at in range(4)] for row in range(len(assistant.ledger.entries))]


def choose_line(app, assistant, start):
    app.click_cell(
        assistant.ledger, next(at for at, line in enumerate(lines(assistant)) if line[0].startswith(start)), 0
    )


def imported_cost(app):
    app.click(settled(app).finish)
    return app.objective("deterministic")


@pytest.mark.long
def test_the_mapping_reads_next_months_file_in_one_step_and_asks_only_about_what_is_new(app):
    assistant = assistant_for(app, free_form())
    assert assistant.status.text().startswith("2 suppliers, 2 destinations")
    assert ["Destinations: Demand", "Plan B3:B4  Loaves", "40,  60", "A guess, since its title says “Orders”"] in lines(
        assistant
    )
    assert lines(assistant)[-1][:2] == ["Not used", "Plan F8:G9  Last solution"]
    assert "Capacity could be Plan E3:F3 (“Ovens”), or not given" in assistant.question.text
    app.click(assistant.question.button)
    assert imported_cost(app) == pytest.approx(260)
    app.answer_file_dialog(app.folder / "study.hedgeplan")
    app.press(app.window.commands.save)
    app.wait(lambda: not app.window.document.is_modified)
    assert all(each.severity == "note" for each in read_study(app.folder / "study.hedgeplan").study.remarks)
    app.open(app.folder / "study.hedgeplan")
    app.wait_for_plans()
    app.answer_file_dialog(write_sheets(app.folder / "june.xlsx", free_form([["Oak", 10]])))
    app.window.commands.new_figures.trigger()
    app.wait_for_file()
    assert app.objective("deterministic") == pytest.approx(310)
    app.answer_file_dialog(
        write_sheets(app.folder / "july.xlsx", free_form() | {"Tolls": [["Bridge", 5], ["Ferry", 7]]})
    )
    app.window.commands.new_figures.trigger()
    assert settled(app).status.text().endswith("To check: 1 set of figures not used.")
    assert imported_cost(app) == pytest.approx(260)


def test_it_asks_for_what_is_lacking_and_takes_a_selection_for_an_answer(app):
    assistant = assistant_for(app, USUAL | {"Customers": [["Customer", "Code"], *SHOPS[1:]]})
    assert assistant.question.text.startswith("Where is the demand?")
    pick(assistant.sheets, "Customers")
    app.click_cell(assistant.view, 1, 1)
    app.click_cell(assistant.view, 4, 1, SHIFT)
    app.click(assistant.use)
    assert settled(app).question.text == ""
    assert imported_cost(app) == pytest.approx(plan_of(PLAIN).objective)


def test_a_second_block_of_costs_replaces_the_first_or_adds_to_it(app):
    assistant = assistant_for(app, USUAL | {"Levy": grid(None, lambda _: 2)})
    for button, first in ((assistant.add, 6), (assistant.use, 2)):
        choose_line(app, assistant, "Not used")
        pick(assistant.meaning, "Lanes: Cost")
        app.click(button)
        tables = settled(app).agreed.study.tables
        assert (tables["Lanes"].rows[0][2] if "Lanes" in tables else tables["Costs"].rows[0][1]) == first
        app.click(assistant.undo)
        settled(app)
    assert imported_cost(app) == pytest.approx(plan_of(PLAIN).objective)


def test_two_plausible_readings_must_be_decided(app):
    assistant = assistant_for(app, DOUBTFUL["two years of demand"])
    assert ("Demand 2027" in assistant.question.text, assistant.finish.isEnabled()) == (True, False)
    app.click(assistant.question.other_button)
    assert records(settled(app).agreed.study, "Destinations")[0]["Demand"] == 190


def test_a_guess_is_left_out_and_a_formula_typed(app):
    assistant = assistant_for(
        app,
        {
            "Generators": beside(BARE, ("Alpha", [10, 18, 26]), ("Cost", [1, 1, 1]), ("Idle", [9, 9, 9])),
            "Periods": HOURS,
        },
    )
    choose_line(app, assistant, "Generators: No-load cost")
    app.click(assistant.leave_out)
    choose_line(app, settled(app), "Generators: Marginal cost")
    assistant.details.setCurrentWidget(assistant.form)
    (line := assistant.form.formulas["Marginal cost"]).setFocus()
    app.qtbot.keyClicks(line, "= alpha * 2 * cost")
    app.qtbot.keyClick(line, Qt.Key.Key_Return)
    assert imported_cost(app) == pytest.approx(plan_of(POWER).objective)


def test_another_kind_of_problem_takes_other_figures(app):
    assistant = assistant_for(app, USUAL | {"Plants": beside(PLANTS, ("Gamma", FIXED))})
    pick(assistant.family, "Facility: which sites to open, and how large")
    choose_line(app, settled(app), "Not used")
    pick(assistant.meaning, "Sites: Fixed cost")
    app.click(assistant.use)
    assert imported_cost(app) == pytest.approx(plan_of(WITH_FIXED).objective)


def test_eighty_blocks_and_ten_reports_take_no_correction(app):
    reports = {f"Answer Report {at}": [["Cell", "Name", "Value"], ["$B$2", "Sent", 4]] for at in range(10)}
    others = [
        row for at in range(80) for row in ([f"Study {at}"], *table(("Team", ["Red", "Blue"]), ("Score", [at, 3])), [])
    ]
    assistant = assistant_for(app, reports | {"Notes": others} | USUAL)
    assert sum(line[0] == "Not used" for line in lines(assistant)) == 80
    assistant.reject()
    assert app.window.document.study is None


def test_every_reference_layout_is_right_with_no_correction(app, shared):
    folder, messy = shared / "cases" / "layouts", shared / "cases" / "messy"
    cases = {
        folder / case["command"].split()[2]: case["right"]
        for case in json.loads((folder / "expected.json").read_text()).values()
    }
    cases[messy / "one-sheet.xlsx"] = json.loads((messy / "expected.json").read_text())["one-sheet"]["deterministic"]
    for path, right in cases.items():
        app.answer_question("Discard")
        app.open(path)
        if any(each.isVisible() for each in app.window.findChildren(ImportAssistant)):
            app.click(settled(app).finish)
        assert plan_of(app.window.document.study).objective == pytest.approx(right), path.name
