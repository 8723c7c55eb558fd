"""The sheets and settings that describe uncertainty, the same for every family."""

from planner.study.schema import LARGEST_NUMBER, Field, Kind, Sheet

SCENARIOS = Sheet(
    "Scenarios",
    "Possible futures, a row per scenario and period. Add a column for each uncertain quantity; "
    "a blank cell keeps the base value.",
    (
        Field("Scenario", Kind.NAME, "The name of the future.", required=True, noun="scenario"),
        Field("Probability", Kind.NUMBER, "How likely it is.", blank_means="equally likely", highest=1.0),
        Field("Period", Kind.NAME, "The period of this row's values.", blank_means="every period", noun="period"),
    ),
    open_ended=True,
)

TREE = Sheet(
    "Tree",
    "Futures that unfold in steps, a row per node and period, in place of Scenarios. Reaching a node reveals "
    "its periods, so you commit for them one node earlier. Add a column for each uncertain quantity.",
    (
        Field("Node", Kind.NAME, "The name of the node.", required=True, noun="node"),
        Field("Parent", Kind.NAME, "The node before it.", blank_means="this is the root", noun="node"),
        Field(
            "Probability",
            Kind.NUMBER,
            "How likely it is, once its parent has happened.",
            blank_means="as likely as its siblings",
            highest=1.0,
        ),
        Field("Period", Kind.NAME, "A period that becomes known at this node.", blank_means="none", noun="period"),
    ),
    open_ended=True,
)

RANGES = Sheet(
    "Ranges",
    "How far values may stray from their base. The robust plan guards against all of it, within the budgets.",
    (
        Field("Quantity", Kind.NAME, "What is uncertain, such as Demand.", required=True),
        Field("Item", Kind.NAME, "Whose it is.", blank_means="every item"),
        Field("Period", Kind.NAME, "When.", blank_means="each period", noun="period"),
        Field("Low", Kind.NUMBER, "The least it can be.", blank_means="the base", lowest=-LARGEST_NUMBER),
        Field("High", Kind.NUMBER, "The most it can be.", blank_means="the base", lowest=-LARGEST_NUMBER),
        Field("Group", Kind.NAME, "The budgets it draws on, such as West; Coast.", blank_means="none"),
    ),
)

BUDGETS = Sheet(
    "Budgets",
    "Limits on how many ranges of one group go wrong at once.",
    (
        Field("Group", Kind.NAME, "A group named in Ranges.", required=True),
        Field("Budget", Kind.NUMBER, "How many may reach an end at once. Fractions count.", required=True),
    ),
)

LIMITS = Sheet(
    "Limits",
    "Your own limits on the ranges, which may depend on decisions. In each limit, the rows with a Quantity add up "
    "weighted deviations, and the rows without one add up the most that is allowed.",
    (
        Field("Limit", Kind.NAME, "The name of the limit.", required=True),
        Field("Quantity", Kind.NAME, "Whose deviation counts.", blank_means="the row adds to the allowance"),
        *RANGES.fields[1:3],
        Field(
            "Weight",
            Kind.NUMBER,
            "What a full deviation counts for, or what is allowed.",
            default=1.0,
            lowest=-LARGEST_NUMBER,
        ),
        Field("Decision", Kind.NAME, "A decision that multiplies the weight, such as Open: Lyon.", blank_means="none"),
    ),
)

HISTORY = Sheet(
    "History",
    "Past observations to make scenarios and ranges from, a row per date and period. Add a column for each "
    "quantity, such as Wind, and if you kept its forecasts, another called Forecast Wind.",
    (
        Field("Date", Kind.NAME, "The day, or whatever span the periods make up.", blank_means="numbered in order"),
        Field(
            "Period",
            Kind.NAME,
            "The period of this row's values.",
            blank_means="rows follow the periods' order",
            noun="period",
        ),
    ),
    open_ended=True,
)

