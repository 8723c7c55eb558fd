"""The sheets, columns and settings that both families have."""

import math
from dataclasses import replace

from planner.study.schema import Field, Kind, Sheet, extensions

COORDINATES = (
    Field("Latitude", Kind.NUMBER, "Degrees north, for the map.", lowest=-90, highest=90),
    Field("Longitude", Kind.NUMBER, "Degrees east, for the map.", lowest=-180, highest=180),
    Field("City", Kind.NAME, "Gives the coordinates where those are blank.", blank_means="the place’s own name"),
    Field("Country", Kind.NAME, "The city’s country, by name or code.", blank_means="any"),
)
COST = Field("Cost", Kind.NUMBER, "The cost of moving one unit.", required=True)
COSTS = Sheet(
    "Costs",
    "Lane costs as a matrix, in place of Lanes: origins down the first column, and destinations across "
    "the header. A blank cell means no lane.",
    (),
    open_ended=True,
)
COST_PER_KM = Field(
    "Cost per km",
    Kind.NUMBER,
    "With no lanes listed, every pair of places gets one at this cost per unit and great-circle kilometre.",
    blank_means="lanes are listed",
)
DEMAND_FACTOR = Field("Demand factor", Kind.NUMBER, "Multiplies every demand.", is_extension=True)
PRODUCT = Field("Product", Kind.NAME, "A product.", required=True, noun="product")
EACH_PRODUCT = replace(PRODUCT, required=False, blank_means="each product")

PRODUCTS = Sheet(
    "Products",
    "What is moved; without it there is one product. Demands and stocks are then in units of each product, and the "
    "capacities and costs of places and lanes in volume.",
    (
        replace(PRODUCT, help="The name of the product."),
        Field("Volume", Kind.NUMBER, "The room that one unit takes.", default=1.0, lowest=1e-9),
    ),
    is_extension=True,
)


def lanes_sheet(origins: tuple[str, ...], destinations: tuple[str, ...], *further: Field) -> Sheet:
    """A name that fits two kinds of place is taken for the earlier kind."""
    ends = (
        Field(name, Kind.NAME, f"A {' or '.join(nouns)}.", required=True, noun=nouns[0], other_nouns=nouns[1:])
        for name, nouns in (("From", origins), ("To", destinations))
    )
    return Sheet("Lanes", "The routes that can be used. A pair that is not listed has none.", (*ends, COST, *further))


def lane_capacity(meaning: str) -> Field:
    return Field("Capacity", Kind.NUMBER, meaning, default=math.inf, blank_means="unlimited", is_extension=True)


def stores(meaning: str) -> tuple[Field, ...]:
    """For a place that holds nothing unless it is given room."""
    return extensions(
        Field("Storage", Kind.NUMBER, meaning, default=0.0),
        Field("Holding cost", Kind.NUMBER, "The cost per unit in stock at the end of each period.", default=0.0),
    )


def product_demand(noun: str, *per_unit: Field) -> Sheet:
    """A blank figure is the place’s own, except for a stock."""
    inherited = (
        replace(each, default=None, blank_means="0" if each.name.endswith("stock") else f"the {noun}’s")
        for each in per_unit
    )
    return Sheet(
        "Product demand",
        f"What each {noun} needs of each product, in place of its Demand. A pair that is not listed has none.",
        (
            Field(noun.capitalize(), Kind.NAME, f"A {noun}.", required=True, noun=noun),
            PRODUCT,
            Field("Demand", Kind.NUMBER, "How many units it needs per period.", required=True),
            Field("Period", Kind.NAME, "The period that this row is for.", blank_means="each period", noun="period"),
            *(replace(each, is_extension=False) for each in inherited),
        ),
        is_relation=True,
        is_extension=True,
    )


def product_supply(noun: str) -> Sheet:
    return Sheet(
        "Product supply",
        f"What each {noun} can make. With this sheet, only the pairs that it lists can be made.",
        (
            Field(noun.capitalize(), Kind.NAME, f"A {noun}.", required=True, noun=noun),
            EACH_PRODUCT,
            Field(
                "Capacity",
                Kind.NUMBER,
                "The most units of it to make per period, scaled by Available.",
                default=math.inf,
                blank_means="unlimited",
            ),
            Field("Unit cost", Kind.NUMBER, f"The cost of making one, on top of the {noun}’s own.", default=0.0),
        ),
        is_relation=True,
        is_extension=True,
    )
