"""The sheets of a general linear model."""

from planner.study.schema import LARGEST_NUMBER, Field, Kind, Sheet

MOST_STAGES = 200


def _figure(name: str, meaning: str, blank_means: str = "", default: float | None = None) -> Field:
    return Field(name, Kind.NUMBER, meaning, default=default, blank_means=blank_means, lowest=-LARGEST_NUMBER)


INPUT = _figure("Input", "The value of an input.")

VARIABLES = Sheet(
    "Variables",
    "What is decided. Stage 1 is today, and each later stage knows the inputs up to its own.",
    (
        Field("Variable", Kind.NAME, "Its name.", required=True, noun="variable"),
        Field("Stage", Kind.WHOLE, "When it is decided.", default=1.0, lowest=1, highest=MOST_STAGES),
        _figure("Cost", "What one unit adds to the objective.", default=0.0),
        _figure("Lower", "The least it can be.", "no limit"),
        _figure("Upper", "The most it can be.", "no limit"),
        Field("Whole", Kind.YES_NO, "Whether it is a whole number.", default=False),
    ),
    required=True,
)
CONSTRAINTS = Sheet(
    "Constraints",
    "The limits on each sum of terms.",
    (
        Field("Constraint", Kind.NAME, "Its name.", required=True, noun="constraint"),
        _figure("Lower", "The least that its terms can add up to.", "no limit"),
        _figure("Upper", "The most that its terms can add up to.", "no limit"),
    ),
)
TERMS = Sheet(
    "Terms",
    "What the constraints and the objective add up: a coefficient, times a variable, times an input.",
    (
        Field("Constraint", Kind.NAME, "Where the term belongs.", blank_means="the objective", noun="constraint"),
        Field("Variable", Kind.NAME, "The variable that it multiplies.", blank_means="none", noun="variable"),
        Field("Coefficient", Kind.NUMBER, "The number.", required=True, lowest=-LARGEST_NUMBER),
        Field("Input", Kind.NAME, "The input that it multiplies.", blank_means="none", noun="input"),
    ),
)
INPUTS = Sheet(
    "Inputs",
    "The figures that may be uncertain. In scenarios and trees, a period is a stage.",
    (
        Field("Input", Kind.NAME, "Its name.", required=True, noun="input"),
        Field("Stage", Kind.WHOLE, "When it becomes known.", default=2.0, lowest=2, highest=MOST_STAGES),
        Field("Value", Kind.NUMBER, "Its base value.", required=True, lowest=-LARGEST_NUMBER),
    ),
)

SHEETS = (VARIABLES, CONSTRAINTS, TERMS, INPUTS)
SETTINGS = (Field("Maximise", Kind.YES_NO, "Whether the objective is a profit.", default=False),)
