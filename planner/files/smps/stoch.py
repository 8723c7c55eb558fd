"""The stochastic file: scenarios, independent entries and blocks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from planner.files.smps.core import BOUND_KINDS, Core, TimeStages, pairs
from planner.files.smps.lines import MpsLine, Register, number_in

_CONTINUOUS = {"NORMAL": "normal", "UNIFORM": "uniform", "LOGNORM": "lognormal"}
_CHANGES = ("REPLACE", "ADD", "MULTIPLY")


class RandomPart(Enum):
    ENTRY = auto()
    RIGHT_SIDE = auto()
    RANGE = auto()
    LOWER = auto()
    UPPER = auto()


class Coefficient(NamedTuple):
    """A number of the core that can be random."""

    part: RandomPart
    row: int = -1
    column: int = -1


@dataclass
class Outcome:
    line: MpsLine
    name: str
    probability: float
    # When it becomes known, or for a scenario when it parts from its parent. None where the file does not say.
    stage: int | None
    parent: int | None = None
    values: dict[Coefficient, float] = field(default_factory=dict)
    lines: dict[Coefficient, MpsLine] = field(default_factory=dict)


@dataclass(frozen=True)
class Continuous:
    line: MpsLine
    stage: int | None
    # As the columns Distribution, Mean, Std dev, Low and High.
    cells: tuple[str, float, float | None, float | None, float | None]


@dataclass
class Stoch:
    scenarios: list[Outcome] = field(default_factory=list)
    # Independent of one another, by a block's name or an entry's spot.
    events: dict[object, list[Outcome]] = field(default_factory=dict)
    continuous: dict[Coefficient, Continuous] = field(default_factory=dict)


def value_in_core(core: Core, spot: Coefficient) -> float:
    match spot.part:
        case RandomPart.ENTRY:
            return core.entries.get((spot.row, spot.column), 0.0)
        case RandomPart.RIGHT_SIDE:
            return core.right_sides.get(spot.row, 0.0)
        case RandomPart.RANGE:
            return core.ranges.get(spot.row, 0.0)
        case RandomPart.LOWER:
            return core.lower.get(spot.column, 0.0)
    return core.upper.get(spot.column, math.inf)


class StochReader:
    def __init__(self, core: Core, stages: TimeStages) -> None:
        self._core, self._stages = core, stages
        self._stoch, self._scenarios = Stoch(), Register("scenario")
        self._section = self._distribution = self._change = ""
        self._outcome: Outcome | None = None

    def read(self, lines: Iterable[MpsLine]) -> Stoch:
        for line in lines:
            first = line.words[0].upper()
            if line.is_flush and first in ("SCENARIOS", "INDEP", "BLOCKS"):
                self._begin(line)
            elif line.is_flush and first in ("NODES", "DISTRIB", "CHANCE", "ICC", "SIMPLE", "ROBUST", "PLINQUAD"):
                raise line.error(f"The section {first} is not supported.", "Use SCENARIOS, INDEP or BLOCKS.")
            elif not self._section:
                if first not in ("STOCH", "NAME"):
                    raise line.error(
                        f"{first} is not a section of a stochastic file.", "Use SCENARIOS, INDEP or BLOCKS."
                    )
            elif self._section == "INDEP":
                self._read_independent(line)
            elif first == "SC" and self._section == "SCENARIOS" and self._heads(line):
                self._begin_scenario(line)
            elif first == "BL" and self._section == "BLOCKS" and self._heads(line):
                self._begin_block(line)
            elif self._outcome is None:
                raise line.error("This value belongs to no scenario or block.", "Put an SC or BL line before it.")
            else:
                self._set(self._outcome, line, line.words)
        return self._stoch

    def _heads(self, line: MpsLine) -> bool:
        """A column may itself be called SC or BL."""
        return (
            len(line.words) < 2
            or self._core.columns.find(line.words[0]) is None
            or self._core.rows.find(line.words[1]) is None
        )

    def _begin(self, line: MpsLine) -> None:
        self._section, *options = (word.upper() for word in line.words)
        self._change = next((word for word in options if word in _CHANGES), "REPLACE")
        self._distribution, self._outcome = next((word for word in options if word not in _CHANGES), "DISCRETE"), None
        if self._distribution not in ("DISCRETE", *(_CONTINUOUS if self._section == "INDEP" else ())):
            remedy = "Use DISCRETE, or with INDEP also NORMAL, UNIFORM or LOGNORM."
            raise line.error(f"{self._section} {self._distribution} is not supported.", remedy)
        stoch = self._stoch
        if (stoch.events or stoch.continuous) if self._section == "SCENARIOS" else stoch.scenarios:
            raise line.error("SCENARIOS cannot be mixed with INDEP or BLOCKS.", "Keep one or the other.")

    def _begin_scenario(self, line: MpsLine) -> None:
        line.expect((4, 5), "SC, a name, its parent or ROOT, its probability, and the period in which it branches")
        _, name, parent, probability, *period = line.words
        if name in self._scenarios.exact:
            raise line.error(f"The scenario {name} is listed twice.")
        is_first = parent.strip("'\"").upper() == "ROOT" and parent not in self._scenarios.exact
        self._outcome = Outcome(line, name, _probability(line, probability), self._stage(line, period))
        self._outcome.parent = None if is_first else self._scenarios.require(parent.strip("'\""), line)
        self._scenarios.add(name)
        self._stoch.scenarios.append(self._outcome)

    def _begin_block(self, line: MpsLine) -> None:
        line.expect((3, 4), "BL, a name, its period, and the outcome’s probability")
        _, name, *period, probability = line.words
        self._outcome = Outcome(line, name, _probability(line, probability), self._stage(line, period))
        self._stoch.events.setdefault(name.upper(), []).append(self._outcome)

    def _read_independent(self, line: MpsLine) -> None:
        size = 3 + self._is_bound(line.words)
        line.expect((size + 1, size + 2), "a column, a row, a value, its period, and a probability")
        words, (*period, last) = line.words[:size], line.words[size:]
        if self._distribution == "DISCRETE":
            outcome = Outcome(line, " ".join(words[:-1]), _probability(line, last), self._stage(line, period))
            self._set(outcome, line, words)
            self._stoch.events.setdefault(tuple(outcome.values), []).append(outcome)
            return
        (spot, first), *others = self._values(line, words)
        second, shape = line.figure(last), _CONTINUOUS[self._distribution]
        if others or self._change != "REPLACE" or spot in self._stoch.continuous:
            raise line.error("A continuous distribution can only replace one number, once.")
        if second < (first if shape == "uniform" else 0):
            raise line.error("The upper end is below the lower." if shape == "uniform" else "The variance is negative.")
        cells: tuple[str, float, float | None, float | None, float | None]
        if shape == "uniform":
            cells = shape, (first + second) / 2, None, first, second
        elif shape == "normal":
            cells = shape, first, math.sqrt(second), None, None
        elif first + second > 27:
            raise line.error(
                "This distribution is too large to compute with.", "Give the logarithm’s mean and variance."
            )
        else:
            mean = math.exp(first + second / 2)
            cells = shape, mean, mean * math.sqrt(math.expm1(second)), None, None
        self._stoch.continuous[spot] = Continuous(line, self._stage(line, period), cells)

    def _stage(self, line: MpsLine, period: list[str]) -> int | None:
        return self._stages.names.require(period[0], line) if period else None

    def _is_bound(self, words: list[str]) -> bool:
        return (
            words[0].upper() in BOUND_KINDS
            and len(words) > 3
            and number_in(words[3]) is not None
            and (self._core.columns.find(words[2]) is not None and self._core.rows.find(words[1]) is None)
        )

    def _set(self, outcome: Outcome, line: MpsLine, words: list[str]) -> None:
        for spot, value in self._values(line, words):
            if self._change != "REPLACE":
                base = value_in_core(self._core, spot)
                if math.isinf(base):
                    raise line.error(f"The core has no finite number here to {self._change.lower()}.")
                value = base + value if self._change == "ADD" else base * value
            outcome.values[spot], outcome.lines[spot] = value, line

    def _values(self, line: MpsLine, words: list[str]) -> list[tuple[Coefficient, float]]:
        core = self._core
        if self._is_bound(words):
            kind, column = words[0].upper(), core.columns.require(words[2], line)
            parts = {
                "UP": [RandomPart.UPPER],
                "UI": [RandomPart.UPPER],
                "LO": [RandomPart.LOWER],
                "LI": [RandomPart.LOWER],
            }
            if kind not in (*parts, "FX"):
                raise line.error(f"A bound of the kind {kind} cannot be random.", "Use UP, LO or FX.")
            return [
                (Coefficient(part, -1, column), line.figure(words[3]))
                for part in parts.get(kind, (RandomPart.LOWER, RandomPart.UPPER))
            ]
        if len(words) not in (3, 5):
            line.expect((3, 5), "a column or RHS, then one or two pairs of a row and a value")
        name, part, column = words[0].upper(), RandomPart.RIGHT_SIDE, -1
        if words[0] in core.columns.exact or name not in (*core.vectors.values(), "RHS", "RANGES"):
            # With no RHS vector in the core, nothing says what the file calls it.
            if "RHS" in core.vectors or not name.startswith(("RHS", "RIGHT")) or core.columns.find(name) is not None:
                part, column = RandomPart.ENTRY, core.columns.require(words[0], line)
        elif name != core.vectors.get("RHS") and name in ("RANGES", core.vectors.get("RANGES")):
            part = RandomPart.RANGE
        return [(Coefficient(part, row, column), value) for row, value in pairs(line, words[1:], core.rows)]


def _probability(line: MpsLine, word: str) -> float:
    if not 0 <= (probability := line.figure(word)) <= 1:
        raise line.error(f"The probability {word} is not between 0 and 1.")
    return probability
