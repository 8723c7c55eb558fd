"""What a planner adds to a Solver model."""

from planner.families.model.sheets import MOST_STAGES
from planner.study.schema import LARGEST_NUMBER, Field, Kind, Sheet


def _cells(meaning: str) -> Field:
    return Field("Cells", Kind.NAME, f"{meaning}, such as Plan!B11:D13 or a defined name.", required=True)


LATER = Sheet(
    "Later decisions",
    "The decision cells that wait for news. All others are decided today, which is stage 1.",
    (
        _cells("Decision cells"),
        Field("Stage", Kind.WHOLE, "When they are decided.", default=2.0, lowest=1, highest=MOST_STAGES),
    ),
)
UNCERTAIN = Sheet(
    "Uncertain cells",
    "The cells that the tree and set editors offer. A cell that a scenario or range names need not be listed.",
    (
        _cells("Cells that hold numbers"),
        Field(
            "Stage",
            Kind.WHOLE,
            "When they become known.",
            blank_means="the Period in which they are given values, or else 2",
            lowest=2,
            highest=MOST_STAGES,
        ),
    ),
)
SHORTFALLS = Sheet(
    "Shortfalls",
    "The constraints that may be missed, at a price.",
    (
        _cells("Either side of the constraints"),
        Field("Price", Kind.NUMBER, "What each unit by which one is missed costs.", required=True),
        Field("Excess price", Kind.NUMBER, "For an equation whose left side is the larger.", blank_means="the Price"),
    ),
)
CHANGED = Sheet(
    "Changed cells",
    "Numbers that count in place of the workbook’s.",
    (
        Field("Cell", Kind.NAME, "Such as Plan!B2.", required=True),
        Field("Value", Kind.NUMBER, "The number.", required=True, lowest=-LARGEST_NUMBER),
    ),
)
SHEETS = (LATER, UNCERTAIN, SHORTFALLS, CHANGED)

COMPARE_SAVED = Field(
    "Compare saved plan",
    Kind.YES_NO,
    "Whether the values in the decision cells are the current plan, where there is no Current plan sheet.",
    default=False,
)
WHOLE_NUMBERS = Field(
    "Whole numbers",
    Kind.YES_NO,
    "Whether Solver’s int and bin constraints count.",
    blank_means="as Solver’s option Ignore Integer Constraints says",
)
SETTINGS = (COMPARE_SAVED, WHOLE_NUMBERS)
