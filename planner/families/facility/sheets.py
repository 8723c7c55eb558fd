"""The facility family's sheets and settings."""

import math
from dataclasses import replace

from planner.families.family import outage_setting
from planner.families.network.sheets import (
    COORDINATES,
    COST,
    COST_PER_KM,
    COSTS,
    EACH_PRODUCT,
    PRODUCT,
    PRODUCTS,
    lane_capacity,
    lanes_sheet,
    product_demand,
    product_supply,
    stores,
)
from planner.families.periods import PERIODS as _PERIODS
from planner.study.schema import Field, Kind, Sheet, extensions

UNIT_COST = Field("Unit cost", Kind.NUMBER, "The cost per unit of its load.", default=0.0, is_extension=True)
_OPENING = (
    Field("Opening cost", Kind.NUMBER, "The cost of going from closed to open.", default=0.0),
    Field("Closing cost", Kind.NUMBER, "The cost of going from open to closed.", default=0.0),
    Field("Initially open", Kind.YES_NO, "It is open before the first period.", default=False),
)

SITES = Sheet(
    "Sites",
    "The places that could serve customers. Fixed costs and demands must refer to the same span of time, "
    "such as one year.",
    (
        Field("Site", Kind.NAME, "The name of the site.", required=True, noun="site"),
        Field("Fixed cost", Kind.NUMBER, "The cost of having it open, over the span of the demand.", default=0.0),
        Field("Capacity", Kind.NUMBER, "The most it can handle.", default=math.inf, blank_means="unlimited"),
        Field(
            "Capacity cost",
            Kind.NUMBER,
            "The cost per unit of capacity built. With it, the plan chooses the size, up to Capacity.",
            blank_means="the size is given",
        ),
        Field(
            "Status",
            Kind.CHOICE,
            "Forces the site open or closed.",
            default="free",
            blank_means="the plan chooses",
            choices=("open", "closed", "free"),
        ),
        Field("Zone", Kind.NAME, "Its zone, for the minimums in Zones.", blank_means="none", noun="zone"),
        Field("Overflow cost", Kind.NUMBER, "The cost per unit of load beyond capacity.", blank_means="no overflow"),
        Field(
            "Congestion cost",
            Kind.NUMBER,
            "The cost of waiting and crowding at full Capacity. It grows with the square of the load.",
            default=0.0,
        ),
        Field(
            "Protection cost",
            Kind.NUMBER,
            "The cost of protecting it now, so that it stays wholly available whatever happens.",
            blank_means="it cannot be protected",
        ),
        Field(
            "Temporary capacity",
            Kind.NUMBER,
            "Capacity that can be rented there once the future is known, even if the site is closed or down.",
            blank_means="none",
        ),
        Field(
            "Temporary cost", Kind.NUMBER, "The cost of renting all of it. It cannot be rented in part.", default=0.0
        ),
        *COORDINATES,
        UNIT_COST,
        *extensions(
            Field("Minimum load", Kind.NUMBER, "The least it must ship while open, scaled by Available.", default=0.0),
            *_OPENING,
        ),
        *stores("The most it can hold from one period to the next."),
    ),
    required=True,
)

SIZES = Sheet(
    "Sizes",
    "The sizes that a site can have, in place of its own Capacity and costs. One is open at a time, unless the "
    "setting Combine sizes is yes.",
    (
        Field("Site", Kind.NAME, "A site.", required=True, noun="site"),
        Field("Size", Kind.NAME, "The name of the size, such as Large.", required=True),
        Field("Capacity", Kind.NUMBER, "The most it can handle.", required=True),
        Field("Fixed cost", Kind.NUMBER, "The cost of having it open, in each period.", default=0.0),
        Field("Unit cost", Kind.NUMBER, "The cost per unit of its load.", blank_means="the site’s"),
        *_OPENING,
    ),
    is_relation=True,
    is_extension=True,
)

DEMAND = Field("Demand", Kind.NUMBER, "How much the customer needs.", required=True)
PRICE = Field("Price", Kind.NUMBER, "The revenue per unit delivered.", default=0.0)
AVAILABLE = Field("Available", Kind.NUMBER, "The share of capacity that can be used.", highest=1.0)
SHORTAGE_COST = Field("Shortage cost", Kind.NUMBER, "The cost per unit not delivered.", blank_means="must be served")
LANE_COST_FACTOR = Field("Lane cost factor", Kind.NUMBER, "Multiplies every lane's cost.")

CUSTOMERS = Sheet(
    "Customers",
    "The places with demand.",
    (
        Field("Customer", Kind.NAME, "The name of the customer.", required=True, noun="customer"),
        DEMAND,
        SHORTAGE_COST,
        PRICE,
        *COORDINATES,
    ),
    required=True,
)

