"""The power family's sheets and settings."""

import math

from planner.families.family import outage_setting
from planner.study.schema import LARGEST_NUMBER, Field, Kind, Sheet

MARGINAL_COST = Field("Marginal cost", Kind.NUMBER, "The cost per MWh.", required=True, lowest=-LARGEST_NUMBER)
AVAILABLE = Field("Available", Kind.NUMBER, "The share of Min and Max output that applies.", highest=1.0)
DEMAND = Field("Demand", Kind.NUMBER, "The load, in MW.", required=True)
WIND = Field("Wind", Kind.NUMBER, "The wind power on offer, in MW.", default=0.0)
SOLAR = Field("Solar", Kind.NUMBER, "The solar power on offer, in MW.", default=0.0)

GENERATORS = Sheet(
    "Generators",
    "The units that can run. Outputs, costs and ramps are per unit.",
    (
        Field("Generator", Kind.NAME, "The name of the generator.", required=True, noun="generator"),
        Field("Units", Kind.WHOLE, "How many identical units it has.", default=1.0),
        Field("Min output", Kind.NUMBER, "The least a running unit produces, in MW.", default=0.0),
        Field("Max output", Kind.NUMBER, "The most a unit produces, in MW.", required=True),
        Field("No-load cost", Kind.NUMBER, "The cost per hour of a running unit.", default=0.0),
        MARGINAL_COST,
        Field("Start cost", Kind.NUMBER, "The cost of starting a unit.", default=0.0),
        Field("Initially on", Kind.WHOLE, "How many units run before the first period.", default=0.0),
        Field(
            "Initial output",
            Kind.NUMBER,
            "Their total output then, in MW.",
            blank_means="no ramp limit into the first period",
        ),
        Field(
            "Hours in state",
            Kind.NUMBER,
            "How long the units have been on, or off.",
            default=math.inf,
            blank_means="long",
        ),
        Field("Min up", Kind.NUMBER, "The fewest hours a unit runs once started.", default=0.0),
        Field("Min down", Kind.NUMBER, "The fewest hours a unit rests once stopped.", default=0.0),
        Field(
            "Ramp", Kind.NUMBER, "The most output changes, in MW per hour.", default=math.inf, blank_means="unlimited"
        ),
        Field("Fast start", Kind.YES_NO, "It can be started once the period's values are known.", default=False),
    ),
    required=True,
)

PERIODS = Sheet(
    "Periods",
    "The periods in order. Add a column such as Available: Unit 3 to give that value in each period.",
    (
        Field("Period", Kind.NAME, "The name of the period.", required=True, noun="period"),
        Field("Hours", Kind.NUMBER, "Its length.", default=1.0, lowest=0.001),
        DEMAND,
        WIND,
        SOLAR,
    ),
    required=True,
    open_ended=True,
)

SHEETS = (GENERATORS, PERIODS)

SETTINGS = (
    outage_setting("generator"),
    Field("Reserve", Kind.NUMBER, "Running capacity beyond the load, as a share of it.", default=0.0, highest=1.0),
    Field("Shortage cost", Kind.NUMBER, "The cost per MWh of load shed.", blank_means="must be served"),
)
