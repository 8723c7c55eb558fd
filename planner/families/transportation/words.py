"""Other names for its sheets and columns, and the rows of its template."""

from planner.families.family import Example
from planner.families.network.words import ANY_NAME, CUSTOMER, SUPPLIER
from planner.families.network.words import OTHER_NAMES as NETWORK_NAMES

OTHER_NAMES = {
    **NETWORK_NAMES,
    "Suppliers": f"{SUPPLIER}, supply, capacity",
    "Destinations": f"{CUSTOMER}, customer, demand, depot, sink",
    "Supplier": f"{SUPPLIER}, depot, site, {ANY_NAME}",
    "Destination": f"{CUSTOMER}, customer, depot, site, {ANY_NAME}",
    "Minimum": "min, min take, minimum take",
    "Spot price": "spot, spot cost, market price",
    "Initial stock": "opening stock, initial inventory, starting stock, stock on hand",
    "Closing stock": "final stock, ending stock, final inventory",
    "Storage": "storage capacity, max stock",
    "Holding cost": "storage cost, inventory cost",
    "Unloading": "unloading capacity",
    "Vehicle capacity": "truck capacity, truck size, vehicle size",
}
EXAMPLE: Example = {
    "Settings": [("Setting", "Value"), ("Currency", "EUR"), ("Unit", "t"), ("Cancellation fee", 0.4)],
    "Suppliers": [("Supplier", "Capacity"), ("Hill quarry", 300), ("River quarry", 500)],
    "Destinations": [
        ("Destination", "Demand", "Spot price", "Storage", "Holding cost"),
        ("Works", 400, 45, 150, 1),
    ],
    "Lanes": [("From", "To", "Cost"), ("Hill quarry", "Works", 12), ("River quarry", "Works", 17)],
    "Periods": [("Period",), ("Week 1",), ("Week 2",)],
    "Scenarios": [
        ("Scenario", "Probability", "Period", "Demand: Works"),
        ("Quiet", 0.5, "Week 1", 320),
        ("Quiet", 0.5, "Week 2", 280),
        ("Busy", 0.5, "Week 1", 480),
        ("Busy", 0.5, "Week 2", 520),
    ],
    "Ranges": [("Quantity", "Item", "Low", "High"), ("Demand", "Works", 280, 560)],
}
