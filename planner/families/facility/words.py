"""Other names for its sheets and columns, and the rows of its template."""

from planner.families.family import Example
from planner.families.network.words import ANY_NAME, CUSTOMER, SITE
from planner.families.network.words import OTHER_NAMES as NETWORK_NAMES

OTHER_NAMES = {
    **NETWORK_NAMES,
    "Sites": f"{SITE}, location, supply, capacity, supplier, source",
    "Customers": f"{CUSTOMER}, demand, destination",
    "Site": f"{SITE}, supplier, source, origin, {ANY_NAME}",
    "Customer": f"{CUSTOMER}, destination, {ANY_NAME}",
    "Fixed cost": "fixed, opening cost, setup cost, rent",
    "Capacity cost": "cost per unit of capacity, unit capacity cost",
    "Price": "selling price, sales price, unit price",
    "Zone": "region",
    "Max sites": "maximum sites",
    "Min sites": "minimum sites",
}
EXAMPLE: Example = {
    "Settings": [("Setting", "Value"), ("Currency", "EUR"), ("Unit", "pallets")],
    "Sites": [("Site", "Fixed cost", "Capacity"), ("North depot", 9000, 800), ("South depot", 5000, 500)],
    "Customers": [("Customer", "Demand", "Shortage cost"), ("Harbour", 400, 120), ("Old town", 300, 120)],
    "Lanes": [
        ("From", "To", "Cost"),
        ("North depot", "Harbour", 4),
        ("North depot", "Old town", 9),
        ("South depot", "Harbour", 8),
        ("South depot", "Old town", 3),
    ],
    "Scenarios": [
        ("Scenario", "Probability", "Demand: Harbour", "Demand: Old town"),
        ("Quiet", 0.3, 280, 200),
        ("Normal", 0.4, None, None),
        ("Busy", 0.3, 560, 420),
    ],
    "Ranges": [
        ("Quantity", "Item", "Low", "High"),
        ("Demand", "Harbour", 280, 560),
        ("Demand", "Old town", 200, 420),
    ],
}
