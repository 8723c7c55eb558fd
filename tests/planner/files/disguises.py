"""A study's main tables as planners lay them out. Each disguise keeps the meaning, and they combine at random."""

from dataclasses import dataclass

from tests.planner.files.saving_styles import sheets_of, turned

WORDS = {
    "Sites": ["Sites", "Depots", "Candidate locations", "Our warehouses"],
    "Suppliers": ["Suppliers", "Plants", "Works", "Sources"],
    "Customers": ["Customers", "Shops", "Accounts", "Sales regions"],
    "Destinations": ["Destinations", "Stores", "Buyers"],
    "Generators": ["Generators", "Fleet", "Thermal plant list"],
    "Periods": ["Periods", "Load", "System demand"],
    "Lanes": ["Lanes", "Freight", "Haulage rates", "Transport cost"],
    "Site": ["Site", "Depot", "Where", None],
    "Supplier": ["Supplier", "Plant", "Works", None],
    "Customer": ["Customer", "Shop", "Account", None],
    "Destination": ["Destination", "Store", "Buyer"],
    "Generator": ["Generator", "Unit", "Tag", "name"],
    "Capacity": ["Capacity", "Supply", "Max throughput", "Available per period", "capacity_units"],
    "Fixed cost": ["Fixed cost", "Annual fixed charge", "Lease cost", "FixedCosts_EUR"],
    "Demand": ["Demand", "Required", "Forecast demand", "demand_total"],
    "Min output": ["Min output", "Pmin", "min_mw", "Lowest output [MW]"],
    "Max output": ["Max output", "Pmax", "p_nom", "Rated power (MW)"],
    "Marginal cost": ["Marginal cost", "var_cost", "Price [€/MWh]"],
    "Start cost": ["Start cost", "startup_cost", "Cost per start [€]"],
    "No-load cost": ["No-load cost", "Idle cost [€/h]", "fixed_cost"],
    "Min up": ["Min up", "Minimum up time (h)", "min_up_time"],
    "Min down": ["Min down", "Minimum down time (h)", "MDT"],
}
DECOYS = {
    "Year built": lambda dice, at: dice.randint(1960, 2020),
    "Priority": lambda dice, at: dice.randint(1, 3),
    "Order ID": lambda dice, at: 101 + at,
    "Unit ID": lambda dice, at: 2 + 3 * at,
    "Employees": lambda dice, at: dice.randint(20, 400),
    "Floor area": lambda dice, at: dice.randint(500, 9000),
    "Manager": lambda dice, at: dice.choice(["Ann", "Bo", "Cy"]),
}
LISTS = ("Sites", "Suppliers", "Customers", "Destinations", "Generators")


@dataclass
class Sketch:
    title: str
    rows: list


def disguised(study, dice):
    """Its sheets, by title."""
    sheets, sketches = sheets_of(study), []
    for name in [name for name in sheets if name in LISTS]:
        sketches += _list(name, sheets.pop(name), dice)
    if study.family == "power":
        sketches += _load(sheets.pop("Periods"), dice)
    elif "Lanes" in sheets or "Costs" in sheets:
        sketches += _lanes(sheets.pop("Lanes") if "Lanes" in sheets else _listed(sheets.pop("Costs")), dice)
    dice.shuffle(sketches)
    if dice.random() < 0.2:
        sheets["Answer Report 1"] = [["Answer Report"], [], ["Cell", "Name", "Value"], ["$B$4", "Sent", 510]]
    if dice.random() < 0.5:
        return sheets | {each.title: each.rows for each in sketches}
    rows = [row for each in sketches for row in ([each.title], *each.rows, *[[]] * dice.randint(1, 2))]
    return sheets | {"Sheet1": [[None] * 1 + row for row in rows] if dice.random() < 0.5 else rows}


def _column(rows, heading):
    return [row[rows[0].index(heading)] for row in rows[1:]]


def _without(rows, heading):
    at = rows[0].index(heading)
    return [row[:at] + row[at + 1 :] for row in rows]


def _with(rows, columns, at=99):
    return [
        row[:at] + list(more) + row[at:]
        for row, more in zip(rows, turned([[k, *v] for k, v in columns.items()]), strict=True)
    ]


def _is_full(rows, heading):
    return heading in rows[0] and None not in _column(rows, heading)


