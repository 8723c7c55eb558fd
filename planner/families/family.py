"""What a family of problems offers to the rest of the program."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias

import numpy as np

from planner.families.pictures import Map, Picture
from planner.program.choices import Choice
from planner.program.formulation import Formulation
from planner.program.monitor import UNHURRIED, Monitor
from planner.program.staged import StagedProgram
from planner.study.arrays import Flags, Floats, Ints
from planner.study.findings import Finding
from planner.study.records import Settings
from planner.study.schema import COMMON_SETTINGS, LARGEST_NUMBER, SETTINGS, Field, Kind, Sheet
from planner.study.tables import Study
from planner.uncertainty.futures import Futures
from planner.uncertainty.sets import NOTHING_INDUCED, Induced, Outages
from planner.uncertainty.sheets.schema import UNCERTAINTY_SETTINGS, UNCERTAINTY_SHEETS
from planner.uncertainty.values import ValueSpace

# Arrays by name: the quantities of one future, or the blocks of one solution.
Named: TypeAlias = Mapping[str, Floats]

CURRENT_PLAN = Sheet(
    "Current plan",
    "Your own plan, to compare with the others. A decision that is not listed is taken as zero, or no.",
    (
        Field(
            "Decision",
            Kind.NAME,
            "Named as in the report, such as Open: Lyon, Capacity: Lyon, Book: Mill > Shop @ 1 or On: Steam @ 14.",
            required=True,
        ),
        Field("Value", Kind.NUMBER, "How much or how many, or yes or no.", required=True, lowest=-LARGEST_NUMBER),
    ),
)

SERVICE_LEVEL = Field(
    "Service level",
    Kind.NUMBER,
    "The share of futures, by probability, in which the stochastic plan must have no shortage at all, such as 95%.",
    default=0.0,
    blank_means="none",
    highest=1.0,
    is_extension=True,
)


@dataclass(frozen=True)
class Listing:
    """Rows of results under their headings. None is an empty cell."""

    title: str
    headings: tuple[str, ...]
    rows: Sequence[tuple[str | float | None, ...]]


Columns: TypeAlias = dict[str, Sequence[str | float] | Floats]


def listed(title: str, columns: Columns) -> Listing:
    return Listing(title, tuple(columns), list(zip(*columns.values(), strict=True)))


@dataclass(frozen=True)
class Totals:
    """A plan summed up as one amount per site, supplier or generator."""

    title: str
    names: tuple[str, ...]
    amounts: Floats
    unit: str = ""
    # How many of the last names only pass on what came from the others.
    onward: int = 0


@dataclass(frozen=True)
class SavedPlan:
    """The answer that a model came with."""

    # Today's.
    decisions: Mapping[str, float]
    # At the base values, with its later decisions as saved too.
    cost: float
    # The constraints that it does not meet.
    broken: tuple[str, ...]
    # Whether it stands beside the other plans, as the current one.
    is_compared: bool


@dataclass(frozen=True)
class Change:
    # To follow the word "by".
    text: str
    # By block, the columns that the text speaks of.
    columns: Mapping[str, Flags]


class Operations(Protocol):
    """What is done in one future under one plan."""

    def listings(self) -> list[Listing]: ...


class FamilyData(Protocol):
    """A family's checked data."""

    @property
    def space(self) -> ValueSpace: ...

    @property
    def outages(self) -> Outages: ...

    @property
    def induced(self) -> Induced: ...

    @property
    def saved_plan(self) -> SavedPlan | None: ...

    @property
    def size(self) -> int:
        """About how many decisions one future has, known without building it."""

    def program(self, uncertain: Ints, monitor: Monitor = UNHURRIED) -> StagedProgram:
        """The model, with symbols for the values of these numbers. It may raise StoppedError."""

    def choices(self) -> dict[str, Choice]: ...

    def operations(self, quantities: Named, solution: Named) -> Operations: ...

    def describe_change(self, old: Named, new: Named, unit: str) -> Change | None:
        """The most telling way in which one plan differs from another. Undecided columns are NaN."""

    def obstacle(self, quantities: Named, unit: str) -> str:
        """A sentence on why simple arithmetic rules out every plan in this future, or nothing."""

    def sizes(self) -> list[str]:
        """Short phrases, such as "8 sites"."""

    def commitment_totals(self, plan: Named, unit: str) -> Totals: ...

    def decision_units(self, unit: str) -> str:
        """A sentence that says what the numbers of a plan count."""


