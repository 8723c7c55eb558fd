"""From any one file of an SMPS triple, or an MPS file alone, to a study."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TypeVar

from planner.families.model import MODEL, sheets
from planner.files.formats import read_bytes
from planner.files.smps import CORE, STOCH, TIME
from planner.files.smps.core import Core, one_stage, read_core, read_time
from planner.files.smps.futures import Randomness
from planner.files.smps.lines import MpsLine, has_its_end, lines_of
from planner.files.smps.stoch import Coefficient, RandomPart, Stoch, StochReader
from planner.study.findings import Finding, InputError, Severity, refusal
from planner.study.provenance import Provenance, fingerprints, stamps_of
from planner.study.schema import SETTINGS
from planner.study.tables import Cell, Study, Table

_Read = TypeVar("_Read")
_Row = tuple[Cell, ...]


def read_smps(path: Path) -> Study:
    files = _files_of(path)
    stamps, core = stamps_of(files), _read(files[0], partial(read_core, file=files[0].name))
    stages, stoch = one_stage(core), Stoch()
    if len(files) > 1:
        stages = _read(files[1], partial(read_time, core=core, file=files[1].name))
        stoch = _read(files[2], lambda lines: StochReader(core, stages).read(lines))
    randomness = Randomness(core, stages)
    name_of = _Namer(core)
    futures = randomness.sheets(stoch, name_of)
    settings: list[_Row] = [("Problem", MODEL.name), ("Probabilities", "as written")]
    settings += [("Maximise", "yes")] * core.is_maximised
    everything = [
        Table(SETTINGS.name, ("Setting", "Value"), tuple(settings)),
        *_Model(randomness, name_of).tables(),
        *futures,
    ]
    tables = {table.name: table for table in everything}
    provenance = Provenance(tuple(files), stamps, None, fingerprints(tables))
    cut = [
        Finding(Severity.WARNING, f"{file.name} has no ENDATA, so it may be cut short.", "Check that it is whole.")
        for file in files
        if not has_its_end(file)
    ]
    return Study(path.stem, MODEL.name, tables, provenance, (*cut, *core.remarks, *randomness.remarks))


def _files_of(path: Path) -> list[Path]:
    if not path.is_file():
        read_bytes(path)
    beside = [each for each in path.parent.iterdir() if each.stem.casefold() == path.stem.casefold()]
    beside.sort(key=lambda each: (each.name != path.name, each.stem != path.stem, each.name))
    found = [next((each for each in beside if each.suffix.lower() in kind), None) for kind in (CORE, TIME, STOCH)]
    if found[0] and found[1:] == [None, None] and path.suffix.lower() == ".mps":
        return [path]
    for file, kind in zip(found, (CORE, TIME, STOCH), strict=True):
        if file is None:
            raise refusal(f"There is no {path.stem}{kind[0]} beside {path.name}.", "Put all three files in one folder.")
    return [file for file in found if file]


def _read(path: Path, read: Callable[[Iterable[MpsLine]], _Read]) -> _Read:
    try:
        return read(lines_of(path))
    except InputError as in_free_format:
        try:
            # The fields of a line that is not in fixed format would be cut short, and perhaps still make sense.
            if all(
                "".join(a.words) == "".join(b.words).replace(" ", "")
                for a, b in zip(lines_of(path), lines_of(path, is_fixed=True), strict=True)
            ):
                return read(lines_of(path, is_fixed=True))
        except InputError:
            pass
        raise in_free_format from None


class _Namer:
    def __init__(self, core: Core) -> None:
        self._rows, self._columns, self._objective = core.rows.names, core.columns.names, core.objective

    def __call__(self, spot: Coefficient) -> str:
        row, column = self._rows[spot.row], self._columns[spot.column]
        if spot.part is RandomPart.ENTRY:
            return f"cost of {column}" if spot.row == self._objective else f"{column} in {row}"
        names = {
            RandomPart.RIGHT_SIDE: f"RHS of {row}",
            RandomPart.RANGE: f"range of {row}",
            RandomPart.LOWER: f"least {column}",
        }
        return names.get(spot.part, f"most {column}")


class _Model:
    """The core as variables, constraints and terms, in which an input stands for each random number."""

    def __init__(self, randomness: Randomness, name_of: Callable[[Coefficient], str]) -> None:
        self._randomness, self._core, self._name_of = randomness, randomness.core, name_of
        self._variables: list[_Row] = []
        self._constraints: list[_Row] = []
        self._terms: list[_Row] = []

    def tables(self) -> list[Table]:
        core, randomness = self._core, self._randomness
        for spot, value in (dict.fromkeys(randomness.stage_of, 0.0) | randomness.settled).items():
            if spot.part is RandomPart.ENTRY:
                core.entries.setdefault((spot.row, spot.column), 0.0)
            if spot in randomness.settled:
                self._settle(spot, value)
        in_rows: dict[int, list[int]] = {row: [] for row in range(len(core.rows))}
        for row, column in core.entries:
            in_rows[row].append(column)
        for column in range(len(core.columns)):
            self._add_variable(column)
        for row, columns in in_rows.items():
            if core.senses[row] != "N":
                self._add_row(row, columns)
        offset = Coefficient(RandomPart.RIGHT_SIDE, core.objective)
        self._add_term(None, None, offset, core.right_sides.get(core.objective, 0.0), sign=-1)
        inputs: list[_Row] = [
            (self._name_of(spot), stage + 1.0, randomness.base(spot)) for spot, stage in randomness.stage_of.items()
        ]
        return [
            Table(sheet.name, tuple(field.name for field in sheet.fields), tuple(rows))
            for sheet, rows in zip(
                sheets.SHEETS, (self._variables, self._constraints, self._terms, inputs), strict=True
            )
        ]

    def _settle(self, spot: Coefficient, value: float) -> None:
        core = self._core
        if spot.part is RandomPart.ENTRY:
            core.entries[spot.row, spot.column] = value
        else:
            vectors = {
                RandomPart.RIGHT_SIDE: core.right_sides,
                RandomPart.RANGE: core.ranges,
                RandomPart.LOWER: core.lower,
            }
            vectors.get(spot.part, core.upper)[max(spot.row, spot.column)] = value

    def _is_random(self, spot: Coefficient) -> bool:
        return spot in self._randomness.stage_of

    def _add_term(
        self, constraint: str | None, variable: str | None, spot: Coefficient, value: float, sign: float = 1
    ) -> None:
        if self._is_random(spot):
            self._terms.append((constraint, variable, float(sign), self._name_of(spot)))
        elif value:
            self._terms.append((constraint, variable, sign * value, None))

    def _add_constraint(self, name: str, lower: float, upper: float) -> None:
        self._constraints.append((name, _limit(lower), _limit(upper)))

    def _add_variable(self, column: int) -> None:
        core = self._core
        name, stage = core.columns.names[column], self._randomness.stages.of_columns[column] + 1.0
        bounds = {RandomPart.LOWER: core.lower.get(column, 0.0), RandomPart.UPPER: core.upper.get(column, math.inf)}
        if column in core.semicontinuous:
            if any(self._is_random(Coefficient(part, -1, column)) for part in bounds):
                raise refusal(f"{name} is semi-continuous and has a random bound.", "Model it with a binary column.")
            self._variables.append((f"{name} is used", float(stage), None, 0.0, 1.0, True))
            for part, limits in ((RandomPart.LOWER, (0.0, math.inf)), (RandomPart.UPPER, (-math.inf, 0.0))):
                self._add_constraint(rule := self._name_of(Coefficient(part, -1, column)), *limits)
                self._terms += [(rule, name, 1.0, None), (rule, f"{name} is used", -max(0.0, bounds[part]), None)]
            bounds[RandomPart.LOWER] = 0.0
        for part, limits, none in (
            (RandomPart.LOWER, (0.0, math.inf), -math.inf),
            (RandomPart.UPPER, (-math.inf, 0.0), math.inf),
        ):
            if self._is_random(spot := Coefficient(part, -1, column)):
                self._add_constraint(rule := self._name_of(spot), *limits)
                self._terms += [(rule, name, 1.0, None), (rule, None, -1.0, rule)]
                bounds[part] = none
        cost = Coefficient(RandomPart.ENTRY, core.objective, column)
        self._add_term(None, name, cost, 0.0)
        known = None if self._is_random(cost) else core.entries.get((core.objective, column))
        self._variables.append((name, float(stage), known, *map(_limit, bounds.values()), column in core.whole or None))

    def _add_row(self, row: int, columns: list[int]) -> None:
        core, right, width = self._core, Coefficient(RandomPart.RIGHT_SIDE, row), Coefficient(RandomPart.RANGE, row)
        name, sense, span = core.rows.names[row], core.senses[row], core.ranges.get(row)
        if self._is_random(width):
            span = self._randomness.usual[width]
        if sense == "E" and span:
            sense = "G" if span > 0 else "L"
        reach = (0.0 if sense == "E" else math.inf) if span is None or self._is_random(width) else abs(span)
        side = 0.0 if self._is_random(right) else core.right_sides.get(row, 0.0)
        limits = (
            (side - reach if reach < math.inf else -math.inf, side)
            if sense == "L"
            else (side, side + reach if reach < math.inf else math.inf)
        )
        rules = {name: limits}
        if self._is_random(width):
            rules[self._name_of(width)] = (side, math.inf) if sense == "L" else (-math.inf, side)
            direction = (1 if sense == "L" else -1) * math.copysign(1, span or 1)
            self._add_term(self._name_of(width), None, width, 0.0, direction)
        for rule, (lower, upper) in rules.items():
            self._add_constraint(rule, lower, upper)
            self._add_term(rule, None, right, 0.0, sign=-1)
            for column in columns:
                self._add_term(
                    rule,
                    core.columns.names[column],
                    Coefficient(RandomPart.ENTRY, row, column),
                    core.entries[row, column],
                )


def _limit(value: float) -> float | None:
    return value if math.isfinite(value) else None
