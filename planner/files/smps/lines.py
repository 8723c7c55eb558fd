"""The lines of an MPS-like file, as real files have them: tabs, mixed line ends, comments and stray bytes."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from planner.files.formats import read_bytes
from planner.study.findings import Finding, InputError, Severity, did_you_mean
from planner.study.schema import LARGEST_NUMBER

# From here on, a bound means "none".
_INFINITE = 1e20
_STRAY = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ufeff]")
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))


@dataclass(frozen=True, slots=True)
class MpsLine:
    file: str
    number: int
    words: list[str]
    # It starts in the first column.
    is_flush: bool

    def finding(self, severity: Severity, message: str, remedy: str) -> Finding:
        return Finding(severity, message, remedy, self.file, f"line {self.number}")

    def error(self, message: str, remedy: str = "Correct the line.") -> InputError:
        return InputError([self.finding(Severity.ERROR, message, remedy)])

    def expect(self, counts: tuple[int, ...], form: str) -> None:
        if len(self.words) not in counts:
            raise self.error(f"The line has {len(self.words)} fields, which does not fit here.", f"Write {form}.")

    def figure(self, word: str, *, may_be_infinite: bool = False) -> float:
        value = number_in(word)
        if value is None:
            raise self.error(f"{word} is not a number.")
        if abs(value) >= _INFINITE and may_be_infinite:
            return math.copysign(math.inf, value)
        if abs(value) > LARGEST_NUMBER:
            raise self.error(f"{word} is too large to compute with.", "Scale the model, or write 1e30 for no bound.")
        return value


def number_in(word: str) -> float | None:
    try:
        value = float(word)
    except ValueError:
        # Fortran writes 1.5D+02.
        return float(re.sub("[dD]", "e", word)) if re.fullmatch(r"[+-]?[\d.]*\d\.?[dD][+-]?\d+", word) else None
    return None if math.isnan(value) or "_" in word else value


def has_its_end(path: Path) -> bool:
    return bool(re.search(r"[\r\n]\s*ENDATA\b", _text_of(path), re.IGNORECASE))


def _text_of(path: Path) -> str:
    content = read_bytes(path)
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    return _STRAY.sub("", text)


def lines_of(path: Path, *, is_fixed: bool = False) -> Iterator[MpsLine]:
    """Up to ENDATA, if there is one. Only in fixed format can a name hold a space."""
    for number, line in enumerate(re.split("\r\n|\r|\n", _text_of(path)), start=1):
        words, is_flush = line.split(), not line[:1].isspace()
        if not words or line.startswith("*"):
            continue
        if words[0].upper() == "ENDATA" and len(words) == 1:
            return
        if is_fixed and not is_flush:
            words = [word for start, end in _FIXED_FIELDS if (word := line[start:end].strip())]
        yield MpsLine(path.name, number, words, is_flush)


class Register:
    """Names in order. A name is found as written, or else in any case where that leaves no doubt."""

    def __init__(self, noun: str) -> None:
        self.names: list[str] = []
        self.exact: dict[str, int] = {}
        self._noun = noun
        self._folded: dict[str, int | None] = {}

    def __len__(self) -> int:
        return len(self.names)

    def add(self, name: str) -> int:
        position = self.exact[name] = len(self.names)
        self._folded[name.upper()] = None if name.upper() in self._folded else position
        self.names.append(name)
        return position

    def find(self, name: str) -> int | None:
        return self.exact[name] if name in self.exact else self._folded.get(name.upper())

    def require(self, name: str, line: MpsLine) -> int:
        if (position := self.find(name)) is None:
            remedy = f"{did_you_mean(name, self.names[:20_000])}Correct the name."
            raise line.error(f"There is no {self._noun} called {name}.", remedy)
        return position
