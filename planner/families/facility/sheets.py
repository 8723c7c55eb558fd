"""The facility family's sheets and settings."""

import math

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
        Field("Protection cost", Kind.NUMBER, "The cost of making it safe from outages.", supported=False),
        Field("Temporary capacity", Kind.NUMBER, "Capacity that can be rented later.", supported=False),
        Field("Temporary cost", Kind.NUMBER, "The cost of renting it.", supported=False),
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

SHEETS = (SITES, CUSTOMERS, LANES, COSTS, ZONES)

SETTINGS = (
    Field("Min sites", Kind.WHOLE, "The fewest sites to open.", default=0.0),
    Field("Max sites", Kind.WHOLE, "The most sites to open.", default=math.inf, blank_means="unlimited"),
    Field(
        "Investment limit",
        Kind.NUMBER,
        "The most to spend on fixed costs and capacity.",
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
    Field("Site outages", Kind.WHOLE, "The robust plan withstands this many sites failing at once.", default=0.0),
)
