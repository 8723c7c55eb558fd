"""Workbooks to fill in: every column and setting, with a small example that solves."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from planner.families import PLANNING_FAMILIES
from planner.families.family import Family
from planner.files.tidy import write_tidy_workbook
from planner.files.writing import check_destination
from planner.study.findings import refusal
from planner.study.schema import SETTINGS
from planner.study.tables import Study, Table, table_of
from planner.study.wording import listing

_Rows = Sequence[Sequence[str | float | None]]

_EXAMPLES: dict[str, dict[str, _Rows]] = {
    "facility": {
        "Settings": [("Setting", "Value"), ("Currency", "EUR"), ("Unit", "pallets")],
        "Sites": [("Site", "Fixed cost", "Capacity"), ("North depot", 9000, 800), ("South depot", 5000, 500)],
        "Customers": [("Customer", "Demand", "Shortage cost"), ("Harbour", 400, 120), ("Old town", 300, 120)],
        "Lanes": [
            ("From", "To", "Cost"),
            ("North depot", "Harbour", 4),
            ("North depot", "Old town", 9),
            ("South depot", "Harbour", 8),
            ("South depot", "Old town", 3),
        ],
        "Scenarios": [
            ("Scenario", "Probability", "Demand: Harbour", "Demand: Old town"),
            ("Quiet", 0.3, 280, 200),
            ("Normal", 0.4, None, None),
            ("Busy", 0.3, 560, 420),
        ],
        "Ranges": [
            ("Quantity", "Item", "Low", "High"),
            ("Demand", "Harbour", 280, 560),
            ("Demand", "Old town", 200, 420),
        ],
    },
    "transportation": {
        "Settings": [("Setting", "Value"), ("Currency", "EUR"), ("Unit", "t"), ("Cancellation fee", 0.4)],
        "Suppliers": [("Supplier", "Capacity"), ("Hill quarry", 300), ("River quarry", 500)],
        "Destinations": [
            ("Destination", "Demand", "Spot price", "Storage", "Holding cost"),
            ("Works", 400, 45, 150, 1),
        ],
        "Lanes": [("From", "To", "Cost"), ("Hill quarry", "Works", 12), ("River quarry", "Works", 17)],
        "Periods": [("Period",), ("Week 1",), ("Week 2",)],
        "Scenarios": [
            ("Scenario", "Probability", "Period", "Demand: Works"),
            ("Quiet", 0.5, "Week 1", 320),
            ("Quiet", 0.5, "Week 2", 280),
            ("Busy", 0.5, "Week 1", 480),
            ("Busy", 0.5, "Week 2", 520),
        ],
        "Ranges": [("Quantity", "Item", "Low", "High"), ("Demand", "Works", 280, 560)],
    },
    "power": {
        "Settings": [("Setting", "Value"), ("Currency", "EUR"), ("Reserve", 0.05), ("Shortage cost", 1000)],
        "Generators": [
            ("Generator", "Min output", "Max output", "No-load cost", "Marginal cost", "Start cost", "Initially on"),
            ("Steam", 80, 250, 900, 35, 6000, 1),
            ("Gas", 40, 150, 600, 60, 2000, 0),
        ],
        "Periods": [("Period", "Hours", "Demand", "Wind"), ("Night", 8, 200, 90), ("Day", 16, 310, 80)],
        "Scenarios": [
            ("Scenario", "Probability", "Period", "Wind"),
            ("Calm", 0.5, "Night", 50),
            ("Calm", 0.5, "Day", 30),
            ("Windy", 0.5, "Night", 130),
            ("Windy", 0.5, "Day", 130),
        ],
        "Ranges": [("Quantity", "Low"), ("Wind", 20)],
    },
}


def template_study(family_name: str) -> Study:
    if family_name not in PLANNING_FAMILIES:
        raise refusal(
            f"There is no template called {family_name}.", f"Choose {listing(list(PLANNING_FAMILIES), 'or')}."
        )
    family = PLANNING_FAMILIES[family_name]
    return Study(family.question, family.name, _tables(family, _EXAMPLES[family.name]))


def write_template(family_name: str, path: Path) -> None:
    study = template_study(family_name)
    check_destination(path, ())
    introduction = (
        "Replace the example rows with your own. A blank cell takes its default. Scenarios and Ranges are "
        "optional: empty them to plan for the base values alone, or keep them to compare three plans."
    )
    write_tidy_workbook(study, path, introduction)


def write_new_template(family_name: str, path: Path) -> None:
    """For callers that have not asked whether a file may be replaced: it may be a template filled in."""
    if path.exists():
        raise refusal(f"{path} already exists.", "Choose another name, or delete it first.")
    write_template(family_name, path)


def _tables(family: Family, example: Mapping[str, _Rows]) -> dict[str, Table]:
    tables = {}
    for sheet in family.sheets:
        header, *rows = example.get(sheet.name, [()])
        if sheet is SETTINGS:
            given = {"Problem": family.name} | {str(name): value for name, value in rows}
            rows = [(field.name, given.get(field.name)) for field in family.settings]
        columns = list(dict.fromkeys([*(field.name for field in sheet.fields), *map(str, header)]))
        if columns:
            records = [dict(zip(header, row, strict=True)) for row in rows]
            tables[sheet.name] = table_of(
                sheet.name, [columns, *([row.get(name) for name in columns] for row in records)]
            )
    return tables
