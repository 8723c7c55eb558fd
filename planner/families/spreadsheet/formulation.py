"""Solver's constraints and the planner's marks, as the variables and rows of a general model."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from planner.families.model.data import Terms
from planner.families.spreadsheet.marks import Marks
from planner.families.spreadsheet.solver_names import Condition, Goal, Relation, SolverModel, finding_at
from planner.families.spreadsheet.translation import Row, Translation
from planner.formulas.book import Position
from planner.study.findings import Finding

_MOST_ALL_DIFFERENT = 200


class Formulation:
    """The decisions come first. After them stand the variables that shortfalls and all-different need."""

    def __init__(
        self, model: SolverModel, translation: Translation, marks: Marks, has_whole: bool, findings: list[Finding]
    ) -> None:
        self._model, self._marks, self._findings = model, marks, findings
        self.names = [model.name_of(cell) for cell in model.decisions]
        self.stage = [marks.later.get(cell, 1) for cell in model.decisions]
        replaced = {row.limits for row in translation.rows if row.relation is Relation.AT_LEAST}
        self.lower = [
            0.0 if model.is_nonnegative and at not in replaced else -math.inf for at in range(len(self.names))
        ]
        self.upper = [math.inf] * len(self.names)
        self.is_whole = [False] * len(self.names)
        self.shortfalls: list[int] = []
        self.rows: list[Row] = []
        self.row_lower: list[float] = []
        self.row_upper: list[float] = []
        self._added: list[tuple[int, int, float]] = []
        for condition in model.conditions:
            if not condition.relation.compares:
                self._restrict(condition, has_whole)
        own = self._add_rows(translation)
        rows, variables, coefficients = np.array(self._added, dtype=float).reshape(-1, 3).T
        self.terms = Terms(
            np.append(own.constraint, rows.astype(int)),
            np.append(own.variable, variables.astype(int)),
            np.append(own.input, np.full(len(rows), -1)),
            np.append(own.coefficient, coefficients),
        )

    @property
    def is_profit(self) -> bool:
        return self._model.goal is Goal.MAXIMISE and self._model.objective is not None

    @property
    def row_names(self) -> list[str]:
        """A cell with several constraints has the sign in each name."""
        names, times, seen = [], Counter(row.cell for row in self.rows), Counter[str]()
        for row in self.rows:
            name = self._model.name_of(row.cell) + f" {row.relation.sign}" * (times[row.cell] > 1)
            seen[name] += 1
            names.append(name + f" no. {seen[name]}" * (seen[name] > 1))
        return names

    def prices_of(self, row: Row) -> tuple[float, float, int] | None:
        return self._marks.prices.get(row.cell) or (self._marks.prices.get(row.right) if row.right else None)

    def _restrict(self, condition: Condition, has_whole: bool) -> None:
        cells, relation = condition.cells, condition.relation
        if stranger := next((cell for cell in cells if cell not in self._model.number_of), None):
            message = f"Solver asks for “{relation.sign}” here, but this is not one of its decision cells."
            self._findings.append(finding_at(stranger, message, "Mend the constraint in Solver."))
            return
        numbers = [self._model.number_of[cell] for cell in cells]
        for at in numbers:
            self.is_whole[at] = self.is_whole[at] or has_whole or relation is Relation.ALL_DIFFERENT
            if relation is Relation.BINARY:
                self.lower[at], self.upper[at] = 0.0, 1.0
        if relation is Relation.ALL_DIFFERENT and len(cells) > _MOST_ALL_DIFFERENT:
            message = f"At most {_MOST_ALL_DIFFERENT} cells can be all different."
            self._findings.append(finding_at(cells[0], message, "Use a grid of yes-or-no decisions instead."))
        elif relation is Relation.ALL_DIFFERENT:
            self._permute(cells, numbers)

    def _permute(self, cells: list[Position], numbers: list[int]) -> None:
        """The cells take the numbers from 1 up, each once: an assignment of numbers to cells."""
        values = range(1, len(cells) + 1)
        takes = [
            [self._variable(f"{self.names[at]} is {value}", self.stage[at], 1.0) for value in values] for at in numbers
        ]
        for cell, at, own, rivals in zip(cells, numbers, takes, zip(*takes, strict=True), strict=True):
            self.lower[at], self.upper[at] = 1.0, float(len(cells))
            row = Row(cell, Relation.ALL_DIFFERENT, None, -1)
            self._equation(row, [at, *own], [-1, *values], 0.0)
            for variables in (own, rivals):
                self._equation(row, variables, [1] * len(cells), 1.0)

    def _equation(self, row: Row, variables: Sequence[int], coefficients: Sequence[float], total: float) -> None:
        self._added += [(len(self.rows), *each) for each in zip(variables, coefficients, strict=True)]
        self._row(row, total, total)

    def _row(self, row: Row, lower: float, upper: float) -> None:
        self.rows.append(row)
        self.row_lower.append(lower)
        self.row_upper.append(upper)

    def _variable(self, name: str, stage: int, upper: float) -> int:
        self.names.append(name)
        self.stage.append(stage)
        self.lower.append(0.0)
        self.upper.append(upper)
        self.is_whole.append(upper == 1)
        return len(self.names) - 1

    def _add_rows(self, translation: Translation) -> Terms:
        """A plain limit on one decision becomes its bound, unless that clashes and so needs explaining."""
        terms, count = translation.terms, len(translation.rows)
        is_constant = (terms.variable < 0) & (terms.input < 0)
        # The objective is last in each of these.
        sides = -np.bincount(terms.constraint[is_constant] % (count + 1), terms.coefficient[is_constant], count + 1)
        has_inputs = np.bincount(terms.constraint % (count + 1), terms.input >= 0, count + 1) > 0
        stages = np.full(count + 1, 2)
        np.maximum.at(stages, terms.constraint, np.array([*self.stage, 0])[terms.variable])
        np.maximum.at(stages, terms.constraint, np.array([*self._marks.inputs.values(), 0])[terms.input])
        numbers = np.full(count + 1, -2)
        for at, (row, side) in enumerate(zip(translation.rows, (sides + 0.0).tolist(), strict=False)):
            lower = -math.inf if row.relation is Relation.AT_MOST else side
            upper = math.inf if row.relation is Relation.AT_LEAST else side
            prices = self.prices_of(row)
            if row.limits >= 0 and not has_inputs[at] and not prices and self._bound(row.limits, lower, upper):
                continue
            numbers[at] = len(self.rows)
            if prices:
                self._allow_missing(row, int(stages[at]), *prices[:2])
            self._row(row, lower, upper)
        numbers[-1] = -1
        constraint = numbers[terms.constraint]
        kept = (constraint == -1) | ((constraint >= 0) & ~is_constant)
        signs = np.where((constraint == -1) & self.is_profit, -1.0, 1.0)
        return Terms(constraint[kept], terms.variable[kept], terms.input[kept], (signs * terms.coefficient)[kept])

    def _bound(self, at: int, lower: float, upper: float) -> bool:
        lower, upper = max(lower, self.lower[at]), min(upper, self.upper[at])
        if self.is_whole[at]:
            lower, upper = float(np.ceil(lower - 1e-9)), float(np.floor(upper + 1e-9))
        if lower <= upper:
            self.lower[at], self.upper[at] = lower, upper
        return lower <= upper

    def _allow_missing(self, row: Row, stage: int, price: float, excess_price: float) -> None:
        ways = {
            Relation.AT_LEAST: [("Shortfall", 1.0, price)],
            Relation.AT_MOST: [("Excess", -1.0, price)],
            Relation.EQUAL: [("Shortfall", 1.0, price), ("Excess", -1.0, excess_price)],
        }
        for word, sign, cost in ways[row.relation]:
            number = self._variable(f"{word} of {self._model.name_of(row.cell)}", stage, math.inf)
            self.shortfalls.append(number)
            self._added += [(len(self.rows), number, sign), (-1, number, cost)]
