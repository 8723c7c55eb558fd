"""The transportation family's sheets and settings."""

import math

from planner.families.family import outage_setting
from planner.families.network import COORDINATES, COST_PER_KM, COSTS, lanes_sheet
from planner.study.schema import Field, Kind, Sheet

CAPACITY = Field("Capacity", Kind.NUMBER, "The most to use per period.", default=math.inf, blank_means="unlimited")
MINIMUM = Field("Minimum", Kind.NUMBER, "The least to use per period.", default=0.0)
AVAILABLE = Field("Available", Kind.NUMBER, "The share of Capacity and Minimum that applies.", highest=1.0)
DEMAND = Field("Demand", Kind.NUMBER, "How much it needs per period.", required=True)
SPOT_PRICE = Field("Spot price", Kind.NUMBER, "The cost per unit bought at short notice.", blank_means="no spot market")

SUPPLIERS = Sheet(
    "Suppliers",
    "The plants that can deliver.",
    (
        Field("Supplier", Kind.NAME, "The name of the plant.", required=True, noun="supplier"),
        CAPACITY,
        MINIMUM,
        Field("Group", Kind.NAME, "Its company, for the limits in Contracts.", blank_means="none", noun="group"),
        *COORDINATES,
    ),
    required=True,
)

CONTRACTS = Sheet(
    "Contracts",
    "Limits on the total used from all the plants of one company.",
    (Field("Group", Kind.NAME, "A group named in Suppliers.", required=True, noun="group"), MINIMUM, CAPACITY),
)

DESTINATIONS = Sheet(
    "Destinations",
    "The places with demand.",
    (
        Field("Destination", Kind.NAME, "The name of the place.", required=True, noun="destination"),
        DEMAND,
        SPOT_PRICE,
        Field("Initial stock", Kind.NUMBER, "What it holds before the first period.", default=0.0),
        Field("Closing stock", Kind.NUMBER, "The least it must hold after the last period.", default=0.0),
        Field("Storage", Kind.NUMBER, "The most it can hold.", default=math.inf, blank_means="unlimited"),
        Field("Holding cost", Kind.NUMBER, "The cost per unit in stock at the end of each period.", default=0.0),
        Field(
            "Unloading", Kind.NUMBER, "The most to book into it per period.", default=math.inf, blank_means="unlimited"
        ),
        *COORDINATES,
    ),
    required=True,
)

LANES = lanes_sheet("supplier", "destination")

PERIODS = Sheet(
    "Periods",
    "The periods in order; without it there is one. Add a column for any uncertain quantity, such as "
    "Demand: Lyon, to give its base value in each period.",
    (Field("Period", Kind.NAME, "The name of the period.", required=True, noun="period"),),
    open_ended=True,
)

SHEETS = (SUPPLIERS, DESTINATIONS, LANES, COSTS, PERIODS, CONTRACTS)

SETTINGS = (
    outage_setting("supplier"),
    Field(
        "Vehicle capacity",
        Kind.NUMBER,
        "The load of one vehicle. With it, only whole, full vehicles are booked and used.",
        blank_means="any quantity",
        lowest=1e-6,
    ),
    Field(
        "Cancellation fee",
        Kind.NUMBER,
        "The share of the lane cost paid for what is booked but not used.",
        default=1.0,
        highest=1.0,
    ),
    Field("Spot in whole vehicles", Kind.YES_NO, "Spot purchases also come in whole vehicles.", default=False),
    COST_PER_KM,
)
