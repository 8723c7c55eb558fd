"""The transportation family's sheets and settings."""

import math
from dataclasses import replace

from planner.families.family import outage_setting
from planner.families.network.sheets import (
    COORDINATES,
    COST_PER_KM,
    COSTS,
    EACH_PRODUCT,
    PRODUCTS,
    lane_capacity,
    lanes_sheet,
    product_demand,
    product_supply,
    stores,
)
from planner.families.periods import PERIODS
from planner.study.schema import Field, Kind, Sheet, extensions

CAPACITY = Field("Capacity", Kind.NUMBER, "The most to use per period.", default=math.inf, blank_means="unlimited")
MINIMUM = Field("Minimum", Kind.NUMBER, "The least to use per period.", default=0.0)
AVAILABLE = Field("Available", Kind.NUMBER, "The share of Capacity and Minimum that applies.", highest=1.0)
DEMAND = Field("Demand", Kind.NUMBER, "How much it needs per period.", required=True)
SPOT_PRICE = Field("Spot price", Kind.NUMBER, "The cost per unit bought at short notice.", blank_means="no spot market")
UNIT_COST = Field("Unit cost", Kind.NUMBER, "The cost per unit used from it.", default=0.0, is_extension=True)
BACKLOG_COST = Field(
    "Backlog cost",
    Kind.NUMBER,
    "The cost per unit and period of demand that waits. None may be left after the last period.",
    blank_means="demand cannot wait",
    is_extension=True,
)
_STOCKS = (
    Field("Initial stock", Kind.NUMBER, "What it holds before the first period.", default=0.0),
    Field("Closing stock", Kind.NUMBER, "The least it must hold after the last period.", default=0.0),
)
_VEHICLE = Field(
    "Vehicle capacity",
    Kind.NUMBER,
    "The load of one vehicle. With it, only whole vehicles are booked and used.",
    blank_means="any quantity",
    lowest=1e-6,
)
_FEE = Field(
    "Cancellation fee",
    Kind.NUMBER,
    "The share of the lane cost paid for what is booked but not used.",
    default=1.0,
    highest=1.0,
)

SUPPLIERS = Sheet(
    "Suppliers",
    "The plants that can deliver.",
    (
        Field("Supplier", Kind.NAME, "The name of the plant.", required=True, noun="supplier"),
        CAPACITY,
        MINIMUM,
        Field("Group", Kind.NAME, "Its company, for the limits in Contracts.", blank_means="none", noun="group"),
        *COORDINATES,
        UNIT_COST,
    ),
    required=True,
)

HUBS = Sheet(
    "Hubs",
    "Places that goods pass through. They start empty, and ship only what they have received.",
    (
        Field("Hub", Kind.NAME, "A name that no supplier or destination has.", required=True, noun="hub"),
        Field(
            "Throughput", Kind.NUMBER, "The most that can leave per period.", default=math.inf, blank_means="unlimited"
        ),
        Field("Handling cost", Kind.NUMBER, "The cost per unit that leaves.", default=0.0),
        *(replace(each, is_extension=False) for each in stores("The most it can hold.")),
        *COORDINATES,
    ),
    is_extension=True,
)

CARRIERS = Sheet(
    "Carriers",
    "Limits on the volume that one carrier moves per period, over all its lanes.",
    (Field("Carrier", Kind.NAME, "A carrier named in Lanes.", required=True, noun="carrier"), MINIMUM, CAPACITY),
    is_extension=True,
)

ARRIVALS = Sheet(
    "Arrivals",
    "Goods that are already on their way, and paid for.",
    (
        Field("To", Kind.NAME, "A destination or hub.", required=True, noun="destination", other_nouns=("hub",)),
        Field("Period", Kind.NAME, "When they arrive.", required=True, noun="period"),
        Field("Quantity", Kind.NUMBER, "How many units.", required=True),
        replace(EACH_PRODUCT, blank_means="the only product"),
    ),
    is_extension=True,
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
        *_STOCKS,
        Field("Storage", Kind.NUMBER, "The most it can hold.", default=math.inf, blank_means="unlimited"),
        Field("Holding cost", Kind.NUMBER, "The cost per unit in stock at the end of each period.", default=0.0),
        Field(
            "Unloading", Kind.NUMBER, "The most to book into it per period.", default=math.inf, blank_means="unlimited"
        ),
        *COORDINATES,
        BACKLOG_COST,
    ),
    required=True,
)

LANES = lanes_sheet(
    ("supplier", "hub", "destination"),
    ("destination", "hub"),
    lane_capacity("The most to book per period."),
    *extensions(
        Field("Carrier", Kind.NAME, "Tells apart lanes between the same places.", blank_means="none", noun="carrier"),
        Field("Lead time", Kind.WHOLE, "How many periods after leaving the goods arrive.", default=0.0),
        *(replace(each, default=None, blank_means="the setting") for each in (_VEHICLE, _FEE)),
    ),
)

PRODUCT_DEMAND = product_demand("destination", SPOT_PRICE, BACKLOG_COST, *_STOCKS)
PRODUCT_SUPPLY = product_supply("supplier")

SHEETS = (
    *(SUPPLIERS, DESTINATIONS, HUBS, LANES, COSTS, CARRIERS),
    *(PRODUCTS, PRODUCT_DEMAND, PRODUCT_SUPPLY, PERIODS, ARRIVALS, CONTRACTS),
)

SETTINGS = (
    outage_setting("supplier"),
    _VEHICLE,
    _FEE,
    Field("Spot in whole vehicles", Kind.YES_NO, "Spot purchases also come in whole vehicles.", default=False),
    COST_PER_KM,
    Field(
        "Part loads",
        Kind.YES_NO,
        "A vehicle may leave partly full, at the cost of a full one.",
        default=False,
        is_extension=True,
    ),
)