_OF_A_LANE = (
    Field("Usage", Kind.NUMBER, "The site's capacity that one unit takes.", default=1.0),
    lane_capacity("The most it can carry per period."),
    *extensions(
        Field("Mode", Kind.NAME, "Tells apart lanes between the same places, such as Rail.", blank_means="none"),
        replace(EACH_PRODUCT, help="The one product that it carries, at its Cost per unit of that product."),
        Field("Distance", Kind.NUMBER, "Its length in km.", blank_means="the great circle"),
    ),
)
LANES = lanes_sheet(("site",), ("customer", "site"), *_OF_A_LANE)
TRANSFERS = Sheet(
    "Transfers",
    "Lanes from one site to another. Without Product supply, a site that one leads to ships only what it receives.",
    (
        *lanes_sheet(("site",), ("site",)).fields[:2],
        replace(COST, required=False, blank_means="by Transfer cost per km"),
        *_OF_A_LANE,
    ),
    is_extension=True,
)

ZONES = Sheet(
    "Zones",
    "The fewest sites to open in each zone.",
    (
        Field("Zone", Kind.NAME, "A zone named in Sites.", required=True, noun="zone"),
        Field("Min sites", Kind.WHOLE, "The fewest open sites.", required=True),
    ),
)

INDUCED = Sheet(
    "Induced demand",
    "Demand that an open site draws, as a share of the customer’s own. The robust plan allows for any share from Low "
    "to High, and the others take the middle.",
    (
        Field("Site", Kind.NAME, "The site that draws it, if it is open.", required=True, noun="site"),
        Field("Customer", Kind.NAME, "Whose demand it raises.", required=True, noun="customer"),
        Field("Low", Kind.NUMBER, "The least share, such as 0.05 or 5%.", required=True, is_share=True),
        Field("High", Kind.NUMBER, "The greatest share.", required=True, is_share=True),
    ),
    is_relation=True,
)
INDUCED_SHARE = Field("Induced share", Kind.NUMBER, "The share of a customer’s base demand that an open site adds.")

PRODUCT_DEMAND, PRODUCT_SUPPLY = product_demand("customer", SHORTAGE_COST, PRICE), product_supply("site")
PERIODS = replace(_PERIODS, is_extension=True)

COMPONENTS = Sheet(
    "Components",
    "What goes into a product, at the site that makes it.",
    (
        replace(PRODUCT, help="The product that is made."),
        Field("Component", Kind.NAME, "Another product.", required=True, noun="product"),
        Field("Quantity", Kind.NUMBER, "How much of it one unit uses.", required=True),
    ),
    is_relation=True,
    is_extension=True,
)

SHEETS = (
    *(SITES, CUSTOMERS, LANES, COSTS, TRANSFERS, SIZES),
    *(PRODUCTS, PRODUCT_DEMAND, PRODUCT_SUPPLY, COMPONENTS, PERIODS, ZONES, INDUCED),
)

SETTINGS = (
    Field("Min sites", Kind.WHOLE, "The fewest sites to open.", default=0.0),
    Field("Max sites", Kind.WHOLE, "The most sites to open.", default=math.inf, blank_means="unlimited"),
    Field(
        "Investment limit",
        Kind.NUMBER,
        "The most to spend in the first period on sites, capacity and protection.",
        default=math.inf,
        blank_means="unlimited",
    ),
    Field(
        "Single sourcing",
        Kind.YES_NO,
        "No customer's demand may be split, between sites or with shortage.",
        default=False,
    ),
    COST_PER_KM,
    outage_setting("site"),
    Field(
        "Induced budget",
        Kind.NUMBER,
        "The most by which the induced shares, all together, exceed their low ends.",
        default=math.inf,
        blank_means="no limit",
        is_share=True,
    ),
    *extensions(
        Field(
            "Outage demand factor",
            Kind.NUMBER,
            "What multiplies a customer’s demand while the site of the same name is down, whether it is open or not.",
            default=1.0,
        ),
        Field("Combine sizes", Kind.YES_NO, "Several sizes of one site may be open together.", default=False),
        Field(
            "Max distance",
            Kind.NUMBER,
            "The longest lane to a customer that may be used, in km.",
            default=math.inf,
            blank_means="no limit",
        ),
        Field(
            "Transfer cost per km",
            Kind.NUMBER,
            "The cost per unit and kilometre of a transfer whose Cost is blank.",
            blank_means="each has its Cost",
        ),
        Field(
            "Discount rate",
            Kind.NUMBER,
            "Each period’s costs count for this much less than those of the one before, such as 8%.",
            default=0.0,
            highest=1.0,
        ),
    ),
)
