"""From Solver's objective and constraints, through the formulas, to linear terms."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from planner.families.model.data import Terms
from planner.families.spreadsheet.solver_names import Condition, Goal, Relation, SolverModel, finding_at
from planner.formulas.book import ErrorValue, Position, Region, cell_name
from planner.formulas.calculation import Calculation
from planner.formulas.display import shown
from planner.formulas.linear import (
    INPUT_STEP,
    MOST_TERMS,
    Amount,
    FormulaError,
    Linear,
    NonlinearCellError,
    settled,
    too_large,
    uncertain_input,
    weighted_sum,
)
from planner.formulas.references import Several
from planner.formulas.values import Array, Scalar, number_in_text
from planner.study.findings import Finding, InputError, Severity
from planner.study.schema import LARGEST_NUMBER
from planner.study.wording import listing

# What the window offers to do about a finding.
MAKE_CERTAIN = "Make it certain again"
_RECALCULATE = "Recalculate in Excel (F9), save, and reload. If it still differs, do not rely on the plans."


@dataclass(frozen=True)
class Row:
    """One constraint: its terms are the left side less the right."""

    cell: Position
    relation: Relation
    # None where the right side is no cell.
    right: Position | None
    # The decision that it limits directly, or -1.
    limits: int


@dataclass(frozen=True)
class Translation:
    rows: tuple[Row, ...]
    # The objective's are as the workbook states them, whichever way it goes.
    terms: Terms
    # Where the workbook's stored results differ from ours, or were relied on.
    findings: tuple[Finding, ...]


@lru_cache(maxsize=4)
def translate(
    model: SolverModel, changed: tuple[tuple[Position, float], ...] = (), inputs: tuple[Position, ...] = ()
) -> Translation:
    """Raises InputError with the first cell at fault."""
    try:
        return _Translator(model, dict(changed), inputs).translation()
    except FormulaError as error:
        raise InputError([_explained(error, model, inputs)]) from error


class _Translator:
    def __init__(self, model: SolverModel, changed: dict[Position, float], inputs: tuple[Position, ...]) -> None:
        self._model = model
        symbols = {position: uncertain_input(number) for number, position in enumerate(inputs)}
        self._calculation = Calculation(model.book, {**changed, **symbols, **model.symbols()})
        self._is_as_saved = not changed and not inputs
        self._rows: list[Row] = []
        self._keys: list[int] = []
        self._coefficients: list[float] = []
        self._lengths: list[int] = []
        self._sides: dict[Position, Amount] = {}

    def translation(self) -> Translation:
        model, findings = self._model, []
        objective = self._objective()
        self._add_terms(objective, model.objective)
        if model.objective and not (isinstance(objective, Linear) and objective.has_decisions):
            message = (
                "The objective depends on no decision, so any plan that meets the constraints is as good as another."
            )
            findings.append(finding_at(model.objective, message, "Check its formula.", Severity.WARNING))
        for condition in model.conditions:
            if condition.relation.compares:
                self._add_rows(condition)
        if model.objective and model.goal is Goal.REACH:
            self._add_terms(weighted_sum([(1.0, objective), (-1.0, model.target)]), model.objective)
            self._rows.append(Row(model.objective, Relation.EQUAL, None, -1))
        keys = np.array(self._keys, dtype=np.int64)
        rows = np.repeat(np.arange(-1, len(self._rows)), self._lengths)
        terms = Terms(rows, keys % INPUT_STEP - 1, keys // INPUT_STEP - 1, np.array(self._coefficients, dtype=float))
        return Translation(tuple(self._rows), terms, (*findings, *(self._differences() if self._is_as_saved else ())))

    def _objective(self) -> Amount:
        model, cell = self._model, self._model.objective
        if cell and cell not in model.number_of and model.book.formula(cell) is None:
            raise _fault(cell, "is Solver’s objective, but holds no formula", "Point Solver at the total to optimise.")
        return self._side(cell) if cell else 0.0

    def _add_rows(self, condition: Condition) -> None:
        cells = condition.cells
        for cell, (right, limit) in zip(cells, self._right_sides(condition, cells), strict=True):
            is_direct = not (isinstance(limit, Linear) and limit.has_decisions)
            self._add_terms(weighted_sum([(1.0, self._side(cell)), (-1.0, limit)]), cell)
            self._rows.append(
                Row(cell, condition.relation, right, self._model.number_of.get(cell, -1) if is_direct else -1)
            )

    def _right_sides(self, condition: Condition, cells: list[Position]) -> list[tuple[Position | None, Amount]]:
        """A row may be compared with a column, so only their order counts."""
        try:
            value = self._calculation.evaluate(condition.right, self._model.sheet)
        except FormulaError as error:
            if error.position is None:
                error.position, error.reason = cells[0], f"is compared with a right side that {error.reason}"
            raise
        sides: list[tuple[Position | None, Amount]]
        if isinstance(value, Region | Several):
            regions = value.regions if isinstance(value, Several) else (value,)
            size = sum(region.size for region in regions)
            fitting = regions if size in (1, len(cells)) else ()
            sides = [(each, self._side(each)) for region in fitting for each in region.positions()]
        else:
            values = value.flat if isinstance(value, Array) else [value]
            size, sides = len(values), [(None, _amount(each, cells[0], "is compared with")) for each in values]
        if size not in (1, len(cells)):
            reason = f"begins a constraint with {len(cells):,} cells on its left and {size:,} on its right"
            raise _fault(cells[0], reason, "Give both sides the same size in Solver.")
        return sides * (len(cells) // size)

    def _side(self, cell: Position) -> Amount:
        if cell not in self._sides:
            self._sides[cell] = settled(_amount(self._calculation.value(cell), cell, "holds"))
        return self._sides[cell]

    def _add_terms(self, amount: Amount, cell: Position | None) -> None:
        terms = amount.terms if isinstance(amount, Linear) else {0: amount}
        self._keys += terms
        self._coefficients += terms.values()
        self._lengths.append(len(terms))
        if cell and len(self._keys) > MOST_TERMS:
            error = too_large(f"brings the model to more than {MOST_TERMS:,} terms")
            raise _fault(cell, error.reason, error.remedy)
        if cell and not all(
            abs(value) <= LARGEST_NUMBER or (not key and math.isfinite(value)) for key, value in terms.items()
        ):
            raise _fault(cell, "multiplies a decision by a number too large to compute with", "Use a larger unit.")

    def _differences(self) -> list[Finding]:
        """At the saved decisions, each side must come to what Excel stored for it."""
        book, calculation = self._model.book, self._calculation
        saved = [1.0, *(value if type(value) is float else 0.0 for value in map(book.stored, self._model.decisions))]
        ours = dict(calculation.stale)
        for cell, side in self._sides.items():
            if isinstance(side, Linear) and (stored := book.stored(cell)) is not None and book.formula(cell):
                parts = [saved[key] * value for key, value in side.terms.items()]
                total = math.fsum(parts)
                if type(stored) is not float or abs(total - stored) > 1e-9 + 1e-7 * math.fsum(map(abs, parts)):
                    ours[cell] = total
        findings = [
            finding_at(
                cell,
                f"The workbook shows {shown(book.stored(cell))} in {cell_name(cell, cell[0])}, "
                f"but its formula comes to {shown(value)}, which is what counts here.",
                _RECALCULATE,
                Severity.WARNING,
            )
            for cell, value in ours.items()
        ]
        remedy = "If that is out of date, recalculate in Excel, save, and reload."
        return findings + [
            finding_at(cell, f"This cell {reason}, so its stored result is used.", remedy, Severity.WARNING)
            for cell, reason in calculation.borrowed.items()
        ]


def _amount(value: Scalar, cell: Position, verb: str) -> Amount:
    if isinstance(value, ErrorValue):
        origin = value.origin or cell
        reason = f"{'holds' if value.origin else verb} the error {value.code}"
        raise _fault(
            origin, reason + f", which reaches {cell_name(cell, origin[0])}" * (origin != cell), "Mend it in Excel."
        )
    if isinstance(value, str):
        if (number := number_in_text(value) if value.strip() else 0.0) is None:
            raise _fault(cell, f"{verb} the text “{value}”, where Solver needs a number", "Mend it in Excel.")
        return number
    return value if isinstance(value, Linear) else float(value or 0)


def _fault(cell: Position, reason: str, remedy: str) -> FormulaError:
    error = FormulaError(reason, remedy)
    error.position = cell
    return error


def _explained(error: FormulaError, model: SolverModel, inputs: tuple[Position, ...]) -> Finding:
    cell = error.position or model.decisions[0]
    reason, remedy, blamed = error.reason, error.remedy, list[Position]()
    if isinstance(error, NonlinearCellError):
        nouns = []
        for culprit in error.culprits:
            own = [inputs[number] for number in culprit.inputs]
            nouns.append(f"the uncertain {model.name_of(own[0])}" if own else "a decision")
            blamed += own[:1]
        reason = f"{reason.format(*nouns)}, which is not linear"
        remedy = (
            "Only linear models can be solved. Rewrite it so that decisions are only added, and multiplied by numbers."
        )
    if not blamed:
        return finding_at(cell, f"{cell_name(cell, model.sheet)} {reason}.", remedy)
    names = listing([model.name_of(each) for each in blamed], "or")
    remedy = f"Leave {names} certain, and make a cell that is calculated from it uncertain instead."
    return finding_at(blamed[-1], f"{cell_name(cell, model.sheet)} {reason}.", remedy, Severity.ERROR, MAKE_CERTAIN)