DISTRIBUTIONS = Sheet(
    "Distributions",
    "Distributions to sample scenarios from.",
    (
        *RANGES.fields[:3],
        Field(
            "Distribution",
            Kind.CHOICE,
            "Its shape. Yes/no is High or Low, in the proportion that gives the Mean.",
            required=True,
            choices=("normal", "lognormal", "triangular", "uniform", "yes/no"),
        ),
        Field(
            "Mean",
            Kind.NUMBER,
            "The mean, before any cut at Low and High.",
            blank_means="the base, which for a triangle is the peak",
            lowest=-LARGEST_NUMBER,
        ),
        Field("Std dev", Kind.NUMBER, "The standard deviation, for normal and lognormal."),
        Field("Low", Kind.NUMBER, "The least it can be.", blank_means="no limit; 0 for yes/no", lowest=-LARGEST_NUMBER),
        Field(
            "High",
            Kind.NUMBER,
            "The most it can be.",
            blank_means="no limit; the base for yes/no",
            lowest=-LARGEST_NUMBER,
        ),
    ),
)

OUTCOMES = Sheet(
    "Outcomes",
    "Events with a few outcomes each, whose combinations are too many to list as scenarios. They are independent, "
    "unless Transitions links them.",
    (
        Field("Event", Kind.NAME, "The name of the event.", required=True),
        Field("Outcome", Kind.NAME, "Rows with the same name happen together.", blank_means="this row alone"),
        Field("Probability", Kind.NUMBER, "How likely the outcome is.", required=True, highest=1.0),
        *RANGES.fields[:3],
        Field("Value", Kind.NUMBER, "What it then is.", required=True, lowest=-LARGEST_NUMBER),
    ),
)

TRANSITIONS = Sheet(
    "Transitions",
    "Persistence, such as a wet month after a wet month: how likely each outcome is, given that of the event before. "
    "That is the latest event of an earlier period for the same quantity. These replace the probabilities in Outcomes.",
    (
        Field("Event", Kind.NAME, "An event in Outcomes.", blank_means="every event with these outcomes"),
        Field("After", Kind.NAME, "The outcome of the event before.", required=True),
        Field("Outcome", Kind.NAME, "The outcome that follows.", required=True),
        Field("Probability", Kind.NUMBER, "How likely it then is.", required=True, highest=1.0),
    ),
    is_extension=True,
)

REVEALED = Field(
    "Revealed",
    Kind.CHOICE,
    "When Distributions and Outcomes become known. Period by period, no decision sees a later period’s values.",
    default="at once",
    choices=("at once", "period by period"),
    is_extension=True,
)

UNCERTAINTY_SHEETS = (
    SCENARIOS,
    TREE,
    RANGES,
    BUDGETS,
    LIMITS,
    HISTORY,
    DISTRIBUTIONS,
    OUTCOMES,
    TRANSITIONS,
)

UNCERTAINTY_SETTINGS = (
    Field(
        "Budget",
        Kind.NUMBER,
        "How many ranges may reach an end at once. Fractions count.",
        blank_means="the square root of their number, rounded up",
    ),
    Field(
        "Set shape",
        Kind.CHOICE,
        "Whether Budget limits the sum of the deviations, or of their squares, which lets many stray a little.",
        default="budget",
        choices=("budget", "ellipsoid"),
    ),
    Field(
        "Worst-case weight",
        Kind.NUMBER,
        "The robust plan's weight on the worst case in the set. The rest goes to the base values.",
        default=1.0,
        highest=1.0,
    ),
    REVEALED,
    Field(
        "Sample size",
        Kind.WHOLE,
        "How many scenarios to draw from Distributions, Outcomes or Ranges where the workbook has none.",
        blank_means="30 to plan for, and up to 500 others to compare the plans on",
        lowest=2,
        highest=10_000,
    ),
    Field(
        "Held-out dates",
        Kind.WHOLE,
        "How many of History’s last dates to keep for the stress test, so that no scenario or range is made from them.",
        default=0.0,
    ),
    Field(
        "Probabilities",
        Kind.CHOICE,
        "What to do with the scenarios’ probabilities where rounding keeps them from adding up to 1.",
        default="rescaled",
        choices=("rescaled", "as written"),
    ),
)
