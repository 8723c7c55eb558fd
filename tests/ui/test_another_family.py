import pytest
from openpyxl import load_workbook

from planner.families.family import FAMILIES, PLANNING_FAMILIES, register
from tests.planner.families.toy import BAKERY
from tests.support import write_sheets


@pytest.fixture
def bakery():
    register(BAKERY)
    yield
    del FAMILIES["bakery"], PLANNING_FAMILIES["bakery"]


def test_a_family_from_outside_is_read_solved_shown_and_reported(app, bakery):
    scenarios = [("Scenario", "Demand: Rye"), ("Slow", 10), ("Brisk", 30)]
    app.open(write_sheets(app.folder / "a.xlsx", {"Loaves": [("Loaf", "Demand"), ("Rye", 20)], "Scenarios": scenarios}))
    assert app.window.data_page.picture.main.title.text() == "Loaves wanted"
    assert app.objective("stochastic") == pytest.approx(30)
    assert app.plans.headline.text().endswith("mainly by baking other amounts.")
    app.plans.tabs.go_to(app.plans.operations)
    app.wait()
    assert app.plans.operations.view.picture.main.title.text() == "Loaves baked"
    app.export(app.folder / "report.xlsx")
    book = load_workbook(app.folder / "report.xlsx")
    assert {"Commit now", "At work", "Operations - Baked"} <= set(book.sheetnames)
    app.answer_question("Discard")
    app.window.list_templates()
    app.window.commands.templates.actions()[-1].trigger()
    app.wait_for_file()
    assert app.objective("deterministic") == pytest.approx(20)
