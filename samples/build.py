"""Write the sample workbooks and their catalogue: python -m samples.build

The places are real. The companies, costs and demands are invented.
"""

import json
import math
import random
from collections.abc import Callable, Sequence
from pathlib import Path

from planner.files.tidy import write_tidy_workbook
from planner.study.tables import Cell
from samples import coffee_roaster, networks, power_systems
from samples.sample import Rows, Sample


def distribution_centres() -> Sample:
    sites = [
        ("Antwerp", 410_000, 15_000, 51.22, 4.40),
        ("Kassel", 360_000, 14_000, 51.31, 9.48),
        ("Lyon", 330_000, 11_000, 45.76, 4.84),
        ("Verona", 300_000, 10_000, 45.44, 10.99),
        ("Zaragoza", 210_000, 7_000, 41.65, -0.89),
        ("Wrocław", 170_000, 6_000, 51.11, 17.03),
    ]
    markets = [
        ("Paris", 4_600, "West", 48.86, 2.35),
        ("Amsterdam", 2_400, "West", 52.37, 4.90),
        ("Bordeaux", 1_100, "West", 44.84, -0.58),
        ("Hamburg", 2_300, "East", 53.55, 9.99),
        ("Berlin", 2_800, "East", 52.52, 13.40),
        ("Munich", 2_500, "East", 48.14, 11.58),
        ("Vienna", 1_600, "East", 48.21, 16.37),
        ("Warsaw", 1_500, "East", 52.23, 21.01),
        ("Milan", 2_900, "South", 45.46, 9.19),
        ("Rome", 1_900, "South", 41.90, 12.50),
        ("Barcelona", 2_000, "South", 41.39, 2.17),
        ("Madrid", 2_400, "South", 40.42, -3.70),
    ]
    outlooks: list[tuple[str, float, float, float, float]] = [
        ("Recession", 0.10, 0.72, 0.70, 0.65),
        ("Slow year", 0.20, 0.88, 0.88, 0.85),
        ("As budgeted", 0.25, 1.00, 1.00, 1.00),
        ("Eastern growth", 0.12, 1.00, 1.40, 0.95),
        ("Southern growth", 0.12, 0.95, 1.00, 1.40),
        ("Rival withdraws", 0.08, 1.45, 1.10, 1.05),
        ("Strong year", 0.09, 1.20, 1.22, 1.20),
        ("Boom", 0.04, 1.35, 1.45, 1.40),
    ]

    def demands(factors: list[float]) -> list[Cell]:
        by_region = dict(zip(("West", "East", "South"), factors, strict=True))
        return [round(demand * by_region[region]) for _, demand, region, _, _ in markets]

    return Sample(
        "Distribution centres",
        "facility",
        "A furniture retailer picks its European warehouses before it knows how next year will sell.",
        {"Currency": "EUR", "Unit": "pallets", "Cost per km": 0.07, "Budget": 6},
        {
            "Sites": [("Site", "Fixed cost", "Capacity", "Latitude", "Longitude"), *sites],
            "Customers": [
                ("Customer", "Demand", "Shortage cost", "Latitude", "Longitude"),
                *((name, demand, 420, north, east) for name, demand, _, north, east in markets),
            ],
            "Scenarios": [
                ("Scenario", "Probability", *(f"Demand: {market[0]}" for market in markets)),
                *((name, chance, *demands(factors)) for name, chance, *factors in outlooks),
            ],
            "Ranges": [
                ("Quantity", "Item", "Low", "High"),
                *(("Demand", market[0], round(market[1] * 0.6), round(market[1] * 1.8)) for market in markets),
            ],
        },
    )


