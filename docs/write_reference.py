"""Write docs/workbook-reference.md from the schema: python docs/write_reference.py"""

from collections.abc import Sequence
from pathlib import Path

from planner.families import FAMILIES
from planner.families.family import SERVICE_LEVEL, problem_setting
from planner.families.spreadsheet import SPREADSHEET
from planner.study.schema import COMMON_SETTINGS, Field, Kind, Sheet
from planner.study.wording import listing
from planner.uncertainty.sheets.schema import UNCERTAINTY_SETTINGS, UNCERTAINTY_SHEETS

PATH = Path(__file__).with_name("workbook-reference.md")


def _table(kind: str, fields: Sequence[Field]) -> list[str]:
    rows = [
        f"| {field.name} | {listing(field.choices, 'or', most=9) if field.kind is Kind.CHOICE else field.kind.value} "
        f"| {field.help} | {'**required**' if field.required else field.when_blank} |"
        for field in fields
    ]
    return [f"| {kind} | Holds | Meaning | If blank |", "|---|---|---|---|", *rows, ""] if rows else []


def _section(sheets: Sequence[Sheet], settings: Sequence[Field]) -> list[str]:
    lines = []
    for sheet in sheets:
        lines += [
            f"### {sheet.name}{' (required)' * sheet.required}",
            "",
            sheet.help,
            "",
            *_table("Column", sheet.fields),
        ]
    return [*lines, "### Settings", "", *_table("Setting", settings)]


def reference() -> str:
    lines = [
        "# Workbook reference",
        "",
        "<!-- Written by write_reference.py from the schema. Change the schema, not this page. -->",
        "",
        "Every sheet, column and setting. [Workbooks](guide/workbooks.md) says how they are read, and",
        "[Models](models.md) what they mean. The sheet `Settings` has the columns Setting and Value.",
        "",
        "## Every problem",
        "",
        *_table("Setting", (problem_setting(), *COMMON_SETTINGS, SERVICE_LEVEL)),
    ]
    for family in FAMILIES.values():
        uncertain = ", ".join(f"`{heading}`" for heading in family.uncertain_headings)
        lines += [f"## {family.name.capitalize()}", "", f"{family.question}. May be uncertain: {uncertain}.", ""]
        lines += _section(family.own_sheets, family.own_settings)
    lines += [
        "## Solver workbook",
        "",
        "What a planner adds to [an Excel Solver model](guide/solver-workbooks.md).",
        "",
    ]
    lines += _section(SPREADSHEET.own_sheets, SPREADSHEET.own_settings)
    return "\n".join([*lines, "## Uncertainty", "", *_section(UNCERTAINTY_SHEETS, UNCERTAINTY_SETTINGS)])


if __name__ == "__main__":
    PATH.write_text(reference(), encoding="utf-8")
