"""The samples with storage and a market."""

from samples.sample import Sample

_HOURS = [f"{hour:02}:00" for hour in range(0, 24, 2)]


def island_battery() -> Sample:
    demand = [21, 19, 19, 24, 30, 33, 34, 33, 35, 42, 39, 28]
    sun = [0, 0, 0, 3, 15, 27, 31, 26, 13, 2, 0, 0]
    # Each sky's chance, and its share of a clear day's sun before and after noon.
    skies = [
        ("Clear", 0.4, 1.0, 1.0),
        ("Hazy", 0.25, 0.75, 0.7),
        ("Clouds at noon", 0.2, 0.9, 0.3),
        ("Overcast", 0.15, 0.2, 0.15),
    ]
    return Sample(
        "Island battery",
        "power",
        "An island with a solar farm and a battery decides which diesels to keep running in case clouds come.",
        {"Currency": "EUR", "Shortage cost": 1500, "Surplus": "forbidden", "Reserve shortfall cost": 250},
        {
            "Generators": [
                (
                    "Generator",
                    "Units",
                    "Min output",
                    "Max output",
                    "No-load cost",
                    "Fuel",
                    "Heat rate",
                    "Start cost",
                    "Initially on",
                    "Min up",
                    "Min down",
                ),
                ("Harbour diesels", 3, 5, 12, 330, "Fuel oil", 8.6, 350, 2, 4, 2),
                ("Airport diesels", 2, 1.5, 5, 150, "Gas oil", 9.4, 120, 0, 2, 2),
            ],
            "Fuels": [("Fuel", "Price"), ("Fuel oil", 13.5), ("Gas oil", 19)],
            "Cost curves": [
                ("Generator", "Up to", "Heat rate"),
                ("Harbour diesels", 10, 8.1),
                ("Harbour diesels", 12, 9.3),
            ],
            "Start costs": [("Generator", "Hours off", "Cost"), ("Harbour diesels", 8, 900)],
            "Storage": [
                ("Store", "Energy", "Discharge", "Efficiency", "Min level", "Initial level", "Wear cost"),
                ("Battery", 32, 9, 0.88, 3, 12, 12),
            ],
            "Renewables": [("Plant",), ("Solar farm",)],
            "Periods": [
                ("Period", "Hours", "Demand", "Spinning reserve", "Output: Solar farm"),
                *((hour, 2, load, 5, clear) for hour, load, clear in zip(_HOURS, demand, sun, strict=True)),
            ],
            "Scenarios": [
                ("Scenario", "Probability", "Period", "Output: Solar farm"),
                *(
                    (name, chance, hour, round(clear * (morning if hour < "12" else afternoon), 1))
                    for name, chance, morning, afternoon in skies
                    for hour, clear in zip(_HOURS, sun, strict=True)
                ),
            ],
        },
    )


def merchant_plant() -> Sample:
    prices = [62, 55, 58, 88, 104, 82, 60, 64, 96, 138, 121, 84]
    # Each day's chance, its real-time prices as a share of the day-ahead ones, the wind farm's MW, and the gas price.
    days = [
        ("Gale", 0.2, 0.45, 85, 32),
        ("Breeze", 0.35, 0.9, 50, 33),
        ("Light air", 0.3, 1.15, 22, 34),
        ("Cold and still", 0.15, 1.75, 4, 41),
    ]
    return Sample(
        "Merchant plant",
        "power",
        "A gas plant with a wind farm sells into tomorrow’s auction, and must buy back whatever it cannot deliver.",
        {"Currency": "EUR"},
        {
            "Generators": [
                (
                    "Generator",
                    "Min output",
                    "Max output",
                    "No-load cost",
                    "Marginal cost",
                    "Fuel",
                    "Heat rate",
                    "Start cost",
                    "Min up",
                    "Min down",
                    "Ramp",
                    "Start output",
                ),
                ("Combined cycle", 110, 280, 3400, 14, "Gas", 1.65, 9000, 6, 4, 70, 140),
                ("Open cycle", 20, 70, 800, 18, "Gas", 2.6, 1200, 2, 0, None, None),
            ],
            "Fuels": [("Fuel", "Price"), ("Gas", 34)],
            "Renewables": [("Plant", "Output"), ("Wind farm", 42)],
            "Markets": [("Market", "Buy limit", "Sell limit", "Spread"), ("Exchange", 0, 420, 14)],
            "Periods": [
                ("Period", "Hours", "Demand", "Price: Exchange", "Real-time price: Exchange"),
                *((hour, 2, 0, price, price) for hour, price in zip(_HOURS, prices, strict=True)),
            ],
            "Scenarios": [
                (
                    "Scenario",
                    "Probability",
                    "Period",
                    "Real-time price: Exchange",
                    "Output: Wind farm",
                    "Fuel price: Gas",
                ),
                *(
                    (name, chance, hour, round(price * factor), wind, gas)
                    for name, chance, factor, wind, gas in days
                    for hour, price in zip(_HOURS, prices, strict=True)
                ),
            ],
        },
    )


def mountain_reservoir() -> Sample:
    months = ["Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep"]
    demand = [92, 108, 122, 128, 120, 104, 88, 78, 76, 82, 80, 84]
    inflow = [70, 48, 30, 22, 20, 34, 78, 150, 170, 112, 76, 64]
    prices = [82, 86, 94, 104, 98, 84, 70, 58, 56, 64, 70, 76]
    # Each kind of month: its chance, its share of the usual inflow, and its real-time price against the forward one.
    kinds = [("Dry", 0.3, 0.55, 1.4), ("Normal", 0.4, 1.0, 1.0), ("Wet", 0.3, 1.45, 0.8)]
    following = {"Dry": (0.65, 0.3, 0.05), "Normal": (0.225, 0.55, 0.225), "Wet": (0.05, 0.3, 0.65)}
    return Sample(
        "Mountain reservoir",
        "power",
        "A valley’s utility decides each month how much power to buy ahead, and how much water to keep for later.",
        {"Currency": "EUR", "Shortage cost": 900, "Revealed": "period by period"},
        {
            "Generators": [("Generator", "Max output", "Marginal cost", "Must run"), ("Gas engines", 30, 190, "yes")],
            "Storage": [
                ("Store", "Energy", "Discharge", "Charge", "Efficiency", "Min level", "Initial level", "Final level"),
                ("Upper lake", 260_000, 140, 60, 0.75, 20_000, 190_000, 150_000),
            ],
            "Markets": [("Market", "Buy limit", "Sell limit", "Spread"), ("Grid", 100, 30, 30)],
            "Periods": [
                ("Period", "Hours", "Demand", "Inflow: Upper lake", "Price: Grid", "Real-time price: Grid"),
                *zip(months, [730] * 12, demand, inflow, prices, prices, strict=True),
            ],
            "Outcomes": [
                ("Event", "Outcome", "Probability", "Quantity", "Item", "Period", "Value"),
                *(
                    (f"Weather in {month}", kind, chance, quantity, item, month, round(value))
                    for month, flow, price in zip(months, inflow, prices, strict=True)
                    for kind, chance, water, dearness in kinds
                    for quantity, item, value in (
                        ("Inflow", "Upper lake", flow * water),
                        ("Real-time price", "Grid", price * dearness),
                    )
                ),
            ],
            "Transitions": [
                ("After", "Outcome", "Probability"),
                *(
                    (before, kind, chance)
                    for before, chances in following.items()
                    for kind, chance in zip(following, chances, strict=True)
                ),
            ],
        },
    )
