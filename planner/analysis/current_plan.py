"""The Current plan sheet, checked against the decisions that the model has."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

import numpy as np

from planner.families.family import CURRENT_PLAN, FamilyData
from planner.program.timing import Term, Timing
from planner.study.findings import Finding, Severity, did_you_mean
from planner.study.records import Records
from planner.study.schema import fold
from planner.study.tables import Cell, Study, cell_text
from planner.study.wording import number
from planner.uncertainty.tree import ROOT, ScenarioTree
from planner.uncertainty.values import ValueSpace

if TYPE_CHECKING:
    from planner.program.single_future import SingleFuture

_WORDS = {"yes": 1.0, "true": 1.0, "open": 1.0, "on": 1.0, "no": 0.0, "false": 0.0, "closed": 0.0, "off": 0.0}


@dataclass(frozen=True)
class Choice:
    """A decision that can be part of a plan, and the values that it can take."""

    timing: Timing
    lowest: float
    highest: float
    is_whole: bool

    def fault(self, value: float) -> tuple[str, str] | None:
        """Why it cannot take this value, and the remedy."""
        name = self.timing.name
        if self.is_whole and value != round(value):
            return f"{name} must be a whole number.", "Round it."
        if self.lowest == self.highest != value:
            return f"The data fix {name} at {number(self.lowest)}.", "Give it that value, or change its Status."
        if value > self.highest:
            return f"{name} can be at most {number(self.highest)}.", "Lower it."
        return (f"{name} must be at least {number(self.lowest)}.", "Raise it.") if value < self.lowest else None


class _Census:
    """Stands in for a model, and notes only its named decisions. That needs no Pyomo, and little time."""

    def __init__(self, space: ValueSpace) -> None:
        self.choices: dict[str, Choice] = {}
        self.costs: dict[str, Term] = {}
        self.shortage = 0.0
        self._space = space

    def values(self, quantity: str) -> list[list[float]]:
        values: list[list[float]] = self._space.base[self._space.indices(quantity)].tolist()
        return values

    def product(self, left: float, right: float) -> float:
        return 0.0

    def decide(
        self, block: str, timing: Timing, bounds: tuple[float, float] = (0.0, math.inf), *, whole: bool = False
    ) -> float:
        if timing.name:
            self.choices[timing.name] = Choice(timing, float(bounds[0]), float(bounds[1]), whole)
        return 0.0

    def require(self, *_: object) -> None:
        return

    require_when_zero = require


def choices_of(data: FamilyData) -> dict[str, Choice]:
    census = _Census(data.space)
    with np.errstate(invalid="ignore"):
        data.formulate(cast("SingleFuture", census))
    return census.choices


def value_of(cell: Cell) -> Cell:
    """Yes and no as the numbers that they stand for."""
    return _WORDS.get(fold(cell_text(cell)), cell) if isinstance(cell, str | bool) else cell


def read_current_plan(
    study: Study, data: FamilyData, tree: ScenarioTree | None, findings: list[Finding]
) -> dict[str, float] | None:
    table = study.tables.get(CURRENT_PLAN.name)
    if table is None or not table.rows:
        return None
    is_value = [CURRENT_PLAN.field(heading) is CURRENT_PLAN.fields[1] for heading in table.columns]
    rows = (tuple(value_of(cell) if is_value[at] else cell for at, cell in enumerate(row)) for row in table.rows)
    records = Records(study.with_table(replace(table, rows=tuple(rows))), CURRENT_PLAN, findings)
    choices = choices_of(data)
    spellings = {_spelling(name): name for name in choices}
    plan: dict[str, float] = {}
    for row, (text, value) in enumerate(zip(records.texts("Decision"), records.numbers("Value").tolist(), strict=True)):
        # Where there is one period, it need not be named.
        only_period = f"{text} @ {data.space.periods[0]}" if len(data.space.periods) == 1 else text
        name = text if text in choices else spellings.get(_spelling(text)) or spellings.get(_spelling(only_period))
        if not text or math.isnan(value):
            continue
        if name is None:
            remedy = f"{did_you_mean(text, choices)}Name it like {next(iter(choices), 'those in the report')}."
            records.report(f"There is no decision called {text}.", remedy, row, "Decision")
        elif name in plan:
            records.report(f"{name} is listed twice.", "Delete one of the rows.", row, "Decision")
        elif not _is_made_today(choices[name].timing, tree):
            message = f"{name} is not decided today, so this row is not used."
            records.report(message, "Delete it.", row, "Decision", Severity.WARNING)
        elif fault := choices[name].fault(value):
            records.report(*fault, row, "Value")
        else:
            plan[name] = value
    return plan


def _spelling(name: str) -> str:
    return fold(name.replace("->", ">").replace("→", ">")).replace(" ", "")


def _is_made_today(timing: Timing, tree: ScenarioTree | None) -> bool:
    if tree is None:
        return timing.committed
    return bool(((tree.committed_at if timing.committed else tree.known_at)[:, timing.period] == ROOT).any())
