"""The description of sheets and settings that drives reading, checks, templates and docs."""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache

# Beyond this, a double cannot hold a cost and its cents, and the solver's tolerances mean nothing.
LARGEST_NUMBER = 1e12


class Kind(Enum):
    NAME = "text"
    NUMBER = "number"
    WHOLE = "whole number"
    YES_NO = "yes or no"
    CHOICE = "choice"


@dataclass(frozen=True)
class Field:
    """A column of a sheet, or one setting.

    An extension goes beyond the simple models. Templates leave it out, only its own name finds it, and a study that
    uses it needs format 2.
    """

    name: str
    kind: Kind
    help: str
    required: bool = False
    default: float | str | bool | None = None
    blank_means: str = ""
    lowest: float = 0.0
    highest: float = LARGEST_NUMBER
    choices: tuple[str, ...] = ()
    # It may be written as a percentage, although it can pass 1.
    is_share: bool = False
    # The kind of item that it names, such as "site", so that a new name can be followed.
    noun: str = ""
    # What else it may name, where no item of an earlier kind has the name.
    other_nouns: tuple[str, ...] = ()
    is_extension: bool = False

    @property
    def when_blank(self) -> str:
        if self.blank_means or self.default is None:
            return self.blank_means
        if isinstance(self.default, bool):
            return "yes" if self.default else "no"
        return f"{self.default:g}" if isinstance(self.default, float) else self.default

    @property
    def explanation(self) -> str:
        if self.required:
            return f"{self.help} Required."
        return f"{self.help} Blank: {self.when_blank}." if self.when_blank else self.help


@dataclass(frozen=True)
class Sheet:
    name: str
    help: str
    fields: tuple[Field, ...]
    required: bool = False
    # Further columns are named by the planner: uncertain quantities, or the places of a matrix.
    open_ended: bool = False
    # Its rows pair up items that other sheets list.
    is_relation: bool = False
    is_extension: bool = False

    @property
    def defines(self) -> str:
        """The kind of item that its first column introduces, if it is a list of them."""
        first = self.fields[0] if self.fields else None
        return (
            first.noun if first and not self.is_relation and first.required and first.noun == first.name.lower() else ""
        )

    def field(self, header: str) -> Field | None:
        return next((field for field in self.fields if loose(field.name) == loose(header)), None)

    @property
    def usual_columns(self) -> tuple[str, ...]:
        """Those that a new sheet starts with."""
        return tuple(field.name for field in self.fields if not field.is_extension)

    def with_optional(self, name: str) -> "Sheet":
        fields = (replace(each, required=False) if each.name == name else each for each in self.fields)
        return replace(self, fields=tuple(fields))


def extensions(*fields: Field) -> tuple[Field, ...]:
    return tuple(replace(field, is_extension=True) for field in fields)


@lru_cache(maxsize=65_536)
def loose(label: str) -> str:
    """Our own names, reduced so that case, spacing and hyphens do not matter."""
    return re.sub(r"[\W_]+", "", fold(label))


@lru_cache(maxsize=65_536)
def fold(name: str) -> str:
    """A planner's name, reduced so that case and spacing do not matter."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


SETTINGS = Sheet(
    "Settings",
    "Choices that apply to the whole problem, one a row.",
    (Field("Setting", Kind.NAME, "The name of the setting.", required=True), Field("Value", Kind.NAME, "Its value.")),
)

COMMON_SETTINGS = (
    Field("Currency", Kind.NAME, "Shown with every cost, such as EUR.", default=""),
    Field("Unit", Kind.NAME, "Shown with every quantity, such as pallets.", default=""),
    Field(
        "Risk weight",
        Kind.NUMBER,
        "How much the stochastic plan cares for bad cases (1) rather than the average (0).",
        default=0.0,
        highest=1.0,
    ),
    Field(
        "Risk level",
        Kind.NUMBER,
        "Where bad cases begin: at 0.9 they are the costliest 10% of futures.",
        default=0.9,
        highest=0.999999,
    ),
)
