"""The hidden names in which Excel Solver and OpenSolver keep a model."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache

from planner.formulas.book import Book, Position, Region, cell_name
from planner.formulas.calculation import Calculation
from planner.formulas.labels import Labels
from planner.formulas.linear import FormulaError, Linear, decision
from planner.formulas.values import number_in_text
from planner.formulas.xlsx import read_book
from planner.study.addresses import address
from planner.study.findings import Finding, Place, Severity, refusal
from planner.study.wording import counted
from planner.study.workbook import Workbook

MOST_DECISIONS = 200_000
MOST_CONSTRAINTS = 500_000
_IN_SOLVER = "In Excel, open Data > Solver, mend it there, and save the workbook."


class Goal(IntEnum):
    MAXIMISE = 1
    MINIMISE = 2
    REACH = 3


class Relation(IntEnum):
    AT_MOST = 1
    EQUAL = 2
    AT_LEAST = 3
    WHOLE = 4
    BINARY = 5
    ALL_DIFFERENT = 6

    @property
    def sign(self) -> str:
        return ("≤", "=", "≥", "whole", "0 or 1", "all different")[self - 1]

    @property
    def compares(self) -> bool:
        return self <= Relation.AT_LEAST


@dataclass(frozen=True)
class Condition:
    """One line of Solver's list of constraints."""

    left: tuple[Region, ...]
    relation: Relation
    # A formula. It means nothing unless the relation compares.
    right: str

    @property
    def cells(self) -> list[Position]:
        return [position for region in self.left for position in region.positions()]


def finding_at(
    position: Position, message: str, remedy: str, severity: Severity = Severity.ERROR, *offers: str
) -> Finding:
    sheet, row, column = position
    place = Place(sheet, row - 1, column - 1, is_in_workbook=True)
    return Finding(severity, message, remedy, sheet, address(row, column), place=place, _offers=offers)


def sheets_with_models(book: Book) -> list[str]:
    """Decisions that were deleted make a model only where there is no other, so that it is refused with the reason."""
    sheets = [title for title in book.sheets if _definition(book, title, "adj")]
    return [title for title in sheets if "#REF!" not in _definition(book, title, "adj")] or sheets


def _definition(book: Book, sheet: str, name: str) -> str:
    """Some programs lose the names' scope. Such a model belongs to the sheet of its decisions."""
    own, shared = (book.names.get((scope, "solver_adj")) for scope in (sheet, ""))
    is_unscoped = not own and shared and book.title_of(shared[1].partition("!")[0].strip("'")) == sheet
    return book.names.get(("" if is_unscoped else sheet, f"solver_{name}"), ("", ""))[1].strip()


class SolverModel:
    """What Solver's dialog shows. With an error among its findings, it holds as much as could be read."""

    def __init__(self, book: Book, sheet: str) -> None:
        self.book, self.sheet = book, sheet
        self.findings: list[Finding] = []
        calculation = Calculation(book)
        self.areas = self._cells(calculation, "adj", "Solver’s decision cells", MOST_DECISIONS)
        self.decisions = list(dict.fromkeys(position for area in self.areas for position in area.positions()))
        self.number_of = {position: number for number, position in enumerate(self.decisions)}
        has_objective = _definition(book, sheet, "opt") not in ("", '""')
        objective = self._cells(calculation, "opt", "Solver’s objective", 1) if has_objective else ()
        self.objective = objective[0].corner if objective else None
        goal = self._number(calculation, "typ")
        self.goal = Goal(int(goal)) if goal in (1, 2, 3) else Goal.MAXIMISE
        if self.objective and goal not in (1, 2, 3):
            self._report("Solver does not say which way to go, so the objective is maximised.", Severity.WARNING)
        self.target = self._number(calculation, "val") or 0.0
        self.is_nonnegative = self._number(calculation, "neg") in (1, None)
        self.ignores_whole_numbers = self._number(calculation, "rlx") == 1
        self.conditions = self._conditions(calculation)

    @cached_property
    def labels(self) -> Labels:
        return Labels(self.book, frozenset(self.decisions))

    @cached_property
    def block_names(self) -> dict[Position, str]:
        """Of the decisions and the constraints' left sides."""
        names: dict[Position, str] = {}
        compared = (region for each in self.conditions if each.relation.compares for region in each.left)
        for region in (*self.areas, *compared):
            if not all(position in names for position in region.positions()):
                for position, label in zip(region.positions(), self.labels.of_block(region), strict=True):
                    names.setdefault(position, self._with_address(str(label), position))
        return names

    def name_of(self, position: Position) -> str:
        return self.block_names.get(position) or self._with_address(str(self.labels.of_cell(position)), position)

    def symbols(self) -> dict[Position, Linear]:
        return {position: decision(number) for position, number in self.number_of.items()}

    def _with_address(self, label: str, position: Position) -> str:
        where = cell_name(position, self.sheet)
        return f"{label} ({where})" if label else where

    def _conditions(self, calculation: Calculation) -> list[Condition]:
        conditions, count, room = [], self._number(calculation, "num"), MOST_CONSTRAINTS
        if count is None and _definition(self.book, self.sheet, "lhs1"):
            self._report("Solver does not say how many of its constraints count.")
        for number in range(1, int(min(count or 0, len(self.book.names))) + 1):
            left = self._cells(calculation, f"lhs{number}", f"Solver’s constraint {number}", room)
            relation, right = (
                self._number(calculation, f"rel{number}"),
                _definition(self.book, self.sheet, f"rhs{number}"),
            )
            if left and (relation not in tuple(Relation) or (relation <= Relation.AT_LEAST and not right)):
                self._report(f"Solver’s constraint {number}, on {left[0].address}, is incomplete.")
            elif left and relation:
                conditions.append(Condition(left, Relation(int(relation)), right))
                room -= sum(region.size for region in left)
        return conditions

    def _cells(self, calculation: Calculation, name: str, what: str, most: int) -> tuple[Region, ...]:
        text = _definition(self.book, self.sheet, name)
        regions = calculation.regions(text, self.sheet) if text else ()
        if not regions:
            self._report(
                f"{what}: " + (f"“{text}” is no longer a range of this workbook." if text else "no cells are given.")
            )
        elif (size := sum(region.size for region in regions)) > most:
            self._report(f"{what}: {counted(size)} cells are given, and the most that can be read is {counted(most)}.")
            return ()
        return regions

    def _number(self, calculation: Calculation, name: str) -> float | None:
        try:
            value = calculation.evaluate(_definition(self.book, self.sheet, name), self.sheet)
            value = calculation.value(value.corner) if isinstance(value, Region) else value
        except FormulaError:
            return None
        return number_in_text(value) if isinstance(value, str) else value if isinstance(value, float) else None

    def _report(self, message: str, severity: Severity = Severity.ERROR) -> None:
        self.findings.append(Finding(severity, message, _IN_SOLVER, self.sheet))


@lru_cache(maxsize=3)
def model_of(workbook: Workbook) -> SolverModel:
    book = read_book(workbook.content, workbook.file_name)
    if workbook.sheet not in book.sheets:
        raise refusal(f"{workbook.file_name} has no sheet called {workbook.sheet}.", "Open the workbook again.")
    return SolverModel(book, workbook.sheet)
