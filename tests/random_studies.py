"""Small seeded studies that between them use every column and setting."""

import random

from tests.support import changed, records, settings_of, study_of


class Dice(random.Random):
    def maybe(self, value, chance=0.5):
        return value if self.random() < chance else None

    def shares(self, count):
        weights = [self.randint(1, 5) for _ in range(count)]
        return [weight / sum(weights) for weight in weights]


def facility(dice, whole_recourse):
    sites, customers = ["A", "B", "C"], ["X", "Y", "Z"]
    chance_of_shortage = dice.choice([0, 0.7, 1, 1])
    return study_of(
        "facility",
        {
            "Single sourcing": "yes" if whole_recourse else "no",
            "Min sites": dice.maybe(2, 0.2),
            "Max sites": dice.maybe(2, 0.2),
            "Investment limit": dice.maybe(400, 0.2),
        },
        Sites=[
            ("Site", "Fixed cost", "Capacity", "Capacity cost", "Overflow cost", "Status", "Zone"),
            *(
                (
                    site,
                    dice.randint(10, 120),
                    dice.maybe(dice.randint(25, 70), 0.8),
                    dice.maybe(dice.randint(1, 3), 0.3),
                    dice.maybe(dice.randint(4, 25), 0.3),
                    dice.maybe(dice.choice(["open", "closed"]), 0.3) if site == "C" else None,
                    "South" if site == "C" else "North",
                )
                for site in sites
            ),
        ],
        Zones=[("Zone", "Min sites"), ("North", dice.choice([0, 0, 1, 2]))],
        Customers=[
            ("Customer", "Demand", "Shortage cost", "Price"),
            *(
                (name, dice.randint(8, 25), dice.maybe(dice.randint(15, 50), chance_of_shortage), dice.maybe(12, 0.3))
                for name in customers
            ),
        ],
        Lanes=[
            ("From", "To", "Cost", "Usage"),
            *(
                (site, name, dice.randint(1, 12), dice.maybe(dice.choice([0, 0.5, 2]), 0.25))
                for site in sites
                for name in customers
                if site == "A" or dice.random() < 0.85
            ),
        ],
    )


def transportation(dice, whole_recourse):
    suppliers, destinations = ["A", "B", "C"], ["X", "Y"]
    return study_of(
        "transportation",
        {
            "Cancellation fee": dice.choice([0, 0.3, 0.6, 1]),
            "Vehicle capacity": 7 if whole_recourse else None,
            "Spot in whole vehicles": dice.maybe("yes", 0.3 * whole_recourse),
        },
        Suppliers=[
            ("Supplier", "Capacity", "Minimum", "Group"),
            ("A", dice.randint(15, 40), dice.maybe(4, 0.3), "Firm"),
            ("B", dice.randint(15, 40), None, "Firm"),
            ("C", dice.maybe(dice.randint(15, 40)), dice.maybe(3, 0.2), None),
        ],
        Contracts=[("Group", "Minimum", "Capacity"), ("Firm", dice.maybe(8, 0.3), dice.maybe(35))],
        Destinations=[
            (
                "Destination",
                "Demand",
                "Spot price",
                "Initial stock",
                "Closing stock",
                "Storage",
                "Holding cost",
                "Unloading",
            ),
            *(
                (
                    *(
                        name,
                        dice.randint(12, 25),
                        dice.maybe(dice.randint(20, 40), 0.8),
                        dice.maybe(6),
                        dice.maybe(3, 0.3),
                    ),
                    *(dice.maybe(dice.randint(8, 20), 0.7), dice.maybe(1), dice.maybe(35, 0.3)),
                )
                for name in destinations
            ),
        ],
        Lanes=[("From", "To", "Cost"), *((s, d, dice.randint(3, 15)) for s in suppliers for d in destinations)],
        Periods=[("Period", "Demand: X"), ("1", None), ("2", dice.maybe(20))],
    )


def power(dice, whole_recourse, generators=3, periods=3):
    rows = []
    for position in range(generators):
        units, most = dice.choice([1, 1, 2]), dice.randint(50, 90)
        least, on = dice.choice([0, 15, 30]), dice.randint(0, units)
        rows.append(
            (
                *(
                    f"G{position}",
                    units,
                    least,
                    most,
                    dice.randint(0, 200),
                    dice.randint(10, 40),
                    dice.randint(0, 400),
                    on,
                ),
                *(dice.maybe(on * dice.randint(least, most)), dice.maybe(dice.randint(0, 2), 0.3)),
                *(dice.randint(0, 3), dice.randint(0, 3), dice.maybe(dice.randint(12, 45), 0.7)),
                "yes" if whole_recourse and position == 0 else "no",
            )
        )
    return study_of(
        "power",
        {"Reserve": dice.choice([0, 0.1]), "Shortage cost": dice.maybe(200, 0.8)},
        Generators=[
            (
                *("Generator", "Units", "Min output", "Max output", "No-load cost", "Marginal cost", "Start cost"),
                *("Initially on", "Initial output", "Hours in state", "Min up", "Min down", "Ramp", "Fast start"),
            ),
            *rows,
        ],
        Periods=[
            ("Period", "Hours", "Demand", "Wind", "Solar"),
            *(
                (
                    str(period + 1),
                    dice.choice([0.5, 1, 1, 2]),
                    dice.randint(20, 130),
                    dice.randint(5, 40),
                    dice.maybe(10),
                )
                for period in range(periods)
            ),
        ],
    )


FAMILIES = {"facility": facility, "transportation": transportation, "power": power}
OUTAGES = {"facility": "Site outages", "transportation": "Supplier outages", "power": "Generator outages"}


def period_labels(study):
    return [row["Period"] for row in records(study, "Periods")] or ["1"]


