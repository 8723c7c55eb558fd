"""A small seasonal stock whose demand is revealed period by period."""

from tests.support import study_of

LEVELS = (("Low", 0.3, 0.6), ("Usual", 0.5, 1.0), ("High", 0.2, 1.7))


def stock_year(periods, *, persistence=0.0, **settings):
    """A mill of limited capacity supplies a shop that can store, or buy dearly on the spot."""
    demand = [(f"P{at + 1}", 20 + 7 * (at % 4)) for at in range(periods)]
    outcomes = [
        (f"Demand in {period}", name, chance, "Demand", period, base * factor)
        for period, base in demand
        for name, chance, factor in LEVELS
    ]
    moves = [
        (old, new, persistence * (old == new) + (1 - persistence) * p) for old, *_ in LEVELS for new, p, _ in LEVELS
    ]
    return study_of(
        "transportation",
        {"Revealed": "period by period", **{name.replace("_", " "): value for name, value in settings.items()}},
        Suppliers=[("Supplier", "Capacity"), ("Mill", 36)],
        Destinations=[("Destination", "Demand", "Spot price", "Storage", "Holding cost"), ("Shop", 1, 9, 30, 0.5)],
        Lanes=[("From", "To", "Cost"), ("Mill", "Shop", 2)],
        Periods=[("Period", "Demand: Shop"), *demand],
        Outcomes=[("Event", "Outcome", "Probability", "Quantity", "Period", "Value"), *outcomes],
        **({"Transitions": [("After", "Outcome", "Probability"), *moves]} if persistence else {}),
    )
