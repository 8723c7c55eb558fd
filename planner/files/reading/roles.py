"""What each sheet or block is, and so what kind of problem they make up."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.families import FAMILIES
from planner.families.family import Family
from planner.families.network.sheets import COSTS
from planner.files.reading.blocks import Block
from planner.files.reading.context import Context
from planner.files.reading.lists import find_header, match_headings, with_settings_header
from planner.files.reading.vocabulary import fit_of_sheet, match_fields
from planner.study.schema import SETTINGS, Sheet, fold
from planner.study.tables import cell_text

_SAMPLE = 40


@dataclass(frozen=True)
class SheetRole:
    sheet: Sheet
    # 2 for the sheet's own name, 1 for another word for it, and 0 where only its columns tell.
    named: int
    fields: frozenset[str]

    @property
    def weight(self) -> int:
        return 2 * self.named + len(self.fields - {each.name for each in self.sheet.fields if each.is_extension})


def role_of(block: Block, title: str, family: Family) -> SheetRole | None:
    """Columns alone decide only where the title says nothing, as with Sheet1, and every required one is there."""
    corner = block.only(range(min(_SAMPLE, len(block.rows))), range(min(_SAMPLE, len(block.column_numbers))))
    context, roles = Context(family, ""), []
    named = {sheet.name: fit_of_sheet(title, sheet) for sheet in family.sheets}
    for sheet in family.sheets:
        if sheet.is_extension and not named[sheet.name]:
            continue
        if sheet is COSTS or (
            not named[sheet.name] and not (sheet.name == "Lanes" and named.get(COSTS.name)) and any(named.values())
        ):
            continue
        header, _ = find_header(corner, sheet, context)
        fields = frozenset(each.text for each in match_headings(header.texts(0), sheet, context).values())
        spelt_out = {field.name for field, _ in match_fields(header.texts(0), sheet.fields).values()}
        required = {field.name for field in sheet.fields if field.required}
        if sheet.name == "Lanes" and any(named.values()) and not {"From", "To"} <= spelt_out and _is_matrix(corner):
            roles.append(SheetRole(COSTS, max(named[COSTS.name], named[sheet.name]), frozenset(("From", "To"))))
        elif sheet.name == "Lanes" and named[COSTS.name] == 2 and not {"From", "To"} <= spelt_out:
            roles.append(SheetRole(COSTS, 2, frozenset()))
        elif named[sheet.name] == 2 or (named[sheet.name] and (fields or sheet is SETTINGS)):
            roles.append(SheetRole(sheet, named[sheet.name], fields))
        elif required and required <= spelt_out and len(fields) > 1:
            roles.append(SheetRole(sheet, 0, fields))
    # An extension has only its own name, which says more than being another word for something else.
    return max(roles, key=lambda role: (role.sheet.is_extension, role.weight), default=None)


def stated_problem(blocks: Sequence[tuple[Block, str]]) -> str:
    """The setting Problem, as typed."""
    for block, title in blocks:
        if fit_of_sheet(title, SETTINGS):
            for row in with_settings_header(block, Context(next(iter(FAMILIES.values())), "")).rows:
                if len(row) == len(SETTINGS.fields) and fold(cell_text(row[0])).rstrip(":") == "problem":
                    return cell_text(row[1])
    return ""


def _is_matrix(block: Block) -> bool:
    """A list of lanes has two columns of names, and a matrix only one."""
    last = [cell for cell in block.rows[-1][1:] if cell is not None]
    words = [
        cell
        for cell in last
        if isinstance(cell, str) and sum(map(str.isalpha, cell)) > 3 and not any(map(str.isdigit, cell))
    ]
    return len(block.rows) > 1 and (not words or len(words) < len(last) / 2)