def relief_depots() -> Sample:
    depots = [
        ("San Antonio", 90_000, 29.42, -98.49),
        ("Baton Rouge", 60_000, 30.45, -91.19),
        ("Jackson", 80_000, 32.30, -90.18),
        ("Tallahassee", 65_000, 30.44, -84.28),
        ("Orlando", 85_000, 28.54, -81.38),
    ]
    coast = [
        ("Corpus Christi", 27.80, -97.40),
        ("Houston", 29.76, -95.37),
        ("New Orleans", 29.95, -90.07),
        ("Mobile", 30.69, -88.04),
        ("Tampa", 27.95, -82.46),
        ("Miami", 25.76, -80.19),
    ]
    seasons: Rows = [
        ("Quiet season", 0.30, 300, 900, 700, 300, 600, 700, None, None, None),
        ("Texas landfall", 0.18, 5_000, 11_000, 900, 300, 600, 700, None, None, None),
        ("Louisiana landfall", 0.16, 300, 2_000, 13_000, 3_500, 600, 700, 0.3, None, None),
        ("Panhandle landfall", 0.12, 300, 900, 1_500, 7_000, 2_000, 700, None, 0.4, None),
        ("Florida landfall", 0.18, 300, 900, 700, 300, 7_500, 9_500, None, None, 0.6),
        ("Two major storms", 0.06, 300, 2_000, 12_000, 3_000, 7_000, 8_000, 0, None, 0.6),
    ]
    exposed = ("Baton Rouge", "Tallahassee", "Orlando")
    return Sample(
        "Hurricane relief",
        "facility",
        "A charity stocks Gulf Coast depots before the season, though a storm can also wreck a depot.",
        {"Currency": "USD", "Unit": "kits", "Cost per km": 0.03},
        {
            "Sites": [
                ("Site", "Fixed cost", "Capacity", "Capacity cost", "Latitude", "Longitude"),
                *((name, cost, 14_000, 32, north, east) for name, cost, north, east in depots),
            ],
            "Customers": [
                ("Customer", "Demand", "Shortage cost", "Latitude", "Longitude"),
                *((name, 1_500, 190, north, east) for name, north, east in coast),
            ],
            "Scenarios": [
                (
                    "Scenario",
                    "Probability",
                    *(f"Demand: {town[0]}" for town in coast),
                    *(f"Available: {name}" for name in exposed),
                ),
                *seasons,
            ],
        },
    )


def road_salt() -> Sample:
    mines = [
        ("Winsford mine", 5_600, 53.19, -2.52),
        ("Boulby mine", 3_900, 54.55, -0.82),
        ("Immingham port", 4_500, 53.61, -0.21),
    ]
    barns = [
        ("Carlisle", 1_900, 54.89, -2.93),
        ("Leeds", 2_600, 53.80, -1.55),
        ("Stafford", 2_100, 52.81, -2.12),
        ("Peterborough", 1_300, 52.57, -0.24),
    ]
    costs = [(19, 13, 9, 18), (15, 12, 21, 22), (31, 20, 24, 21)]
    winters = [
        ("Very mild", 0.15, 0.45, 0.40, None),
        ("Mild", 0.25, 0.75, 0.70, None),
        ("Typical", 0.25, 1.00, 1.00, None),
        ("Snow in the north", 0.15, 1.55, 1.05, None),
        ("Cold throughout", 0.14, 1.40, 1.50, None),
        ("Big freeze", 0.06, 1.75, 1.85, 4_200),
    ]
    return Sample(
        "Road salt",
        "transportation",
        "A highways agency books salt lorries in autumn. Cancelling costs a fee, and spot salt costs far more.",
        {"Currency": "GBP", "Unit": "t", "Vehicle capacity": 28, "Cancellation fee": 0.45},
        {
            "Suppliers": [("Supplier", "Capacity", "Latitude", "Longitude"), *mines],
            "Destinations": [
                ("Destination", "Demand", "Spot price", "Initial stock", "Storage", "Latitude", "Longitude"),
                *((name, demand, 62, 200, 900, north, east) for name, demand, north, east in barns),
            ],
            "Costs": [
                ("From", *(barn[0] for barn in barns)),
                *((mine[0], *row) for mine, row in zip(mines, costs, strict=True)),
            ],
            "Scenarios": [
                ("Scenario", "Probability", *(f"Demand: {barn[0]}" for barn in barns), "Capacity: Winsford mine"),
                *(
                    (name, chance, *(round(barn[1] * (north if barn[2] > 53 else south), -1) for barn in barns), limit)
                    for name, chance, north, south, limit in winters
                ),
            ],
        },
    )