def _list(name, rows, dice):
    sketches, key, names = [], dice.choice(WORDS[rows[0][0]]), [row[0] for row in rows[1:]]
    amount = next((each for each in ("Demand", "Capacity") if _is_full(rows, each)), None)
    if amount and dice.random() < 0.45:
        figures, rows = _column(rows, amount), _without(rows, amount)
        forms = [
            Sketch(amount, [[key, "Next year"], *map(list, zip(names, figures, strict=True))]),
            Sketch(amount, [[key, *names], [None, *figures]]),
            Sketch(
                "Figures",
                [[f"{amount} (000 units)", "Plan"], *([a, b / 1000] for a, b in zip(names, figures, strict=True))],
            ),
        ]
        lines = [[a, share * b] for share in (0.25, 0.75) for a, b in zip(names, figures, strict=True)]
        orders = [["Order no.", "Customer", "Quantity"], *([500 + at, *line] for at, line in enumerate(lines))]
        sketch = dice.choice(forms + [Sketch("Orders", orders)] * (amount == "Demand"))
        sketches.append(Sketch(f"{amount} figures" if sketch.title == "Figures" else sketch.title, sketch.rows))
    if _is_full(rows, "Min output") and dice.random() < 0.3:
        shares = [a / b for a, b in zip(_column(rows, "Min output"), _column(rows, "Max output"), strict=True)]
        rows = _with(_without(rows, "Min output"), {"Min power (share of max)": shares})
    if _is_full(rows, "Marginal cost") and "Heat rate" not in rows[0] and dice.random() < 0.3:
        costs = _column(rows, "Marginal cost")
        parts = {
            "Heat rate (GJ/MWh)": [8] * len(costs),
            "Fuel price (€/GJ)": [(each - 2) / 8 for each in costs],
            "VOM": [2] * len(costs),
        }
        rows = _with(_without(rows, "Marginal cost"), parts)
    for decoy in dice.sample(sorted(DECOYS), dice.randint(0, 2)):
        rows = _with(
            rows, {decoy: [DECOYS[decoy](dice, at) for at in range(len(names))]}, dice.randint(1, len(rows[0]))
        )
    rows[0] = [key, *(dice.choice(WORDS.get(each, [each])) for each in rows[0][1:])]
    is_numeric = all(not isinstance(cell, str) for row in rows[1:] for cell in row[1:])
    if len(rows[0]) > 2 and is_numeric and dice.random() < 0.15:
        pairs = ([row[0], *pair] for row in rows[1:] for pair in zip(rows[0][1:], row[1:], strict=True))
        rows = [["Name", "Figure", "Value"], *(each for each in pairs if each[2] is not None)]
    elif dice.random() < 0.2:
        rows = turned(rows)
    return (
        [*sketches, Sketch(dice.choice(WORDS[name]), rows)]
        if len(rows[0]) > 1 < len(rows) or not sketches
        else sketches
    )


def _load(rows, dice):
    if dice.random() < 0.3:
        demand = _column(rows, "Demand")
        rows = _with(
            _without(rows, "Demand"),
            {f"Load {area}": [each * share for each in demand] for area, share in (("north", 0.25), ("south", 0.75))},
        )
    return [Sketch(dice.choice(WORDS["Periods"]), turned(rows) if dice.random() < 0.2 else rows)]


def _listed(matrix):
    lanes = ([row[0], to, cost] for row in matrix[1:] for to, cost in zip(matrix[0][1:], row[1:], strict=True))
    return [["From", "To", "Cost"], *(each for each in lanes if each[2] is not None)]


def _lanes(rows, dice):
    title, form = (
        dice.choice(WORDS["Lanes"]),
        dice.choice(["list", "one cell", "parts", "matrix", "matrix", "two matrices"]),
    )
    if rows[0] != ["From", "To", "Cost"] or form == "list":
        return [Sketch(title, _with(rows, {"Transit days": [dice.randint(1, 9) for _ in rows[1:]]}))]
    if form == "one cell":
        return [Sketch(title, [["Route", "Cost"], *([f"{a} -> {b}", cost] for a, b, cost in rows[1:])])]
    if form == "parts":
        return [
            Sketch(
                title, [["Origin", "Ship to", "Freight", "Duty"], *([a, b, 0.75 * c, 0.25 * c] for a, b, c in rows[1:])]
            )
        ]
    costs, (origins, ends) = (
        {(a, b): c for a, b, c in rows[1:]},
        (list(dict.fromkeys(_column(rows, each))) for each in ("From", "To")),
    )

    def matrix(cell):
        grid = [[None, *ends], *([a, *(cell(costs[a, b]) if (a, b) in costs else None for b in ends)] for a in origins)]
        return turned(grid) if dice.random() < 0.3 else grid

    plans = [Sketch("Shipping", matrix(lambda _: 1))] * (dice.random() < 0.3)
    if form == "matrix":
        return [Sketch(title, matrix(float)), *plans]
    return [Sketch("Freight", matrix(lambda c: 0.5 * c)), Sketch("Handling costs", matrix(lambda c: 0.5 * c)), *plans]
