"""The planner's workbook as it is shown: each cell's text, and its part in the model."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from planner.families.spreadsheet.marking import model_in
from planner.families.spreadsheet.marks import read_marks
from planner.families.spreadsheet.pointing import Pointer
from planner.families.spreadsheet.solver_names import Goal
from planner.formulas.book import Constant, Look, Position, Region, cell_name, region_at, regions_covering
from planner.formulas.calculation import Calculation
from planner.formulas.display import shown
from planner.formulas.linear import FormulaError, Linear
from planner.formulas.syntax import copied
from planner.study.schema import SETTINGS, loose
from planner.study.tables import Study
from planner.study.wording import number


class Role(StrEnum):
    """Where a cell has several, the first is the one that shows."""

    UNCERTAIN = "Uncertain"
    LATER = "Waits for news"
    TODAY = "Decided today"
    OBJECTIVE = "Objective"
    SOFT = "May fall short"
    CONSTRAINT = "Constraint"
    CHANGED = "Changed here"


@dataclass(frozen=True)
class Statement:
    """A line of Solver's dialog."""

    role: Role
    text: str
    regions: tuple[Region, ...]


class MarkedWorkbook:
    def __init__(self, study: Study, numbers: Mapping[Position, float] | None = None) -> None:
        """With `numbers`, such as a plan's, every formula is calculated from them."""
        self.model = model = model_in(study)
        self.marks = read_marks(study, model, [])
        self._given = self.marks.changed if numbers is None else numbers
        self._calculation = Calculation(model.book, self._given)
        self._pointer = Pointer(model)
        self._tables = {loose(name) for name in study.provenance.fingerprints if name != SETTINGS.name}

    @property
    def titles(self) -> list[str]:
        """Without hidden sheets, and those that were read as the study's own tables."""
        marked = {self.model.sheet, *(region.sheet for region, _ in self.outlines)}
        sheets = self.model.book.sheets.items()
        return [
            title for title, sheet in sheets if title in marked or not (sheet.is_hidden or loose(title) in self._tables)
        ]

    def value(self, position: Position) -> Constant:
        if not self._given and (stored := self.model.book.stored(position)) is not None:
            return stored
        try:
            value = self._calculation.value(position)
        except FormulaError:
            return "?"
        assert not isinstance(value, Linear)
        return value

    def look(self, position: Position) -> Look:
        return self.model.book.sheets[position[0]].looks.get(position[1:]) or Look()

    def text(self, position: Position) -> str:
        value, style = self.value(position), self.look(position).number_format
        # Excel shows as many decimals as fit.
        return shown(
            float(f"{value:.7g}") if type(value) is float and abs(value) < 1e6 and style == "General" else value, style
        )

    def formula(self, position: Position) -> str:
        formula = self.model.book.formula(position)
        if formula is None or position in self._given:
            return ""
        if formula.spread:
            return f"{{={formula.text}}}"
        return "=" + copied(formula.text, position[1] - formula.row, position[2] - formula.column)

    def can_be_changed(self, position: Position) -> bool:
        book = self.model.book
        is_typed = type(book.stored(position)) is float and book.formula(position) is None
        return position in self.marks.changed or (is_typed and position not in self.model.number_of)

    def describe(self, position: Position) -> str:
        """Its name, and what it is in the model."""
        model, marks = self.model, self.marks
        role = self.roles.get(position)
        facts = [str(role)] if role and role not in (Role.CONSTRAINT, Role.SOFT) else []
        facts += [
            each.text
            for each in self.statements[1:]
            if each.role is Role.CONSTRAINT and any(position in region for region in each.regions)
        ]
        if position in marks.prices:
            facts.append(f"may be missed at {number(marks.prices[position][0])} a unit")
        if position in marks.changed:
            facts.append(f"the workbook has {shown(model.book.stored(position)) or 'nothing'}")
        is_figure = role or type(self.value(position)) is float
        return "  ·  ".join([model.name_of(position) if is_figure else cell_name(position, position[0]), *facts])

    @cached_property
    def statements(self) -> list[Statement]:
        model = self.model
        goal = {Goal.MAXIMISE: "Maximise", Goal.MINIMISE: "Minimise", Goal.REACH: f"Reach {number(model.target)} in"}
        aim = f"{goal[model.goal]} {model.name_of(model.objective)}" if model.objective else "No objective"
        statements = [
            Statement(Role.OBJECTIVE, aim, (region_at(model.objective),) if model.objective else ()),
            *(
                Statement(
                    Role.LATER if self.marks.later.keys() >= set(area.positions()) else Role.TODAY,
                    f"Decide {self._short((area,))}",
                    (area,),
                )
                for area in model.areas
            ),
        ]
        for each in model.conditions:
            right = self._pointer.regions(each.right) if each.relation.compares else ()
            limit = (self._short(right) or each.right.replace("$", "")) * each.relation.compares
            text = f"{self._short(each.left)} {each.relation.sign} {limit}".rstrip()
            statements.append(
                Statement(
                    Role.CONSTRAINT,
                    text,
                    (*each.left, *(right if sum(side.size for side in right) <= len(each.cells) else ())),
                )
            )
        return statements

    @cached_property
    def roles(self) -> dict[Position, Role]:
        model, marks = self.model, self.marks
        constraints = (each for each in self.statements if each.role is Role.CONSTRAINT)
        cells = {
            Role.UNCERTAIN: list(marks.inputs),
            Role.LATER: list(marks.later),
            Role.TODAY: model.decisions,
            Role.OBJECTIVE: [model.objective] if model.objective else [],
            Role.SOFT: list(marks.prices),
            Role.CONSTRAINT: [cell for each in constraints for region in each.regions for cell in region.positions()],
            Role.CHANGED: list(marks.changed),
        }
        return {cell: role for role in reversed(Role) for cell in cells[role]}

    @cached_property
    def outlines(self) -> list[tuple[Region, Role]]:
        by_role: dict[Role, set[Position]] = {}
        for cell, role in self.roles.items():
            by_role.setdefault(role, set()).add(cell)
        return [(region, role) for role in reversed(Role) for region in regions_covering(by_role.get(role, set()))]

    def _short(self, regions: tuple[Region, ...]) -> str:
        return ", ".join(each.address if each.sheet == self.model.sheet else str(each) for each in regions)
