"""A what-if case: the inputs of one solve, kept under a name with what came of them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.families import family_of
from planner.families.network.sheets import COSTS
from planner.formulas.book import cell_name
from planner.formulas.display import shown
from planner.formulas.xlsx import read_book
from planner.solving.options import Options
from planner.solving.results import Results
from planner.solving.summary import figures_of
from planner.study.schema import SETTINGS, Kind, Sheet, fold
from planner.study.tables import Cell, Study, Table, cell_text
from planner.study.wording import localised
from planner.study.workbook import Workbook

_ABSENT = "–"


@dataclass(frozen=True)
class KeptPlan:
    decisions: Mapping[str, float]
    # As `figures_of` gives them.
    figures: Mapping[str, float]


@dataclass(frozen=True)
class Case:
    name: str
    study: Study
    options: Options
    currency: str
    is_profit: bool
    plans: Mapping[str, KeptPlan]


def case_of(name: str, results: Results) -> Case:
    plans = {str(plan): KeptPlan(entry.plan.decisions, figures_of(entry)) for plan, entry in results.plans.items()}
    return Case(name, results.problem.study, results.options, results.problem.currency, results.is_profit, plans)


def differing_inputs(cases: Sequence[Case]) -> list[tuple[str, list[str]]]:
    """Each input that is not the same in all the cases, with its value in each. Rows are matched by name."""
    chosen = {
        "Deterministic plan for": [case.options.forecast for case in cases],
        "Seed": [str(case.options.seed) for case in cases],
        "Gap": [f"{case.options.gap:g}" for case in cases],
    }
    found = [(label, texts) for label, texts in chosen.items() if len(set(texts)) > 1]
    for sheet in family_of(cases[0].study).sheets:
        tables = [case.study.tables.get(sheet.name, Table(sheet.name, (), ())) for case in cases]
        if any(table != tables[0] for table in tables):
            found += _differing_cells(sheet, tables)
    return found + _differing_workbooks([case.study.workbook for case in cases])


def _differing_workbooks(workbooks: list[Workbook | None]) -> list[tuple[str, list[str]]]:
    """What was typed differently in the Solver workbooks, by address."""
    if len(set(workbooks)) == 1:
        return []
    typed = [
        {
            cell_name((title, *place)): f"={formula.text}"
            if (formula := sheet.formulas.get(place))
            else shown(sheet.values[place])
            for title, sheet in read_book(each.content, each.file_name).sheets.items()
            for place in sorted({*sheet.values, *sheet.formulas})
        }
        for each in workbooks
        if each
    ]
    cells = (
        (cell, [each.get(cell, "blank") for each in typed])
        for cell in dict.fromkeys(cell for each in typed for cell in each)
    )
    return [(cell, texts) for cell, texts in cells if len(set(texts)) > 1]


def _differing_cells(sheet: Sheet, tables: list[Table]) -> list[tuple[str, list[str]]]:
    by_name = [_rows_by_name(sheet, table) for table in tables]
    found = []
    for key in dict.fromkeys(key for rows in by_name for key in rows):
        rows = [each.get(key) for each in by_name]
        name = next(row[0] for row in rows if row)
        # A setting that is left out is a blank one.
        if None in rows and sheet is not SETTINGS:
            found.append((f"{sheet.name}: {name}", ["listed" if row else _ABSENT for row in rows]))
        for heading in dict.fromkeys(heading for row in rows if row for heading in row[1]):
            texts = [_text(row[1].get(heading)) if row else _ABSENT for row in rows]
            if len(set(texts) - {_ABSENT}) > 1 or (sheet is SETTINGS and len(set(texts) - {"blank"}) > 1):
                found.append((name if sheet is SETTINGS else f"{sheet.name}: {name}, {heading}", texts))
    return found


def _rows_by_name(sheet: Sheet, table: Table) -> dict[tuple[str, int], tuple[str, dict[str, Cell]]]:
    fields = [sheet.field(heading) for heading in table.columns]
    is_key = [
        at == 0
        if sheet is COSTS
        else bool(field and field.kind is Kind.NAME and field.name not in _NOT_NAMES.get(sheet.name, ()))
        for at, field in enumerate(fields)
    ]
    rows, seen = {}, Counter[str]()
    for row in table.rows:
        name = " / ".join(filter(None, (cell_text(cell) for cell, key in zip(row, is_key, strict=True) if key)))
        seen[fold(name)] += 1
        cells = {
            field.name if field else heading: cell
            for heading, field, cell, key in zip(table.columns, fields, row, is_key, strict=True)
            if not key
        }
        rows[fold(name), seen[fold(name)]] = (name or f"row {seen['']}", cells)
    return rows


def _text(cell: Cell) -> str:
    return localised(f"{cell:,.12g}") if type(cell) is float else cell_text(cell) or "blank"


# Columns of text that describe a row without telling which row it is.
_NOT_NAMES = {
    "Settings": ("Value",),
    "Sites": ("Zone",),
    "Suppliers": ("Group",),
    "Tree": ("Parent",),
    "Ranges": ("Group",),
}