class Formulated:
    """The data of a family that writes its model in a `Formulation`."""

    space: ValueSpace

    @property
    def induced(self) -> Induced:
        return NOTHING_INDUCED

    @property
    def saved_plan(self) -> SavedPlan | None:
        return None

    @abstractmethod
    def formulate(self, future: Formulation) -> None:
        """Write the model of one future."""

    def program(self, uncertain: Ints, monitor: Monitor = UNHURRIED) -> StagedProgram:
        self.formulate(future := Formulation(self.space, uncertain, monitor))
        return future.program()

    def choices(self) -> dict[str, Choice]:
        self.formulate(future := Formulation(self.space, np.zeros(0, dtype=int)))
        return future.choices


Example: TypeAlias = Mapping[str, Sequence[Sequence[str | float | None]]]


@dataclass(frozen=True)
class Family:
    name: str
    question: str
    own_sheets: tuple[Sheet, ...]
    own_settings: tuple[Field, ...]
    # The quantities that may be uncertain, demand first, each with the kind of item that has it, if any.
    uncertain: tuple[tuple[Field, str], ...]
    read: Callable[[Study, Settings, list[Finding]], FamilyData]
    # What this family calls demand that its own means did not meet, which may depend on its data.
    shortage: str | Callable[[Any], str]
    # The unit of that shortage, where the family fixes it.
    unit: str
    # What to try when no plan is feasible.
    infeasibility_remedy: str
    # Of its data, and of its operations in a plan's colour. Each is also given the unit.
    pictures_of_data: Callable[[Any, Futures, str], Sequence[Picture]]
    pictures_at_work: Callable[[Any, str, str], Sequence[Picture]]
    # By the name of a sheet or column, with commas between them, from the most telling to the least.
    other_names: Mapping[str, str] = field(default_factory=dict, compare=False)
    # The rows of its template, by sheet.
    example: Example = field(default_factory=dict, compare=False)
    # It holds whatever model an analyst states, so it has no template, and no notion of shortage.
    is_general: bool = False
    # What is amiss between the data and the futures, once both are sound.
    review: Callable[[Any, Futures], list[Finding]] | None = None
    # What its plans take for granted, which limits the trust to put in their costs.
    caveats: Callable[[Any, Futures], list[str]] | None = None
    # Today's decisions as a map, from its data, the decisions, any operations, the plan's colour and the unit.
    map_of_plan: Callable[[Any, Mapping[str, float], Any, str, str], Map] | None = None
    # From a study and the operations of one of its futures, the study for the periods that follow.
    next_day: Callable[[Study, Any], Study] | None = None

    @property
    def sheets(self) -> tuple[Sheet, ...]:
        return (SETTINGS, *self.own_sheets, *UNCERTAINTY_SHEETS, CURRENT_PLAN)

    @property
    def main_sheets(self) -> tuple[Sheet, ...]:
        return tuple(sheet for sheet in self.own_sheets if sheet.required)

    @property
    def uncertain_headings(self) -> list[str]:
        return [f"{each.name}: <{noun}>" if noun else each.name for each, noun in self.uncertain]

    @property
    def settings(self) -> tuple[Field, ...]:
        service = () if self.is_general else (SERVICE_LEVEL,)
        return (problem_setting(), *COMMON_SETTINGS, *service, *self.own_settings, *UNCERTAINTY_SETTINGS)


FAMILIES: dict[str, Family] = {}
# Those that a planner starts from, with a template or a spreadsheet of their own.
PLANNING_FAMILIES: dict[str, Family] = {}


def register(family: Family) -> None:
    FAMILIES[family.name] = family
    if not family.is_general:
        PLANNING_FAMILIES[family.name] = family


def problem_setting() -> Field:
    return Field(
        "Problem", Kind.CHOICE, "The kind of problem.", blank_means="told from the sheets", choices=(*FAMILIES,)
    )


def outage_setting(noun: str) -> Field:
    meaning = f"The robust plan withstands this many {noun}s failing at once, each wholly and in every period."
    return Field(f"{noun.capitalize()} outages", Kind.WHOLE, meaning, default=0.0)


def with_unit(heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if unit else heading
