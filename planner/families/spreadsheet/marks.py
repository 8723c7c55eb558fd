"""What the planner has said about the cells of a Solver model, read from the study's tables."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from planner.families.model.sheets import MOST_STAGES
from planner.families.spreadsheet.pointing import Pointer, PointingError, inputs_named
from planner.families.spreadsheet.sheets import CHANGED, LATER, SHORTFALLS, UNCERTAIN
from planner.families.spreadsheet.solver_names import SolverModel, finding_at
from planner.formulas.book import Position, cell_name
from planner.study.findings import Finding, Severity
from planner.study.records import Names, Records
from planner.study.tables import Study
from planner.study.wording import listing


class InputNames(Names):
    """Each input is also found by whatever the planner called it."""

    def __init__(self, labels: Sequence[str], spellings: Mapping[str, int | tuple[str, str]]) -> None:
        super().__init__(labels, "input", UNCERTAIN.name)
        self._spellings = spellings

    @property
    def can_complain(self) -> bool:
        return True

    def find(self, label: str) -> int | None:
        found = self._spellings.get(label)
        return found if isinstance(found, int) else super().find(label)

    def complaint(self, label: str) -> tuple[str, str]:
        found = self._spellings.get(label)
        return found if isinstance(found, tuple) else super().complaint(label)


@dataclass(frozen=True)
class Marks:
    # The stage of each decision that waits.
    later: Mapping[Position, int]
    # The stage at which each input becomes known, in the order of the sheets, and its base value.
    inputs: Mapping[Position, int]
    base: Sequence[float]
    names: InputNames
    # The price of falling short and of excess, and the row of Shortfalls that says so.
    prices: Mapping[Position, tuple[float, float, int]]
    changed: Mapping[Position, float]


def read_marks(study: Study, model: SolverModel, findings: list[Finding]) -> Marks:
    changed = read_changed(study, model, findings)
    pointer = Pointer(model, changed)
    later = _read_later(Records(study, LATER, findings), model, pointer)
    stages, spellings = _read_inputs(study, pointer, findings)
    titles = list(model.book.sheets)
    inputs = dict(sorted(stages.items(), key=lambda each: (titles.index(each[0][0]), each[0][1:])))
    numbers = {position: number for number, position in enumerate(inputs)}
    names = InputNames(
        [model.name_of(position) for position in inputs],
        {
            text: (each.message, each.remedy) if isinstance(each, PointingError) else numbers[each]
            for text, each in spellings.items()
        },
    )
    records = Records(study, SHORTFALLS, findings)
    short, over = records.numbers("Price").tolist(), records.numbers("Excess price").tolist()
    prices = {
        cell: (short[row], short[row] if math.isnan(over[row]) else over[row], row)
        for row, cells in _cells_by_row(records, pointer)
        for cell in cells
        if not math.isnan(short[row])
    }
    return Marks(later, inputs, [pointer.number(position) for position in inputs], names, prices, changed)


def read_changed(study: Study, model: SolverModel, findings: list[Finding]) -> dict[Position, float]:
    records, changed = Records(study, CHANGED, findings), dict[Position, float]()
    values = records.numbers("Value").tolist()
    for row, cells in _cells_by_row(records, Pointer(model)):
        if any(cell in model.number_of for cell in cells):
            records.report("A decision cannot be given a number here.", "Delete the row.", row, "Cell")
        elif not math.isnan(values[row]):
            changed |= dict.fromkeys(cells, values[row])
    return changed


def _cells_by_row(records: Records, pointer: Pointer) -> Iterator[tuple[int, list[Position]]]:
    column = records.sheet.fields[0].name
    for row, text in enumerate(records.texts(column)):
        try:
            if text:
                yield row, pointer.cells(text)
        except PointingError as error:
            records.report(error.message, error.remedy, row, column)


def _read_later(records: Records, model: SolverModel, pointer: Pointer) -> dict[Position, int]:
    later: dict[Position, int] = {}
    stages = records.numbers("Stage").tolist()
    for row, cells in _cells_by_row(records, pointer):
        decisions = [cell for cell in cells if cell in model.number_of]
        stage = 2 if math.isnan(stages[row]) else int(stages[row])
        if model.decisions and not decisions:
            remedy = f"Solver’s decisions are {listing([str(area) for area in model.areas])}."
            records.report("None of these cells is a decision.", remedy, row, "Cells")
        elif clash := next((cell for cell in decisions if later.get(cell, stage) != stage), None):
            message = f"An earlier row gives {cell_name(clash, model.sheet)} another stage."
            records.report(message, "List each cell once.", row, "Cells")
        later |= dict.fromkeys(decisions, stage)
    return {cell: stage for cell, stage in later.items() if stage > 1}


def _read_inputs(
    study: Study, pointer: Pointer, findings: list[Finding]
) -> tuple[dict[Position, int], dict[str, Position | PointingError]]:
    """Each input's stage, and what each spelling stands for. The sheets that hold a bad one report it themselves."""
    records = Records(study, UNCERTAIN, findings)
    given, stated = dict[Position, set[int]](), dict[Position, int]()
    stages = records.numbers("Stage").tolist()
    for row, cells in _cells_by_row(records, pointer):
        numbers = list(filter(pointer.holds_number, cells))
        given |= {cell: set() for cell in numbers}
        try:
            pointer.number((numbers or cells)[0])
        except PointingError as error:
            records.report(error.message, error.remedy, row, "Cells")
        if not math.isnan(stages[row]):
            stated |= dict.fromkeys(numbers, int(stages[row]))
    spellings: dict[str, Position | PointingError] = {}
    for text, periods in inputs_named(study):
        try:
            cell = spellings[text] = spellings.get(text) or pointer.input(text)
        except PointingError as error:
            cell = spellings[text] = error
        if not isinstance(cell, PointingError):
            whole = (int(each) for each in periods if each.isascii() and each.isdigit())
            given.setdefault(cell, set()).update(each for each in whole if 2 <= each <= MOST_STAGES)
    for cell, several in given.items():
        if len(several) > 1 and cell not in stated:
            message = f"This input has values in several stages. It is taken to be known from stage {min(several)} on."
            findings.append(finding_at(cell, message, f"Give its Stage in {UNCERTAIN.name}.", Severity.WARNING))
    return {cell: stated.get(cell, min(several, default=2)) for cell, several in given.items()}, spellings