def quantities(study, *, costs):
    """The headings that may be uncertain, each with its base value by period."""
    periods = records(study, "Periods") or [{}]
    if study.family == "facility":
        bases = {f"Demand: {row['Customer']}": row["Demand"] for row in records(study, "Customers")}
        bases |= {"Available: A": 1, "Available: B": 1} | ({"Lane cost factor": 1} if costs else {})
    elif study.family == "transportation":
        bases = {f"Demand: {row['Destination']}": row["Demand"] for row in records(study, "Destinations")}
        bases |= {"Capacity: A": records(study, "Suppliers")[0]["Capacity"], "Available: B": 1, "Available: C": 1}
        bases |= {"Available: A": 1} if costs else {}
    else:
        bases = {"Demand": None, "Wind": None, "Available: G0": 1, "Available: G1": 1}
        bases |= {"Marginal cost: G1": records(study, "Generators")[1]["Marginal cost"]} if costs else {}
    return {name: [row.get(name, base) for row in periods] for name, base in bases.items()}


def _varied(dice, name, base):
    return dice.choice([1, 1, 1, 0.5, 0]) if name.startswith("Available") else round(base * dice.uniform(0.6, 1.4), 1)


def with_scenarios(dice, study, count=3):
    bases = quantities(study, costs=True)
    rows = [
        (f"S{scenario}", chance, label, *(_varied(dice, name, values[period]) for name, values in bases.items()))
        for scenario, chance in enumerate(dice.shares(count))
        for period, label in enumerate(period_labels(study))
    ]
    return changed(study, Scenarios=[("Scenario", "Probability", "Period", *bases), *rows])


def with_set(dice, study, most_ranges=4):
    bases, labels = quantities(study, costs=False), period_labels(study)
    candidates = [(name, period) for name in bases for period in range(len(labels))]
    rows = []
    for name, period in dice.sample(candidates, dice.randint(2, most_ranges)):
        base = bases[name][period]
        if name.startswith("Available"):
            ends = (dice.choice([0, 0.5]), None)
        else:
            ends = dice.choice([(base * 0.5, None), (None, base * 1.6), (base * 0.6, base * 1.5)])
        quantity, _, item = name.partition(": ")
        groups = "; ".join(group for group in "PQR" if dice.random() < 0.4)
        rows.append((quantity, item or None, labels[period], *ends, groups or None))
    settings = {"Budget": dice.choice([0.5, 1, 1.5, 2, 2, 3]), "Worst-case weight": dice.maybe(0.4, 0.25)}
    if study.family == "facility":
        settings["Site outages"] = dice.maybe(1, 0.4)
    budgets = [(group, dice.choice([0.7, 1, 1, 1.2])) for group in "PQR" if dice.random() < 0.5]
    return changed(
        study,
        settings,
        Ranges=[("Quantity", "Item", "Period", "Low", "High", "Group"), *rows],
        Budgets=[("Group", "Budget"), *budgets],
    )


def random_study(family, seed, *, whole_recourse=False):
    dice = Dice(f"{family} {seed}")
    study = FAMILIES[family](dice, whole_recourse)
    # No Max sites below what the zones and the status force: that is bad input, not a hard problem.
    if settings_of(study).get("Max sites") and records(study, "Zones")[0]["Min sites"] == 2:
        study = changed(study, {"Max sites": None})
    return dice, study


def with_columns(study, sheet, **columns):
    """Each column, with spaces for the underscores in its name, is a function of the row."""
    rows = [
        row | {name.replace("_", " "): cell(row) for name, cell in columns.items()} for row in records(study, sheet)
    ]
    headings = list(dict.fromkeys(name for row in rows for name in row))
    return changed(study, **{sheet: [headings, *([row.get(name) for name in headings] for row in rows)]})


def with_options(dice, study, *, temporary=False):
    """A facility study with protection and induced demand."""
    induced = [
        (site, customer, 0.1 * dice.randint(0, 2), 0.2 * dice.randint(1, 4)) for site, customer in ("AX", "BX", "BY")
    ]
    study = with_columns(
        study,
        "Sites",
        Protection_cost=lambda site: dice.maybe(dice.randint(5, 60), 0.6 * (site["Site"] != "C")),
        Temporary_capacity=lambda site: 12 if temporary and site["Site"] != "A" else None,
        Temporary_cost=lambda site: dice.randint(10, 90) if temporary and site["Site"] != "A" else None,
    )
    return changed(
        study,
        {"Induced budget": dice.maybe(0.3)},
        **{"Induced demand": [("Site", "Customer", "Low", "High"), *dice.sample(induced, dice.randint(1, 2))]},
    )


def with_limits(dice, study, decisions, *, weigh):
    """Limits on the demand ranges, whose allowances depend on the decisions, and if they `weigh`, their weights too."""
    demands, rows = [row for row in records(study, "Ranges") if row["Quantity"] == "Demand"], []
    for name in "LM"[: dice.randint(1, 2)] * bool(demands):
        for row in dice.sample(demands, dice.randint(1, len(demands))):
            where = (name, "Demand", row.get("Item"), row["Period"])
            rows.append((*where, dice.choice([1, 1, 2]), None))
            if weigh and dice.random() < 0.7:
                rows.append((*where, dice.choice([-1, -0.5, 1, 3]), dice.choice(list(decisions))))
        chosen = [(dice.choice([-0.5, 0.4, 1]), each) for each in dice.sample(list(decisions), dice.randint(1, 2))]
        rows += [(name, None, None, None, share / decisions[each], each) for share, each in chosen]
        rows.append((name, None, None, None, dice.choice([0, 0.3]) - sum(min(share, 0) for share, _ in chosen), None))
    return changed(study, Limits=[("Limit", "Quantity", "Item", "Period", "Weight", "Decision"), *rows])