def wheat_by_barge() -> Sample:
    months = ("July", "August", "September")
    rivers = {"normal": (1.0, 1.0), "low": (0.45, 1.08)}
    nodes: list[Sequence[Cell]] = [("Today", *[None] * 7)]
    frontier = [("Today", "normal")]
    for month in months:
        reached = []
        for parent, before in frontier:
            for state, (barges, demand) in rivers.items():
                # Low water tends to last.
                chance_of_low = 0.65 if before == "low" else 0.3
                name = state.capitalize() if parent == "Today" else f"{parent}, {state}"
                chance = chance_of_low if state == "low" else round(1 - chance_of_low, 2)
                nodes.append(
                    (name, parent, chance, month, barges, barges, round(5_200 * demand), round(3_400 * demand))
                )
                reached.append((name, state))
        frontier = reached
    return Sample(
        "Wheat by barge",
        "transportation",
        "A miller books cheap barges or dearer trains a month ahead, while the Rhine may run low all summer.",
        {"Currency": "EUR", "Unit": "t", "Cancellation fee": 0.6},
        {
            "Suppliers": [
                ("Supplier", "Capacity", "Group"),
                ("Metz barges", 5_500, None),
                ("Strasbourg barges", 4_500, None),
                ("Châlons rail", 3_500, "Rail"),
                ("Magdeburg rail", 3_500, "Rail"),
            ],
            "Contracts": [("Group", "Capacity"), ("Rail", 5_500)],
            "Destinations": [
                ("Destination", "Demand", "Spot price", "Initial stock", "Closing stock", "Storage", "Holding cost"),
                ("Cologne mill", 5_200, 68, 600, 600, 2_000, 3),
                ("Mannheim mill", 3_400, 64, 400, 400, 1_200, 3),
            ],
            "Lanes": [
                ("From", "To", "Cost"),
                ("Metz barges", "Cologne mill", 13),
                ("Metz barges", "Mannheim mill", 16),
                ("Strasbourg barges", "Cologne mill", 15),
                ("Strasbourg barges", "Mannheim mill", 9),
                ("Châlons rail", "Cologne mill", 29),
                ("Châlons rail", "Mannheim mill", 27),
                ("Magdeburg rail", "Cologne mill", 31),
            ],
            "Periods": [("Period",), *((month,) for month in months)],
            "Tree": [
                (
                    *("Node", "Parent", "Probability", "Period"),
                    *("Available: Metz barges", "Available: Strasbourg barges"),
                    *("Demand: Cologne mill", "Demand: Mannheim mill"),
                ),
                *nodes,
            ],
        },
    )


GENERATOR_COLUMNS = (
    *("Generator", "Units", "Min output", "Max output", "No-load cost", "Marginal cost", "Start cost"),
    *("Initially on", "Min up", "Min down", "Fast start"),
)


def island_wind() -> Sample:
    hours = [f"{hour:02}:00" for hour in range(0, 24, 2)]
    demand = [188, 172, 176, 214, 262, 281, 286, 274, 283, 318, 309, 236]
    wind = [96, 102, 98, 90, 84, 80, 78, 82, 88, 92, 90, 86]
    solar = [0, 0, 0, 4, 26, 48, 55, 44, 20, 2, 0, 0]
    forecasts: list[tuple[str, float, Callable[[int], float]]] = [
        ("As forecast", 0.34, lambda hour: 1.0),
        ("Stronger trade winds", 0.26, lambda hour: 1.4),
        ("Front arrives early", 0.14, lambda hour: 1.0 + 0.5 * math.sin(hour / 4)),
        ("Morning lull", 0.12, lambda hour: 1.0 - 0.6 * math.exp(-(((hour - 9) / 4) ** 2))),
        ("Evening lull", 0.10, lambda hour: 1.0 - 0.65 * math.exp(-(((hour - 19) / 4) ** 2))),
        ("Calm afternoon", 0.04, lambda hour: 1.0 - 0.7 * math.exp(-(((hour - 15) / 4) ** 2))),
    ]
    return Sample(
        "Island wind",
        "power",
        "An island grid commits tomorrow’s units tonight, with no neighbour to call if the wind drops.",
        {"Currency": "EUR", "Reserve": 0.05, "Shortage cost": 1_500, "Budget": 5},
        {
            "Generators": [
                GENERATOR_COLUMNS,
                ("Combined cycle", 1, 60, 150, 2_400, 88, 14_000, 1, 8, 6, "no"),
                ("Steam", 1, 30, 74, 1_500, 121, 6_500, 0, 6, 4, "no"),
                ("Diesel", 3, 10, 24, 520, 142, 700, 0, 2, 2, "no"),
                ("Gas turbine", 1, 12, 38, 900, 205, 1_100, 0, 2, 2, "no"),
            ],
            "Periods": [
                ("Period", "Hours", "Demand", "Wind", "Solar"),
                *zip(hours, [2] * len(hours), demand, wind, solar, strict=True),
            ],
            "Scenarios": [
                ("Scenario", "Probability", "Period", "Wind"),
                *(
                    (name, chance, label, round(base * share(2 * period)))
                    for name, chance, share in forecasts
                    for period, (label, base) in enumerate(zip(hours, wind, strict=True))
                ),
            ],
            "Ranges": [
                ("Quantity", "Period", "Low"),
                *(("Wind", label, round(base * 0.2)) for label, base in zip(hours, wind, strict=True)),
            ],
        },
    )


