"""A Solver model with the planner's marks, read and checked."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from planner.families.family import Listing, Named, SavedPlan, Totals
from planner.families.model.data import ModelData, ModelOperations, Terms, input_space
from planner.families.spreadsheet.formulation import Formulation
from planner.families.spreadsheet.marks import Marks, read_marks
from planner.families.spreadsheet.sheets import COMPARE_SAVED, SHORTFALLS, WHOLE_NUMBERS
from planner.families.spreadsheet.solver_names import Relation, SolverModel, finding_at, model_of
from planner.families.spreadsheet.translation import Translation, translate
from planner.formulas.book import Position
from planner.study.arrays import Flags, Floats
from planner.study.findings import Finding, InputError, Severity, has_errors
from planner.study.records import Names, Records, Settings
from planner.study.tables import Study
from planner.study.wording import count, counted
from planner.study.workbook import Workbook

# Solver's own precision is 1e-6.
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class SpreadsheetOperations(ModelOperations):
    data: "SpreadsheetData"
    # What to put in the workbook's cells to see this plan in this future.
    cells: Mapping[Position, float]

    @property
    def missed(self) -> dict[str, float]:
        """By how much each constraint is missed. The workbook's own objective knows nothing of their price."""
        short = np.flatnonzero(self.data.is_shortfall & (self.values > 1e-9))
        return {self.data.variables[at].partition(" of ")[2]: float(self.values[at]) for at in short}

    def listings(self) -> list[Listing]:
        data = self.data
        rows = [
            (
                data.variables[at],
                _when(int(data.stage[at]), data),
                float(self.values[at]),
                float(self.contributions[at]),
            )
            for at in np.flatnonzero((self.values != 0) & data.is_named)
        ]
        return [Listing("Decisions", ("Decision", "Decided", "Value", "Profit" if data.is_profit else "Cost"), rows)]


@dataclass(frozen=True)
class SpreadsheetData(ModelData):
    workbook: Workbook
    # The cells of the first variables, of the inputs, and of the constraints.
    decision_cells: tuple[Position, ...]
    input_cells: tuple[Position, ...]
    constraint_cells: tuple[Position, ...]
    changed: Mapping[Position, float]
    is_shortfall: Flags
    saved: SavedPlan | None = None

    @property
    def saved_plan(self) -> SavedPlan | None:
        return self.saved

    @property
    def is_named(self) -> Flags:
        return (np.arange(len(self.stage)) < len(self.decision_cells)) | self.is_shortfall

    def cost_kinds(self) -> list[str]:
        noun = "Profit, " if self.is_profit else ""
        kinds = [f"{noun}decided {_when(stage, self)}".capitalize() for stage in self.stage.tolist()]
        return ["Shortfalls" if is_short else kind for kind, is_short in zip(kinds, self.is_shortfall, strict=True)]

    def operations(self, quantities: Named, solution: Named) -> SpreadsheetOperations:
        plain = super().operations(quantities, solution)
        inputs = zip(self.input_cells, quantities["Input"].ravel()[self.input_values].tolist(), strict=True)
        is_moved = quantities["Input"].ravel()[self.input_values] != self.space.base[self.input_values]
        moved = {cell: value for (cell, value), has_moved in zip(inputs, is_moved, strict=True) if has_moved}
        decided = dict(zip(self.decision_cells, (plain.values + 0.0).tolist(), strict=False))
        return SpreadsheetOperations(self, plain.values, plain.contributions, {**self.changed, **moved, **decided})

    def sizes(self) -> list[str]:
        decisions = slice(len(self.decision_cells))
        parts = ((self.is_whole[decisions].sum(), "whole"), ((self.stage[decisions] > 1).sum(), "later"))
        details = ", ".join(f"{counted(number)} {word}" for number, word in parts if number)
        return [
            count(len(self.decision_cells), "decision") + f" ({details})" * bool(details),
            count(len(self.constraints), "constraint"),
        ]

    def commitment_totals(self, plan: Named, unit: str) -> Totals:
        return replace(super().commitment_totals(plan, unit), title="Today’s decisions")

    def decision_units(self, unit: str) -> str:
        return "Today’s decision cells."


def _when(stage: int, data: ModelData) -> str:
    return "today" if stage == 1 else "later" if len(data.space.periods) == 1 else f"in stage {stage}"


