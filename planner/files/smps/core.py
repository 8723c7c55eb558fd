"""The core file, which is an MPS model, and the time file, which puts its rows and columns in stages."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from planner.files.smps.lines import MpsLine, Register, number_in
from planner.study.arrays import Ints
from planner.study.findings import Finding, Severity, refusal

_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_BEYOND_LINEAR = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "SOS", "INDICATORS", "CSECTION")
_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")
BOUND_KINDS = ("UP", "LO", "FX", "UI", "LI", "SC", "SI", *_WITHOUT_VALUE)


@dataclass
class Core:
    rows: Register = field(default_factory=lambda: Register("row"))
    columns: Register = field(default_factory=lambda: Register("column"))
    senses: list[str] = field(default_factory=list)
    objective: int = -1
    is_maximised: bool = False
    # By row and column, the objective's included.
    entries: dict[tuple[int, int], float] = field(default_factory=dict)
    right_sides: dict[int, float] = field(default_factory=dict)
    ranges: dict[int, float] = field(default_factory=dict)
    lower: dict[int, float] = field(default_factory=dict)
    upper: dict[int, float] = field(default_factory=dict)
    whole: set[int] = field(default_factory=set)
    # These columns may also be zero, outside their bounds.
    semicontinuous: set[int] = field(default_factory=set)
    # The name of the vector that each of RHS, RANGES and BOUNDS uses, in capitals.
    vectors: dict[str, str] = field(default_factory=dict)
    remarks: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class TimeStages:
    names: Register
    # From 0.
    of_rows: Ints
    of_columns: Ints


def read_core(lines: Iterable[MpsLine], file: str) -> Core:
    core, section, objective, is_whole = Core(), "", "", False
    for line in lines:
        words, first = line.words, line.words[0].upper()
        if line.is_flush and first in _BEYOND_LINEAR:
            raise line.error(f"{first} is not supported.", "Only linear models can be solved.")
        # A vector of right-hand sides is often itself called RHS.
        if line.is_flush and first in _SECTIONS and (len(words) < 3 or first == "NAME"):
            section, words = first, words[1:]
            if section not in ("OBJSENSE", "OBJNAME") or not words:
                continue
        if section == "OBJSENSE":
            core.is_maximised = words[0].upper().startswith("MAX")
        elif section == "OBJNAME":
            objective = words[0]
        elif section == "ROWS":
            _read_row(core, line, objective)
        elif section == "COLUMNS" and len(words) > 2 and words[1].strip("'").upper() == "MARKER":
            is_whole = "INTORG" in words[2].upper()
        elif section == "COLUMNS":
            _read_column(core, line, is_whole=is_whole)
        elif section in ("RHS", "RANGES"):
            line.expect((2, 3, 4, 5), "a vector’s name, then one or two pairs of a row and a value")
            if len(words) % 2 == 0 or _is_in_use(core, section, words[0], line):
                for row, value in pairs(line, words[len(words) % 2 :], core.rows, may_be_infinite=True):
                    (core.right_sides if section == "RHS" else core.ranges)[row] = value
        elif section == "BOUNDS":
            _read_bound(core, line)
        else:
            raise line.error(f"{words[0]} is not a section of an MPS file.", "Start with NAME, then ROWS.")
    if not len(core.columns):
        raise refusal(f"{file} has no columns.", "Choose an MPS file with ROWS and COLUMNS.")
    return core


def pairs(line: MpsLine, words: list[str], rows: Register, *, may_be_infinite: bool = False) -> list[tuple[int, float]]:
    return [
        (rows.require(name, line), line.figure(value, may_be_infinite=may_be_infinite))
        for name, value in zip(words[::2], words[1::2], strict=True)
    ]


def _read_row(core: Core, line: MpsLine, objective: str) -> None:
    line.expect((2,), "N, L, G or E, then a name")
    sense, name = line.words[0].upper(), line.words[1]
    if sense not in ("N", "L", "G", "E"):
        raise line.error(f"{sense} is not a kind of row.", "Use N, L, G or E.")
    if name in core.rows.exact:
        raise line.error(f"The row {name} is listed twice.")
    row = core.rows.add(name)
    core.senses.append(sense)
    if sense == "N" and (core.objective < 0 or name == objective):
        core.objective = row


def _read_column(core: Core, line: MpsLine, *, is_whole: bool) -> None:
    line.expect((3, 5), "a column, then one or two pairs of a row and a value")
    name = line.words[0]
    column = core.columns.exact[name] if name in core.columns.exact else core.columns.add(name)
    if is_whole:
        core.whole.add(column)
    for row, value in pairs(line, line.words[1:], core.rows):
        if (row, column) in core.entries:
            raise line.error(f"{name} already has a value in the row {core.rows.names[row]}.", "Delete one of them.")
        core.entries[row, column] = value


def _read_bound(core: Core, line: MpsLine) -> None:
    line.expect((2, 3, 4), "a kind of bound, a vector’s name, a column and a value")
    kind, *words = line.words
    if (kind := kind.upper()) not in BOUND_KINDS:
        raise line.error(f"{kind} is not a kind of bound.", f"Use one of {', '.join(BOUND_KINDS)}.")
    has_value = kind not in _WITHOUT_VALUE or len(words) == 3
    has_value |= len(words) == 2 and core.columns.find(words[1]) is None and number_in(words[1]) is not None
    if has_value and len(words) == 1:
        raise line.error(f"The bound {kind} needs a value.")
    value = line.figure(words.pop(), may_be_infinite=True) if has_value else 0.0
    if len(words) == 2 and not _is_in_use(core, "BOUNDS", words[0], line):
        return
    column = core.columns.require(words[-1], line)
    if kind in ("UP", "UI") and value < 0 and column not in core.lower:
        core.lower[column] = -math.inf
        message = f"{words[-1]} has a negative upper bound, so it was given no lower bound."
        core.remarks.append(line.finding(Severity.WARNING, message, "State the lower bound to be sure."))
    if kind in ("SC", "SI"):
        if not 0 < value < math.inf:
            raise line.error("A semi-continuous column needs a finite upper bound above 0.")
        core.semicontinuous.add(column)
    lower = {"LO": value, "LI": value, "FX": value, "FR": -math.inf, "MI": -math.inf, "BV": 0.0}
    upper = dict.fromkeys(("UP", "UI", "FX", "SC", "SI"), value) | {"FR": math.inf, "PL": math.inf, "BV": 1.0}
    for bounds, given in ((core.lower, lower), (core.upper, upper)):
        if kind in given:
            bounds[column] = given[kind]
    if kind in ("UI", "LI", "BV", "SI"):
        core.whole.add(column)


def _is_in_use(core: Core, section: str, name: str, line: MpsLine) -> bool:
    """A file may hold several vectors, of which the first counts."""
    if core.vectors.setdefault(section, name.upper()) == name.upper():
        return True
    message = f"The {section} vector {name} is not used, since only the first one counts."
    if all(remark.message != message for remark in core.remarks):
        core.remarks.append(line.finding(Severity.WARNING, message, "Give all its lines one name, if they belong."))
    return False


def one_stage(core: Core) -> TimeStages:
    names = Register("period")
    names.add("1")
    return TimeStages(names, np.zeros(len(core.rows), dtype=int), np.zeros(len(core.columns), dtype=int))


def read_time(lines: Iterable[MpsLine], core: Core, file: str) -> TimeStages:
    stages, section = (
        TimeStages(Register("period"), *(np.zeros(len(each), dtype=int) for each in (core.rows, core.columns))),
        "",
    )
    last_column = -1
    for line in lines:
        words = line.words
        if line.is_flush and words[0].upper() in ("TIME", "NAME", "PERIODS", "ROWS", "COLUMNS"):
            section = words[0].upper()
        elif section in ("ROWS", "COLUMNS"):
            line.expect((2,), "a name and its period")
            names, of = (core.rows, stages.of_rows) if section == "ROWS" else (core.columns, stages.of_columns)
            of[names.require(words[0], line)] = stages.names.require(words[1], line)
        elif section == "PERIODS":
            line.expect((1, 3), "a period’s first column, its first row, and its name")
            if stages.names.find(words[-1]) is not None:
                raise line.error(f"The period {words[-1]} is listed twice.")
            stage = stages.names.add(words[-1])
            if len(words) == 3:
                column, row = core.columns.require(words[0], line), core.rows.require(words[1], line)
                if column <= last_column:
                    raise line.error(f"{words[0]} does not come after the previous period’s first column.")
                stages.of_columns[column:], stages.of_rows[row:], last_column = stage, stage, column
        else:
            raise line.error(f"{words[0]} is not a section of a time file.", "Start with TIME, then PERIODS.")
    if not len(stages.names):
        raise refusal(f"{file} lists no periods.", "Add a PERIODS section.")
    return stages
