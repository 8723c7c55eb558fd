"""Other names for its sheets and columns, and the rows of its template."""

from planner.families.family import Example

OTHER_NAMES = {
    "Generators": "unit, generating unit, power plant, plant, fleet, thermal, thermal unit, gen",
    "Generator": "unit, plant, power plant, gen, name, id",
    "Units": "number of units, count",
    "Min output": "pmin, minimum output, min power, min generation",
    "Max output": "pmax, maximum output, max power, max generation, capacity",
    "Marginal cost": "variable cost, energy cost",
    "Start cost": "startup cost, starting cost",
    "Min up": "min up time, minimum up time",
    "Min down": "min down time, minimum down time",
    "Ramp": "ramp rate, ramp limit",
    "Fast start": "quick start",
    "Hours": "duration, length",
    "Wind": "wind power, wind forecast",
    "Solar": "pv, solar power, solar forecast",
    "Reserve": "reserve margin, spinning reserve",
}
EXAMPLE: Example = {
    "Settings": [("Setting", "Value"), ("Currency", "EUR"), ("Reserve", 0.05), ("Shortage cost", 1000)],
    "Generators": [
        ("Generator", "Min output", "Max output", "No-load cost", "Marginal cost", "Start cost", "Initially on"),
        ("Steam", 80, 250, 900, 35, 6000, 1),
        ("Gas", 40, 150, 600, 60, 2000, 0),
    ],
    "Periods": [("Period", "Hours", "Demand", "Wind"), ("Night", 8, 200, 90), ("Day", 16, 310, 80)],
    "Scenarios": [
        ("Scenario", "Probability", "Period", "Wind"),
        ("Calm", 0.5, "Night", 50),
        ("Calm", 0.5, "Day", 30),
        ("Windy", 0.5, "Night", 130),
        ("Windy", 0.5, "Day", 130),
    ],
    "Ranges": [("Quantity", "Low"), ("Wind", 20)],
}