def heatwave() -> Sample:
    blocks = ("Night", "Early morning", "Morning", "Afternoon", "Evening", "Late evening")
    demand = (820, 860, 1_130, 1_390, 1_440, 1_060)
    heat = (0.3, 0.3, 0.7, 1.0, 1.0, 0.6)
    noise = random.Random(7)
    days = [
        ("Storms cool it down", 0.22, -0.14, 1),
        ("As forecast", 0.40, 0.0, 1),
        ("Hotter", 0.22, 0.10, 1),
        ("Record heat", 0.08, 0.19, 1),
        ("Coal unit trips", 0.06, 0.0, 0),
        ("Hotter, and coal trips", 0.02, 0.10, 0),
    ]
    return Sample(
        "Heatwave",
        "power",
        "A utility decides which slow plants to warm up for a heatwave, in which its coal unit may trip.",
        {"Currency": "USD", "Reserve": 0.06, "Shortage cost": 900},
        {
            "Generators": [
                GENERATOR_COLUMNS,
                ("Riverside coal", 1, 200, 480, 2_100, 24, 38_000, 1, 12, 12, "no"),
                ("Mesa combined cycle", 2, 150, 340, 2_600, 33, 16_000, 1, 8, 4, "no"),
                ("Harbor steam", 2, 70, 190, 3_400, 52, 21_000, 0, 12, 8, "no"),
                ("Canyon steam", 1, 60, 170, 4_200, 61, 26_000, 0, 8, 8, "no"),
                ("Peakers", 3, 15, 50, 700, 98, 1_800, 0, 0, 0, "yes"),
            ],
            "Periods": [
                ("Period", "Hours", "Demand", "Solar"),
                *zip(blocks, [4] * len(blocks), demand, (0, 20, 210, 240, 50, 0), strict=True),
            ],
            "Scenarios": [
                ("Scenario", "Probability", "Period", "Demand", "Available: Riverside coal"),
                *(
                    (
                        *(name, chance, block),
                        round(base * (1 + rise * share + 0.02 * (noise.random() - 0.5))),
                        coal if block in ("Afternoon", "Evening") else 1,
                    )
                    for name, chance, rise, coal in days
                    for block, base, share in zip(blocks, demand, heat, strict=True)
                ),
            ],
        },
    )


def samples() -> list[Sample]:
    return [
        *(distribution_centres(), relief_depots(), networks.heat_pumps()),
        *(road_salt(), wheat_by_barge(), networks.garden_furniture()),
        *(island_wind(), heatwave(), power_systems.island_battery(), power_systems.merchant_plant()),
        power_systems.mountain_reservoir(),
    ]


def build(folder: Path) -> None:
    catalogue = []
    for sample in samples():
        introduction = f"{sample.story} The places are real, and the figures are invented."
        write_tidy_workbook(sample.study(), folder / sample.file_name, introduction)
        catalogue.append(
            {"title": sample.title, "family": sample.family, "story": sample.story, "file": sample.file_name}
        )
    coffee_roaster.write(folder / coffee_roaster.ENTRY["file"])
    catalogue.append(coffee_roaster.ENTRY)
    (folder / "catalogue.json").write_text(json.dumps(catalogue, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


if __name__ == "__main__":
    build(Path(__file__).parent)
