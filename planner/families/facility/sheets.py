"""The facility family's sheets and settings."""

import math

from planner.families.family import outage_setting
from planner.families.network import COORDINATES, COST_PER_KM, COSTS, lanes_sheet
from planner.study.schema import Field, Kind, Sheet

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
    ),
    required=True,
)

DEMAND = Field("Demand", Kind.NUMBER, "How much the customer needs.", required=True)
PRICE = Field("Price", Kind.NUMBER, "The revenue per unit delivered.", default=0.0)
AVAILABLE = Field("Available", Kind.NUMBER, "The share of capacity that can be used.", highest=1.0)
LANE_COST_FACTOR = Field("Lane cost factor", Kind.NUMBER, "Multiplies every lane's cost.")

CUSTOMERS = Sheet(
    "Customers",
    "The places with demand.",
    (
        Field("Customer", Kind.NAME, "The name of the customer.", required=True, noun="customer"),
        DEMAND,
        Field("Shortage cost", Kind.NUMBER, "The cost per unit not delivered.", blank_means="must be served"),
        PRICE,
        *COORDINATES,
    ),
    required=True,
)

LANES = lanes_sheet(
    "site", "customer", Field("Usage", Kind.NUMBER, "The site's capacity that one unit takes.", default=1.0)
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

SHEETS = (SITES, CUSTOMERS, LANES, COSTS, ZONES, INDUCED)

SETTINGS = (
    Field("Min sites", Kind.WHOLE, "The fewest sites to open.", default=0.0),
    Field("Max sites", Kind.WHOLE, "The most sites to open.", default=math.inf, blank_means="unlimited"),
    Field(
        "Investment limit",
        Kind.NUMBER,
        "The most to spend on fixed costs, capacity and protection.",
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
)
