"""The samples with several echelons."""

import math

from samples.sample import Rows, Sample

_FREIGHT_PER_DEGREE = 10.5


def heat_pumps() -> Sample:
    works = {"Ostrava works": (49.82, 18.26), "Zaragoza works": (41.65, -0.89)}
    depots = {"Kassel depot": (51.31, 9.48), "Lyon depot": (45.76, 4.84), "Verona depot": (45.44, 10.99)}
    sites: Rows = [
        ("Site", "Fixed cost", "Capacity", "Opening cost", "Initially open", "Unit cost", "Latitude", "Longitude"),
        ("Ostrava works", 900_000, 42_000, None, "yes", None, *works["Ostrava works"]),
        ("Zaragoza works", 800_000, 22_000, 1_900_000, None, None, *works["Zaragoza works"]),
        ("Kassel depot", None, None, None, None, 9, *depots["Kassel depot"]),
        ("Lyon depot", None, None, None, None, 10, *depots["Lyon depot"]),
        ("Verona depot", 190_000, 9_000, 120_000, None, 9, *depots["Verona depot"]),
    ]
    sizes: Rows = [
        ("Site", "Size", "Capacity", "Fixed cost", "Opening cost", "Closing cost", "Initially open"),
        ("Kassel depot", "Small", 13_000, 220_000, None, 40_000, "yes"),
        ("Kassel depot", "Large", 26_000, 340_000, 260_000, 60_000, None),
        ("Lyon depot", "Small", 11_000, 200_000, 140_000, 40_000, None),
        ("Lyon depot", "Large", 22_000, 310_000, 300_000, 60_000, None),
    ]
    markets = [
        ("Hamburg", 2_300, 53.55, 9.99),
        ("Munich", 2_600, 48.14, 11.58),
        ("Amsterdam", 1_900, 52.37, 4.90),
        ("Paris", 3_100, 48.86, 2.35),
        ("Toulouse", 1_300, 43.60, 1.44),
        ("Barcelona", 1_100, 41.39, 2.17),
        ("Milan", 1_900, 45.46, 9.19),
        ("Rome", 1_000, 41.90, 12.50),
    ]
    # Each node's parent and chance, and the market in each of its years.
    outlooks = [
        ("Subsidy passes", "Today", 0.35, {2027: 1.25, 2028: 1.7}),
        ("Subsidy stalls", "Today", 0.65, {2027: 0.8, 2028: 0.8}),
        ("Boilers banned", "Subsidy passes", 0.5, {2029: 2.1, 2030: 2.3}),
        ("Steady growth", "Subsidy passes", 0.5, {2029: 1.85, 2030: 1.85}),
        ("Gas stays cheap", "Subsidy stalls", 1.0, {2029: 0.8, 2030: 0.8}),
    ]
    return Sample(
        "Heat pumps",
        "facility",
        "A maker plans its works and depots for four years: what to open now, and what should wait for a subsidy.",
        {"Currency": "EUR", "Unit": "units", "Discount rate": 0.08, "Transfer cost per km": 0.035, "Max distance": 900},
        {
            "Sites": sites,
            "Customers": [
                ("Customer", "Latitude", "Longitude"),
                *((name, north, east) for name, _, north, east in markets),
            ],
            "Lanes": [
                ("From", "To", "Cost"),
                *(
                    (depot, name, round(6 + _FREIGHT_PER_DEGREE * math.dist(origin, (north, east))))
                    for depot, origin in depots.items()
                    for name, _, north, east in markets
                ),
            ],
            "Transfers": [("From", "To"), *((one, other) for one in works for other in depots)],
            "Sizes": sizes,
            "Products": [("Product", "Volume"), ("Heat pump", 1), ("Water tank", 0.8)],
            "Product demand": [
                ("Customer", "Product", "Demand", "Shortage cost"),
                *(
                    (name, product, round(share * demand), penalty)
                    for name, demand, *_ in markets
                    for product, share, penalty in (("Heat pump", 1, 500), ("Water tank", 0.6, 380))
                ),
            ],
            "Product supply": [
                ("Site", "Product", "Unit cost"),
                ("Ostrava works", "Heat pump", 110),
                ("Ostrava works", "Water tank", 40),
                ("Zaragoza works", "Heat pump", 105),
            ],
            "Periods": [("Period",), *((str(year),) for year in range(2027, 2031))],
            "Tree": [
                ("Node", "Parent", "Probability", "Period", "Demand factor"),
                ("Today", None, None, None, None),
                *(
                    (name, parent, chance, str(year), factor)
                    for name, parent, chance, years in outlooks
                    for year, factor in years.items()
                ),
            ],
        },
    )


