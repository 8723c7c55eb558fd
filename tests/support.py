"""Shorthand for making studies and solving them."""

from pathlib import Path

from openpyxl import Workbook

from planner.checking.problem import check_study
from planner.files.reading import read_spreadsheets
from planner.insights.answering import answer_all
from planner.insights.questions import ANSWER_TO
from planner.presentation.exhibits import exhibits_of
from planner.program.monitor import Monitor
from planner.solving.comparing import Audience, compare_all, solve_one
from planner.solving.options import Approach, Options
from planner.study.findings import Severity
from planner.study.tables import Study, table_of

SAMPLES = Path(__file__).parent.parent / "samples"
EXACT = Options(gap=1e-7)
# As a time limit, it keeps the size of a sample from depending on the machine's speed.
UNHURRIED = 604_800


def study_of(family, settings=None, **sheets):
    sheets = {"Settings": [("Setting", "Value"), *(settings or {}).items()], **sheets}
    return Study("Test", family, {name: table_of(name, rows) for name, rows in sheets.items()})


def changed(study, settings=None, **sheets):
    """The study with more settings, and with sheets replaced, or removed by None."""
    tables = {name: [table.columns, *table.rows] for name, table in study.tables.items()} | sheets
    settings = dict(tables.pop("Settings")[1:]) | (settings or {})
    return study_of(study.family, settings, **{name: rows for name, rows in tables.items() if rows is not None})


def records(study, sheet):
    table = study.tables.get(sheet)
    rows = (zip(table.columns, row, strict=True) for row in table.rows) if table else ()
    return [{name: cell for name, cell in row if cell is not None} for row in rows]


def settings_of(study):
    return {row["Setting"]: row["Value"] for row in records(study, "Settings") if "Value" in row}


def plan_of(study, approach="deterministic", options=EXACT, method="auto"):
    problem, approach = check_study(study).required(), Approach(approach)
    return solve_one(problem, approach, method, options, Audience()).entries[approach].plan


def compared(study, options=EXACT, variations=()):
    return compare_all(check_study(study).required(), options, Audience(), variations=variations)


def errors_of(study):
    return [finding for finding in check_study(study).findings if finding.severity is Severity.ERROR]


def read_workbook(path):
    return read_spreadsheets([path])


def write_sheets(path, sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def newsvendor(shortage_cost=3, site="Depot", customer="Shop"):
    """Capacity at 1 a unit against a demand of 10 or 30."""
    return study_of(
        "facility",
        Sites=[("Site", "Capacity", "Capacity cost"), (site, 100, 1)],
        Customers=[("Customer", "Demand", "Shortage cost"), (customer, 20, shortage_cost)],
        Lanes=[("From", "To", "Cost"), (site, customer, 0)],
        Scenarios=[("Scenario", f"Demand: {customer}"), ("Low", 10), ("High", 30)],
    )


TREE_HEADER = ("Node", "Parent", "Probability", "Period", "Demand: Shop")


def shop(tree, spot_price=4):
    """Bookings cost 1 a unit whether used or not, and nothing can be stored."""
    return study_of(
        "transportation",
        Suppliers=[("Supplier",), ("Mill",)],
        Destinations=[("Destination", "Demand", "Spot price", "Storage"), ("Shop", 2, spot_price, 0)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Shop", 1)],
        Periods=[("Period",), ("1",), ("2",)],
        Tree=[TREE_HEADER, ("Now", None, None, None, None), *tree],
    )


BRANCHING = [
    ("low", "Now", 0.8, "1", 1),
    ("high", "Now", 0.2, "1", 3),
    ("low, low", "low", 0.9, "2", 1),
    ("low, high", "low", 0.1, "2", 4),
    ("high, high", "high", 1, "2", 5),
]


def answer_to(results, question):
    return answer_all(results, [question], Monitor())[ANSWER_TO[type(question)]]


def said(results, *questions):
    """Everything that the answers to these questions say in sentences."""
    answers = answer_all(results, questions, Monitor())
    exhibits = [each for question in questions for each in exhibits_of(results, answers, ANSWER_TO[type(question)])]
    return " ".join(reply.answer for exhibit in exhibits for reply in exhibit.replies)


def uniform_shop(spot_price=4):
    """Bookings at 1 a unit, against a demand that is anywhere from 0 to 100."""
    return study_of(
        "transportation",
        Suppliers=[("Supplier",), ("Mill",)],
        Destinations=[("Destination", "Demand", "Spot price"), ("Shop", 50, spot_price)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Shop", 1)],
        Distributions=[("Quantity", "Distribution", "Low", "High"), ("Demand", "uniform", 0, 100)],
    )
