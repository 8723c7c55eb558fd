"""What is wrong with the input, where it is, and what to do about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from enum import StrEnum

from planner.study.wording import counted

_LONG_RUN = 8


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True)
class Place:
    """A position in a study's table, for jumping to it."""

    table: str
    row: int | None = None
    column: int | None = None
    # The table is then a sheet of the planner's own workbook.
    is_in_workbook: bool = False


@dataclass(frozen=True)
class Finding:
    """One thing the planner should know about the input. Only an error prevents solving."""

    severity: Severity
    message: str
    remedy: str = ""
    sheet: str = ""
    cell: str = ""
    value: str = ""
    place: Place | None = field(default=None, repr=False)
    # The same finding in other cells.
    repeats: tuple["Finding", ...] = field(default=(), repr=False)
    # The remedies that the window can apply at a click.
    _offers: tuple[str, ...] = field(default=(), repr=False)

    @property
    def where(self) -> str:
        return f"{self.sheet} {self.cell}".strip() + (f" and {counted(len(self.repeats))} more" if self.repeats else "")

    def __str__(self) -> str:
        where = " ".join(part for part in (self.where, self.value and f'("{self.value}")') if part)
        return f"{self.severity}: {where + ': ' if where else ''}{self.message} {self.remedy}".rstrip()


class InputError(ValueError):
    """The input cannot be used. `findings` holds every reason."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))

    @property
    def advice(self) -> str:
        """For where the place is plain from the context."""
        return " ".join(f"{finding.message} {finding.remedy}" for finding in self.findings)


def refusal(message: str, remedy: str) -> InputError:
    return InputError([Finding(Severity.ERROR, message, remedy)])


def collapsed(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Errors first. Findings that differ only in their row become one, and so do long runs that share a remedy."""
    runs: dict[object, list[Finding]] = {}
    for each in dict.fromkeys(findings):
        is_in_row = each.place is not None and each.place.row is not None
        is_in_grid = each.place is not None and (each.place.is_in_workbook or each.place.table == "Costs")
        column = each.place.column if each.place and is_in_row and not is_in_grid else None
        runs.setdefault((each.severity, each.sheet, column, each.remedy, is_in_row or each.message), []).append(each)
    groups: dict[object, list[Finding]] = {}
    for key, run in runs.items():
        for each in run:
            groups.setdefault((key, each.message if len(run) < _LONG_RUN else ""), []).append(each)
    firsts = (replace(first, repeats=tuple(others)) for first, *others in groups.values())
    return tuple(sorted(firsts, key=lambda finding: list(Severity).index(finding.severity)))


def has_errors(findings: Iterable[Finding]) -> bool:
    return any(finding.severity is Severity.ERROR for finding in findings)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A suggestion that ends in a space, ready to open a remedy, or nothing."""
    spellings = {candidate.casefold(): candidate for candidate in known}
    close = get_close_matches(name.casefold(), spellings, n=1, cutoff=0.7)
    return f"Did you mean {spellings[close[0]]}? " if close else ""
