"""No work is lost, and no file is replaced, without a question."""

import pytest
from openpyxl import load_workbook

from planner.files.study_file import Saved, read_study, write_study
from planner.insights.questions import AskStress, Stress
from planner.solving.options import Options
from planner.solving.variations import OwnName, Variation
from tests.support import SAMPLES, changed, newsvendor


def save_as(app, path):
    app.answer_file_dialog(path)
    app.window.commands.save_as.trigger()
    app.wait(lambda: not app.window.saving.is_busy)


def test_plans_and_options_are_unsaved_work_and_are_autosaved(app):
    document, recovery = app.window.document, app.window.workspace.recovery
    recovery.timer.setInterval(0)
    app.open(newsvendor())
    app.solve()
    app.wait(lambda: recovery.copy.exists() and not recovery.writer.is_busy and not recovery.timer.isActive())
    assert len(read_study(recovery.copy).plans) == 3
    app.answer_question("Cancel")
    app.window.close()
    assert app.window.isVisible()
    save_as(app, app.folder / "a.hedgeplan")
    app.open(app.folder / "a.hedgeplan")
    app.wait_for_plans()
    assert not document.is_modified
    app.window.workspace.solving.set_options(Options(gap=0.01))
    assert document.is_modified


def test_a_samples_quick_plans_are_not_worth_a_question(app, monkeypatch):
    app.open(SAMPLES / "wheat-by-barge.xlsx")
    for seconds, is_modified in ((float("inf"), False), (0, True)):
        monkeypatch.setattr("ui.workspace.document._SECONDS_WORTH_KEEPING", seconds)
        app.solve()
        assert app.window.document.is_modified == is_modified


@pytest.mark.long
def test_a_stress_test_outlasts_a_new_plan_and_a_save_and_reaches_the_report(app):
    app.open(newsvendor())
    app.solve()
    inquiring = app.window.workspace.inquiring
    inquiring.ask(AskStress(40))
    app.wait(lambda: not inquiring.is_busy)
    stress, inquiring.actuals["Demand: Shop"] = inquiring.answers[Stress], 17.0
    app.window.workspace.solving.add_variation(
        Variation(OwnName("mine"), locked={"Open: Depot": 1, "Capacity: Depot": 25})
    )
    app.wait_for_plans()
    save_as(app, app.folder / "a.hedgeplan")
    app.open(app.folder / "a.hedgeplan")
    app.wait_for_plans()
    assert (inquiring.answers[Stress], inquiring.actuals) == (stress, {"Demand: Shop": 17})
    app.export(app.folder / "report.xlsx")
    sheet = load_workbook(app.folder / "report.xlsx")["Stress test"]
    assert "does not include the mine plan" in str(list(sheet.values))


def test_a_study_that_another_window_saved_is_not_overwritten_in_silence(app):
    path, theirs = app.folder / "a.hedgeplan", changed(newsvendor(), {"Currency": "EUR"})
    write_study(Saved(newsvendor()), path)
    app.open(path)
    write_study(Saved(theirs), path)
    for answer, expected in (("Cancel", theirs), ("Yes", newsvendor())):
        app.answer_question(answer)
        app.window.commands.save.trigger()
        app.wait(lambda: not app.window.saving.is_busy)
        assert read_study(path).study == expected


def test_files_that_the_dialog_did_not_name_are_asked_about(app):
    app.open(newsvendor())
    for name in ("plan v1.2.hedgeplan", "model.sto"):
        (app.folder / name).write_text("theirs")
    app.answer_question("Cancel")
    save_as(app, app.folder / "plan v1.2")
    app.answer_file_dialog(app.folder / "model.cor")
    app.window.commands.export_smps.trigger()
    app.wait(lambda: not app.window.saving.is_busy)
    assert {(app.folder / name).read_text() for name in ("plan v1.2.hedgeplan", "model.sto")} == {"theirs"}


def test_the_offer_of_recovery_outlasts_opening_a_file(app):
    (app.folder / "recovery").mkdir()
    write_study(Saved(newsvendor()), app.folder / "recovery" / "dead.hedgeplan")
    app.open(newsvendor())
    assert "unsaved work" in app.window.workspace.offer.text


@pytest.mark.long
def test_a_template_opens_at_once_and_solves(app):
    app.window.list_templates()
    assert len(app.window.commands.templates.actions()) == 3
    for action in app.window.commands.templates.actions():
        app.answer_question("Discard")
        action.trigger()
        app.wait_for_file()
        app.solve()
        assert app.window.document.study.name.startswith("New ")
        assert len(app.window.workspace.solving.results.plans) == 3
