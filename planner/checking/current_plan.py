"""The Current plan sheet, checked against the decisions that the model has."""

import math
import re
from collections import Counter
from dataclasses import replace

from planner.families.family import CURRENT_PLAN, FamilyData
from planner.program.timing import Timing
from planner.study.findings import Finding, Severity, did_you_mean
from planner.study.records import Records
from planner.study.schema import fold
from planner.study.tables import Cell, Study, cell_text
from planner.uncertainty.futures import Futures
from planner.uncertainty.tree import ROOT

_LABELLED = re.compile(r"(.+) \(((?:.+!)?[A-Z]+\d+)\)")
_WORDS = {"yes": 1.0, "true": 1.0, "open": 1.0, "on": 1.0, "no": 0.0, "false": 0.0, "closed": 0.0, "off": 0.0}


def value_of(cell: Cell) -> Cell:
    """Yes and no as the numbers that they stand for."""
    return _WORDS.get(fold(cell_text(cell)), cell) if isinstance(cell, str | bool) else cell


def read_current_plan(
    study: Study, data: FamilyData, futures: Futures, findings: list[Finding]
) -> dict[str, float] | None:
    table = study.tables.get(CURRENT_PLAN.name)
    if table is None or not table.rows:
        saved = data.saved_plan
        return dict(saved.decisions) if saved and saved.is_compared else None
    is_value = [CURRENT_PLAN.field(heading) is CURRENT_PLAN.fields[1] for heading in table.columns]
    rows = (tuple(value_of(cell) if is_value[at] else cell for at, cell in enumerate(row)) for row in table.rows)
    records = Records(study.with_table(replace(table, rows=tuple(rows))), CURRENT_PLAN, findings)
    names = DecisionNames(data, futures)
    plan: dict[str, float] = {}
    for row, (text, value) in enumerate(zip(records.texts("Decision"), records.numbers("Value").tolist(), strict=True)):
        if not text or math.isnan(value) or (name := names.find(records, row, text, Severity.WARNING)) is None:
            continue
        if name in plan:
            records.report(f"{name} is listed twice.", "Delete one of the rows.", row, "Decision")
        elif fault := names.choices[name].fault(value):
            records.report(*fault, row, "Value")
        else:
            plan[name] = value
    return plan


class DecisionNames:
    """Finds today's decisions by what a planner would type."""

    def __init__(self, data: FamilyData, futures: Futures) -> None:
        self.choices = data.choices()
        self._periods, self._futures = data.space.periods, futures
        self._spellings = {_spelling(name): name for name in self.choices}
        # A cell is known by its address alone, and by its label alone where no other has it.
        parts = [(part, name) for name in self.choices if (cell := _LABELLED.fullmatch(name)) for part in cell.groups()]
        times = Counter(part for part, _ in parts)
        self._spellings = {_spelling(part): name for part, name in parts if times[part] == 1} | self._spellings

    def find(self, records: Records, row: int, text: str, if_later: Severity) -> str | None:
        """None after a finding."""
        # Where there is one period, it need not be named.
        dated = f"{text} @ {self._periods[0]}" if len(self._periods) == 1 else text
        name = (
            text
            if text in self.choices
            else self._spellings.get(_spelling(text)) or self._spellings.get(_spelling(dated))
        )
        if name is None:
            remedy = (
                f"{did_you_mean(text, self.choices)}Name it like {next(iter(self.choices), 'those in the report')}."
            )
            records.report(f"There is no decision called {text}.", remedy, row, "Decision")
        elif not _is_made_today(self.choices[name].timing, self._futures):
            records.report(
                f"{name} is not decided today, so it cannot count here.", "Delete the row.", row, "Decision", if_later
            )
            return None
        return name


def _spelling(name: str) -> str:
    return fold(name.replace("->", ">").replace("→", ">")).replace(" ", "")


def _is_made_today(timing: Timing, futures: Futures) -> bool:
    if (tree := futures.tree) is None:
        return timing.committed and not (futures.unfolds and timing.period)
    return bool(((tree.committed_at if timing.committed else tree.known_at)[:, timing.period] == ROOT).any())
