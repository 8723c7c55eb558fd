"""Workbooks to fill in: every usual column and setting, with a small example that solves."""

from pathlib import Path

from planner.families import PLANNING_FAMILIES
from planner.families.family import Family
from planner.files.tidy import write_tidy_workbook
from planner.files.writing import check_destination
from planner.study.findings import refusal
from planner.study.schema import SETTINGS
from planner.study.tables import Study, Table, table_of
from planner.study.wording import listing


def template_study(family_name: str) -> Study:
    if family_name not in PLANNING_FAMILIES:
        raise refusal(
            f"There is no template called {family_name}.", f"Choose {listing(list(PLANNING_FAMILIES), 'or')}."
        )
    family = PLANNING_FAMILIES[family_name]
    return Study(family.question, family.name, _tables(family))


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


def _tables(family: Family) -> dict[str, Table]:
    tables = {}
    for sheet in (each for each in family.sheets if not each.is_extension):
        header, *rows = family.example.get(sheet.name, [()])
        if sheet is SETTINGS:
            given = {"Problem": family.name} | {str(name): value for name, value in rows}
            rows = [(field.name, given.get(field.name)) for field in family.settings if not field.is_extension]
        columns = list(dict.fromkeys([*sheet.usual_columns, *map(str, header)]))
        if columns:
            records = [dict(zip(header, row, strict=True)) for row in rows]
            tables[sheet.name] = table_of(
                sheet.name, [columns, *([row.get(name) for name in columns] for row in records)]
            )
    return tables
