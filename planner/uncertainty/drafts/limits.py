"""The Limits sheet as its editor holds it, mistakes included."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from planner.study.cells import number_in
from planner.study.schema import fold
from planner.study.tables import Cell, Study, Table, cell_text
from planner.uncertainty.sheets.schema import LIMITS


@dataclass
class Term:
    # A quantity, perhaps with a colon and an item. Empty in an allowance.
    value: str = ""
    period: str = ""
    weight: str = ""
    decision: str = ""
    # The planner's own further columns.
    notes: tuple[Cell, ...] = ()


@dataclass
class LimitDraft:
    name: str
    counted: list[Term]
    allowed: list[Term]

    def fault(self, among: Sequence["LimitDraft"]) -> str:
        """What would be taken for something else once it is in the sheet."""
        if not self.name or sum(fold(each.name) == fold(self.name) for each in among) > 1:
            return "Give each limit a name of its own."
        is_unnamed = not self.counted or not all(term.value for term in self.counted)
        return f"Choose which values count in {self.name}." * is_unnamed


def limit_drafts(study: Study) -> list[LimitDraft]:
    table, drafts = study.tables.get(LIMITS.name), dict[str, LimitDraft]()
    fields = [LIMITS.field(heading) for heading in table.columns] if table else []
    for row in table.rows if table else ():
        texts = {field.name: cell_text(cell) for field, cell in zip(fields, row, strict=True) if field}
        name, quantity, item, *rest = (texts.get(field.name, "") for field in LIMITS.fields)
        notes = tuple(cell for field, cell in zip(fields, row, strict=True) if field is None)
        if any(texts.values()):
            draft = drafts.setdefault(fold(name), LimitDraft(name, [], []))
            term = Term(f"{quantity}: {item}" if item else quantity, rest[0], rest[1], rest[2], notes)
            (draft.counted if quantity or item else draft.allowed).append(term)
    return list(drafts.values())


def with_limit_drafts(study: Study, drafts: Sequence[LimitDraft]) -> Study:
    rows, old = [], study.tables.get(LIMITS.name)
    notes = [heading for heading in old.columns if LIMITS.field(heading) is None] if old else []
    for draft in drafts:
        for term in draft.counted + draft.allowed:
            quantity, _, item = (part.strip() for part in term.value.partition(":"))
            weight = term.weight if math.isnan(figure := number_in(term.weight)) else figure
            cells: tuple[Cell, ...] = (draft.name, quantity, item, term.period, weight, term.decision)
            rows.append((*(None if cell == "" else cell for cell in cells), *(term.notes or (None,) * len(notes))))
    table = Table(LIMITS.name, (*(field.name for field in LIMITS.fields), *notes), tuple(rows))
    return study.with_table(table) if rows else study.without(LIMITS.name)
