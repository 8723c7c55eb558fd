"""The power family's sheets and settings."""

import math
from dataclasses import replace

from planner.families.family import outage_setting
from planner.families.network.sheets import COORDINATES
from planner.study.schema import LARGEST_NUMBER, Field, Kind, Sheet, extensions

MARGINAL_COST = Field("Marginal cost", Kind.NUMBER, "The cost per MWh.", required=True, lowest=-LARGEST_NUMBER)
AVAILABLE = Field("Available", Kind.NUMBER, "The share of Min and Max output that applies.", highest=1.0)
DEMAND = Field("Demand", Kind.NUMBER, "The load, in MW.", required=True)
WIND = Field("Wind", Kind.NUMBER, "The wind power on offer, in MW.", default=0.0)
SOLAR = Field("Solar", Kind.NUMBER, "The solar power on offer, in MW.", default=0.0)
SPINNING_RESERVE, HEAT_RATE, _BUS = extensions(
    Field("Spinning reserve", Kind.NUMBER, "The spare MW that running units and stores must hold.", default=0.0),
    Field("Heat rate", Kind.NUMBER, "The fuel burnt per MWh. Marginal cost may then be blank.", default=0.0),
    Field("Bus", Kind.NAME, "Where it is connected.", blank_means="the only one", noun="bus"),
)
FUEL_PRICE, INFLOW, OUTPUT, LEAST_OUTPUT, PRICE, REAL_TIME_PRICE = (
    Field("Fuel price", Kind.NUMBER, "The cost per unit of fuel.", required=True, lowest=-LARGEST_NUMBER),
    Field("Inflow", Kind.NUMBER, "What flows in by itself, in MW.", default=0.0),
    Field("Output", Kind.NUMBER, "The MW on offer.", default=0.0),
    Field("Least output", Kind.NUMBER, "The MW that cannot be curtailed.", default=0.0),
    Field("Price", Kind.NUMBER, "Per MWh, day ahead.", blank_means="no day-ahead trade", lowest=-LARGEST_NUMBER),
    Field("Real-time price", Kind.NUMBER, "Per MWh.", blank_means="no real-time trade", lowest=-LARGEST_NUMBER),
)
_GENERATOR = Field("Generator", Kind.NAME, "A generator.", required=True, noun="generator")

GENERATORS = Sheet(
    "Generators",
    "The units that can run. Outputs, costs and ramps are per unit.",
    (
        Field("Generator", Kind.NAME, "The name of the generator.", required=True, noun="generator"),
        Field("Units", Kind.WHOLE, "How many identical units it has.", default=1.0),
        Field("Min output", Kind.NUMBER, "The least a running unit produces, in MW.", default=0.0),
        Field("Max output", Kind.NUMBER, "The most a unit produces, in MW.", required=True),
        Field("No-load cost", Kind.NUMBER, "The cost per hour of a running unit.", default=0.0, lowest=-LARGEST_NUMBER),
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
        _BUS,
        *extensions(
            Field("Must run", Kind.YES_NO, "All its units are always on.", default=False),
            Field("Ramp up", Kind.NUMBER, "The most output rises, in MW per hour.", blank_means="Ramp"),
            Field("Ramp down", Kind.NUMBER, "The most output falls, in MW per hour.", blank_means="Ramp"),
            Field("Start output", Kind.NUMBER, "The most in the period of a start.", blank_means="its ramp or minimum"),
            Field(
                "Stop output", Kind.NUMBER, "The most in the period before a stop.", blank_means="its ramp or minimum"
            ),
            Field("Fuel", Kind.NAME, "What it burns.", blank_means="none", noun="fuel"),
        ),
        HEAT_RATE,
        Field(
            "Energy limit",
            Kind.NUMBER,
            "The most MWh over all periods, for all its units.",
            default=math.inf,
            blank_means="none",
            is_extension=True,
        ),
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
        SPINNING_RESERVE,
    ),
    required=True,
    open_ended=True,
)

FUELS = Sheet(
    "Fuels",
    "What generators burn. Energy costs Marginal cost + Heat rate × the fuel’s price.",
    (Field("Fuel", Kind.NAME, "The name of the fuel.", required=True, noun="fuel"), replace(FUEL_PRICE, name="Price")),
    is_extension=True,
)

COST_CURVES = Sheet(
    "Cost curves",
    "The cost of a unit’s output above Min output, in rows that rise in cost and end at Max output.",
    (
        _GENERATOR,
        Field("Up to", Kind.NUMBER, "The MW per unit at which this row ends.", required=True),
        replace(MARGINAL_COST, required=False, default=0.0),
        replace(HEAT_RATE, help="The fuel burnt per MWh.", is_extension=False),
    ),
    is_relation=True,
    is_extension=True,
)