def garden_furniture() -> Sample:
    weeks = [f"Week {number}" for number in range(14, 20)]
    season = [0.7, 0.85, 1.0, 1.2, 1.3, 1.1]
    stores = [("Munich", 90, 150, 48.14, 11.58), ("Cologne", 120, 190, 50.94, 6.96), ("Lille", 70, 120, 50.63, 3.06)]
    springs = [
        ("Cold spring", 0.12, [0.7, 0.7, 0.7, 0.75, 0.8, 0.9]),
        ("Wet May", 0.15, [1.0, 1.0, 0.9, 0.75, 0.7, 0.8]),
        ("Ordinary spring", 0.33, [1.0, 1.0, 1.0, 1.0, 1.0, 1.0]),
        ("Late warmth", 0.16, [0.8, 0.85, 0.95, 1.15, 1.3, 1.35]),
        ("Warm Easter", 0.12, [1.25, 1.35, 1.2, 1.0, 0.95, 0.9]),
        ("Sunny spring", 0.08, [1.15, 1.2, 1.25, 1.25, 1.25, 1.2]),
        ("Record heat", 0.04, [1.3, 1.45, 1.55, 1.6, 1.6, 1.5]),
    ]
    return Sample(
        "Garden furniture",
        "transportation",
        "A chain books ships, trains and lorries through two hubs, before it knows how warm spring will be.",
        {"Currency": "EUR", "Unit": "pallets", "Cancellation fee": 0.5},
        {
            "Suppliers": [
                ("Supplier", "Capacity", "Unit cost", "Latitude", "Longitude"),
                ("Izmir", 330, 150, 38.42, 27.14),
                ("Poznań", 150, 205, 52.41, 16.93),
            ],
            "Destinations": [
                (
                    "Destination",
                    "Demand",
                    "Spot price",
                    "Backlog cost",
                    "Initial stock",
                    "Storage",
                    "Holding cost",
                    "Latitude",
                    "Longitude",
                ),
                *((name, demand, 620, 90, stock, 220, 5, north, east) for name, demand, stock, north, east in stores),
            ],
            "Hubs": [
                ("Hub", "Throughput", "Handling cost", "Storage", "Holding cost", "Latitude", "Longitude"),
                ("Trieste", 400, 7, 300, 2, 45.65, 13.78),
                ("Duisburg", 320, 6, 400, 2, 51.43, 6.76),
            ],
            "Lanes": [
                ("From", "To", "Carrier", "Cost", "Lead time", "Cancellation fee"),
                ("Izmir", "Trieste", "Ship", 48, 1, 1),
                ("Trieste", "Duisburg", "Rail", 31, 1, 0.8),
                ("Poznań", "Duisburg", "Rail", 27, 1, 0.8),
                ("Trieste", "Munich", "Lorry", 34, 0, None),
                ("Duisburg", "Cologne", "Lorry", 9, 0, None),
                ("Duisburg", "Lille", "Lorry", 22, 0, None),
                ("Duisburg", "Munich", "Lorry", 44, 0, None),
                ("Trieste", "Cologne", "Lorry", 82, 0, None),
                ("Poznań", "Munich", "Lorry", 58, 0, None),
                ("Poznań", "Cologne", "Lorry", 62, 0, None),
                ("Poznań", "Lille", "Lorry", 84, 0, None),
            ],
            "Carriers": [("Carrier", "Minimum", "Capacity"), ("Ship", 100, None), ("Rail", None, 260)],
            "Periods": [("Period", "Demand factor"), *zip(weeks, season, strict=True)],
            "Arrivals": [("To", "Period", "Quantity"), ("Trieste", weeks[0], 160), ("Duisburg", weeks[1], 90)],
            "Scenarios": [
                ("Scenario", "Probability", "Period", "Demand factor"),
                *(
                    (name, chance, week, round(usual * factor, 2))
                    for name, chance, factors in springs
                    for week, usual, factor in zip(weeks, season, factors, strict=True)
                ),
            ],
        },
    )