def read_spreadsheet_model(study: Study, settings: Settings, findings: list[Finding]) -> SpreadsheetData:
    assert study.workbook is not None
    model = model_of(study.workbook)
    findings += model.findings
    marks = read_marks(study, model, findings)
    translation = _translation(model, marks, findings)
    has_whole = (
        settings.flag(WHOLE_NUMBERS.name) if settings.is_given(WHOLE_NUMBERS.name) else not model.ignores_whole_numbers
    )
    if (
        not has_whole
        and not settings.is_given(WHOLE_NUMBERS.name)
        and not all(each.relation.compares for each in model.conditions)
    ):
        message = "Solver’s option Ignore Integer Constraints is on, so decisions may be fractions here too."
        findings.append(
            Finding(Severity.WARNING, message, f"To keep them whole, set {WHOLE_NUMBERS.name} to yes.", model.sheet)
        )
    formulation = Formulation(model, translation, marks, has_whole, findings)
    stage = np.array(formulation.stage, dtype=int)
    space, input_values = input_space(
        marks.names, np.array(marks.base), np.array(list(marks.inputs.values()), dtype=int), stage
    )
    data = SpreadsheetData(
        space,
        Names(_distinct(formulation.names), "decision", model.sheet),
        stage,
        np.array(formulation.lower),
        np.array(formulation.upper),
        np.array(formulation.is_whole, dtype=bool),
        Names(formulation.row_names, "constraint", model.sheet),
        np.array(formulation.row_lower),
        np.array(formulation.row_upper),
        formulation.terms,
        formulation.is_profit,
        input_values,
        study.workbook,
        tuple(model.decisions),
        tuple(marks.inputs),
        tuple(row.cell for row in formulation.rows),
        marks.changed,
        np.isin(np.arange(len(stage)), formulation.shortfalls),
    )
    if has_errors(findings):
        return data
    _report_idle_marks(study, model, formulation, marks, findings)
    return replace(data, saved=_saved_plan(model, data, settings.flag(COMPARE_SAVED.name)))


def _translation(model: SolverModel, marks: Marks, findings: list[Finding]) -> Translation:
    """The workbook as saved comes first, so that no input is blamed for a fault of its own."""
    if not has_errors(model.findings):
        try:
            as_saved = translate(model)
            findings += as_saved.findings
            is_marked = marks.changed or marks.inputs
            return translate(model, tuple(marks.changed.items()), tuple(marks.inputs)) if is_marked else as_saved
        except InputError as error:
            findings += error.findings
    nothing = np.zeros(0, dtype=int)
    return Translation((), Terms(nothing, nothing, nothing, np.zeros(0)), ())


def _distinct(names: list[str]) -> list[str]:
    seen = Counter[str]()
    for at, name in enumerate(names):
        seen[name] += 1
        names[at] = name + f" no. {seen[name]}" * (seen[name] > 1)
    return names


def _report_idle_marks(
    study: Study, model: SolverModel, formulation: Formulation, marks: Marks, findings: list[Finding]
) -> None:
    used = set(np.unique(formulation.terms.input).tolist())
    remedy = "Choose a cell that the objective or a constraint depends on, other than through another uncertain cell."
    findings += [
        finding_at(cell, "This uncertain cell changes nothing in the model.", remedy, Severity.WARNING)
        for number, cell in enumerate(marks.inputs)
        if number not in used
    ]
    records = Records(study, SHORTFALLS, findings)
    sides = {cell for row in formulation.rows if row.relation.compares for cell in (row.cell, row.right)}
    for row in set(range(len(records))) - {row for cell, (_, _, row) in marks.prices.items() if cell in sides}:
        message, remedy = (
            "None of these cells is a side of a constraint that has no other price.",
            "Correct or delete the row.",
        )
        records.report(message, remedy, row, "Cells", Severity.WARNING)
    if len(marks.later) == len(model.decisions):
        message = "Every decision waits for news, so there is nothing to decide today, and the plans cannot differ."
        findings.append(
            Finding(Severity.WARNING, message, "Leave those that you must commit to now for today.", model.sheet)
        )


def _saved_plan(model: SolverModel, data: SpreadsheetData, is_compared: bool) -> SavedPlan | None:
    """Nothing for a workbook that was saved before it was ever solved."""
    stored = [value if type(value) is float else 0.0 for value in map(model.book.stored, model.decisions)]
    values = np.append(stored, np.zeros(len(data.stage) - len(stored)))
    tidied = np.clip(np.where(data.is_whole, np.round(values), values), data.lower, data.upper)
    is_off = (np.abs(tidied - values) > _TOLERANCE * np.maximum(1, np.abs(values))) & data.is_named
    values = np.where(is_off, values, np.where(np.abs(tidied) < 1e-9, 0.0, tidied))
    terms, rows = data.terms, data.terms.constraint % (len(data.constraints) + 1)
    amounts = (
        terms.coefficient
        * np.append(values, 1)[terms.variable]
        * np.append(data.space.base[data.input_values], 1)[terms.input]
    )
    totals, sizes = (np.bincount(rows, each, len(data.constraints) + 1) for each in (amounts, np.abs(amounts)))
    is_own = np.bincount(rows, ~np.append(data.is_named, True)[terms.variable], len(totals))[:-1] == 0
    misses: Floats = np.maximum(data.row_lower - totals[:-1], totals[:-1] - data.row_upper)
    broken = [data.constraints[at] for at in np.flatnonzero(is_own & (misses > _TOLERANCE * np.maximum(1, sizes[:-1])))]
    broken += [f"the limits of {data.variables[at]}" for at in np.flatnonzero(is_off)]
    for condition in (each for each in model.conditions if each.relation is Relation.ALL_DIFFERENT):
        taken = [values[model.number_of[cell]] for cell in condition.cells]
        broken += [f"all different in {condition.left[0].address}"] * (len(set(taken)) < len(taken))
    if not any(stored) and (broken or not any(model.book.stored(cell) is not None for cell in model.decisions)):
        return None
    today = {data.variables[at]: float(values[at]) for at in range(len(stored)) if data.stage[at] == 1}
    return SavedPlan(today, float(totals[-1]), tuple(broken), is_compared)