START_COSTS = Sheet(
    "Start costs",
    "What a start costs once a unit has cooled, in place of Start cost, in rows that rise.",
    (
        _GENERATOR,
        Field("Hours off", Kind.NUMBER, "From this long after its stop.", required=True),
        Field("Cost", Kind.NUMBER, "The cost of starting then.", required=True),
    ),
    is_relation=True,
    is_extension=True,
)

STORAGE = Sheet(
    "Storage",
    "Batteries and pumped stores. A reservoir is a store with an Inflow and a Charge of 0.",
    (
        Field("Store", Kind.NAME, "The name of the store.", required=True, noun="store"),
        Field("Energy", Kind.NUMBER, "The most it holds, in MWh.", required=True),
        Field("Discharge", Kind.NUMBER, "The most it gives, in MW.", required=True),
        Field("Charge", Kind.NUMBER, "The most it takes, in MW.", blank_means="Discharge"),
        Field("Efficiency", Kind.NUMBER, "The share of what it takes that it gives back.", default=1.0, highest=1.0),
        Field("Min level", Kind.NUMBER, "The least it holds, in MWh.", default=0.0),
        Field("Initial level", Kind.NUMBER, "What it holds before the first period.", blank_means="Min level"),
        Field("Final level", Kind.NUMBER, "The least it holds after the last period.", blank_means="Initial level"),
        Field("Wear cost", Kind.NUMBER, "The cost per MWh discharged.", default=0.0),
        INFLOW,
        _BUS,
    ),
    is_extension=True,
)

RENEWABLES = Sheet(
    "Renewables",
    "Plants whose output is free, and can be curtailed. Give it in Periods, in columns such as Output: Ridge.",
    (Field("Plant", Kind.NAME, "The name of the plant.", required=True, noun="plant"), OUTPUT, LEAST_OUTPUT, _BUS),
    is_extension=True,
)

MARKETS = Sheet(
    "Markets",
    "Where power is bought and sold. Give prices by period in columns of Periods, such as Price: Exchange.",
    (
        Field("Market", Kind.NAME, "The name of the market.", required=True, noun="market"),
        Field("Buy limit", Kind.NUMBER, "The most to buy, in MW.", default=0.0),
        Field("Sell limit", Kind.NUMBER, "The most to sell, in MW.", default=0.0),
        PRICE,
        REAL_TIME_PRICE,
        Field("Spread", Kind.NUMBER, "The cost per MWh of trading in real time, either way.", default=0.0),
        _BUS,
    ),
    is_extension=True,
)

BUSES = Sheet(
    "Buses",
    "The nodes of the network; without it there is one. Demand, Wind and Solar in Periods are spread by Load share.",
    (
        Field("Bus", Kind.NAME, "The name of the bus.", required=True, noun="bus"),
        Field("Load share", Kind.NUMBER, "Its part of the system’s load, in any unit.", default=0.0, is_share=True),
        Field("Demand", Kind.NUMBER, "Its own load on top of that, in MW.", default=0.0),
        *COORDINATES[:2],
    ),
    is_extension=True,
)

LINES = Sheet(
    "Lines",
    "The connections between buses.",
    (
        *(Field(end, Kind.NAME, "A bus.", required=True, noun="bus") for end in ("From", "To")),
        Field("Limit", Kind.NUMBER, "The most it carries either way, in MW.", required=True),
        Field(
            "Reactance",
            Kind.NUMBER,
            "In any one unit. Flow divides among parallel paths in inverse proportion to it.",
            blank_means="its flow is chosen freely",
            lowest=-LARGEST_NUMBER,
        ),
    ),
    is_extension=True,
)

# Periods comes last, since its columns name the items of the others.
SHEETS = (GENERATORS, FUELS, COST_CURVES, START_COSTS, STORAGE, RENEWABLES, MARKETS, BUSES, LINES, PERIODS)

SETTINGS = (
    outage_setting("generator"),
    Field("Reserve", Kind.NUMBER, "Running capacity beyond the load, as a share of it.", default=0.0, highest=1.0),
    Field("Shortage cost", Kind.NUMBER, "The cost per MWh of load shed.", blank_means="must be served"),
    *extensions(
        Field(
            "Surplus",
            Kind.CHOICE,
            "Whether more power than is needed may be thrown away.",
            blank_means="spilled, but forbidden with Markets",
            choices=("spilled", "forbidden"),
        ),
        Field(
            "Reserve shortfall cost",
            Kind.NUMBER,
            "The cost per MW and hour of Spinning reserve that is not held.",
            blank_means="must be held",
        ),
        Field(
            "Ramp rules",
            Kind.CHOICE,
            "With pglib-uc, ramps apply at starts and stops too, and Stop output includes spinning reserve.",
            default="usual",
            choices=("usual", "pglib-uc"),
        ),
    ),
)
