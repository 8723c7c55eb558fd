"""Small seeded networks that between them use every extension of the facility and transportation models."""

from tests.support import changed, records, study_of

PRODUCTS = ("P", "Q", "Part")


def table(*rows):
    """From rows given as dictionaries, leaving out those that are None."""
    rows = [row for row in rows if row]
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    return [headings, *([row.get(heading) for heading in headings] for row in rows)] if rows else None


def _study(family, settings, **sheets):
    sheets = {name.replace("_", " "): rows for name, rows in sheets.items() if rows}
    return study_of(family, {name: value for name, value in settings.items() if value is not None}, **sheets)


def _products(dice, noun, places, periods, per_unit):
    """The sheets Products and Product demand."""
    rows = [
        {noun: place, "Product": product, "Demand": dice.randint(3, 14), **per_unit()}
        for place in places
        for product in PRODUCTS[:2]
        if product == "P" or dice.random() < 0.7
    ]
    dated = len(periods) > 1 and {noun: places[0], "Product": "P", "Demand": 19, "Period": periods[1]}
    volumes = [{"Product": name, "Volume": dice.choice([None, 0.5, 2])} for name in PRODUCTS]
    return {"Products": table(*volumes), "Product_demand": table(*rows, dated)}


def _supply(dice, noun, makers, has_products):
    rows = [{noun: name, "Capacity": dice.maybe(dice.randint(15, 60)), "Unit cost": dice.maybe(2)} for name in makers]
    particular = has_products and {noun: makers[-1], "Product": "Q", "Unit cost": 1, "Capacity": dice.maybe(9)}
    return dice.maybe(table(*rows[: dice.randint(1, len(rows))], particular))


def facility(dice):
    periods, has_products = ["2030", "2031", "2032"][: dice.randint(1, 3)], dice.random() < 0.6
    sized, by_distance = dice.sample(["A", "D", "E"], dice.randint(0, 2)), dice.maybe(0.02, 0.3)

    def opening():
        return {
            "Fixed cost": dice.randint(5, 60),
            "Opening cost": dice.maybe(dice.randint(5, 50)),
            "Closing cost": dice.maybe(dice.randint(5, 50)),
            "Initially open": dice.maybe("yes", 0.25),
        }

    def site(name):
        own = {"Capacity": dice.maybe(dice.randint(20, 70), 0.7), "Capacity cost": dice.maybe(0.7, 0.15), **opening()}
        return {
            "Site": name,
            **({} if name in sized else own),
            "Unit cost": dice.maybe(dice.randint(1, 3)),
            "Minimum load": dice.maybe(dice.randint(5, 19), 0.25),
            "Storage": dice.maybe(dice.randint(5, 30)),
            "Holding cost": dice.maybe(0.3),
            "Overflow cost": dice.maybe(6, 0.15),
            "Protection cost": dice.maybe(15, 0.25),
            "Temporary capacity": dice.maybe(12, 0.12),
            "Status": dice.maybe(dice.choice(["open", "closed"]), 0.12),
        }

    def lanes(origin, destination, cost):
        def lane(**more):
            figures = {"Capacity": dice.maybe(dice.randint(5, 25), 0.25), "Usage": dice.maybe(dice.choice([0, 2]), 0.1)}
            return {
                "From": origin,
                "To": destination,
                "Cost": cost,
                "Distance": dice.randint(20, 300),
                **figures,
                **more,
            }

        particular = has_products and dice.maybe(lane(Product="Q", Cost=dice.randint(0, 9)), 0.2)
        return [lane(), dice.maybe(lane(Mode="Rail", Cost=dice.randint(0, 3)), 0.2), particular]

    routes = [("A", "D"), ("B", "E"), *dice.sample([("A", "E"), ("B", "D"), ("D", "E"), ("E", "D")], 2)]
    transfers = [row for route in routes for row in lanes(*route, None if by_distance else dice.randint(0, 3))]
    deliveries = [
        row
        for origin in "ADE"
        for name in "XY"
        for row in lanes(origin, name, dice.randint(1, 8) + 9 * (origin == "A"))
    ]
    is_apart = dice.random() < 0.5
    return _study(
        "facility",
        {
            "Combine sizes": dice.maybe("yes"),
            "Single sourcing": dice.maybe("yes", 0.25),
            "Discount rate": dice.maybe(0.1),
            "Max distance": dice.maybe(250, 0.3),
            "Transfer cost per km": by_distance,
            "Max sites": dice.maybe(3, 0.2),
            "Min sites": dice.maybe(2, 0.2),
            "Investment limit": dice.maybe(130, 0.2),
        },
        Sites=table(*map(site, "ABDE")),
        Sizes=table(
            *(
                {"Site": name, "Size": size, "Capacity": dice.randint(20, 45), "Unit cost": dice.maybe(1), **opening()}
                for name in sized
                for size in ("Small", "Large")
            )
        ),
        Customers=table(
            *(
                {
                    "Customer": name,
                    "Demand": None if has_products else dice.randint(8, 30),
                    "Shortage cost": dice.maybe(dice.randint(15, 60), 0.85),
                    "Price": dice.maybe(9, 0.3),
                }
                for name in "XY"
            )
        ),
        Lanes=table(*deliveries, *transfers * (not is_apart)),
        Transfers=is_apart and table(*transfers),
        Periods=len(periods) > 1
        and table(*({"Period": each, "Demand factor": dice.maybe(1.4, 0.3)} for each in periods)),
        Product_supply=_supply(dice, "Site", "ABD", has_products),
        Components=has_products
        and dice.maybe(
            table(
                {"Product": "P", "Component": "Part", "Quantity": 2},
                {"Product": "Q", "Component": "P", "Quantity": 0.5},
            )
        ),
        **(
            _products(
                dice,
                "Customer",
                "XY",
                periods,
                lambda: {"Shortage cost": dice.maybe(70, 0.3), "Price": dice.maybe(14, 0.3)},
            )
            if has_products
            else {}
        ),
    )


def transportation(dice):
    periods, has_products, vehicle = ["W1", "W2", "W3"][: dice.randint(2, 3)], dice.random() < 0.5, dice.maybe(9, 0.25)

    def lane(origin, destination, carrier=None):
        return {
            "From": origin,
            "To": destination,
            "Carrier": carrier,
            "Cost": dice.randint(1, 6) * (2 if origin in "AB" and destination != "H" else 1),
            "Lead time": dice.maybe(1, 0.35),
            "Capacity": dice.maybe(dice.randint(10, 30), 0.3),
            "Vehicle capacity": dice.maybe(13, 0.1),
            "Cancellation fee": dice.maybe(dice.choice([0, 1]), 0.3),
        }

    def stocks():
        return {"Initial stock": dice.maybe(7), "Closing stock": dice.maybe(2, 0.3)}

    def destination(name):
        return {
            "Destination": name,
            **({} if has_products else {"Demand": dice.randint(8, 25), **stocks()}),
            "Spot price": dice.maybe(dice.randint(12, 45), 0.85),
            "Backlog cost": dice.maybe(dice.randint(1, 6)),
            "Storage": dice.maybe(dice.randint(15, 30)),
            "Holding cost": dice.maybe(1),
            "Unloading": dice.maybe(40, 0.3),
        }

    hub = {
        "Hub": "H",
        "Throughput": dice.maybe(30),
        "Handling cost": dice.maybe(1),
        "Storage": dice.maybe(25),
        "Holding cost": dice.maybe(0.2),
    }
    arrival = {
        "To": dice.choice("HX"),
        "Period": dice.choice(periods),
        "Quantity": 4,
        "Product": "P" if has_products else None,
    }
    return _study(
        "transportation",
        {
            "Cancellation fee": dice.choice([0.2, 0.6]),
            "Vehicle capacity": vehicle,
            "Part loads": dice.maybe("yes"),
            "Spot in whole vehicles": dice.maybe("yes", 0.2 * bool(vehicle)),
        },
        Suppliers=table(
            *(
                {
                    "Supplier": name,
                    "Capacity": dice.maybe(45),
                    "Minimum": dice.maybe(5, 0.2),
                    "Unit cost": dice.maybe(2),
                }
                for name in "AB"
            )
        ),
        Hubs=table(hub),
        Destinations=table(*map(destination, "XY")),
        Lanes=table(
            lane("A", "H", "Rail"),
            lane("B", "H"),
            lane("H", "X"),
            lane("H", "Y", "Rail"),
            lane("A", "X"),
            dice.maybe(lane("A", "X", "Rail")),
            dice.maybe(lane("X", "Y")),
            dice.maybe(lane("B", "Y")),
        ),
        Carriers=dice.maybe(table({"Carrier": "Rail", "Minimum": dice.maybe(6), "Capacity": dice.maybe(40)})),
        Arrivals=dice.maybe(table(arrival)),
        Periods=table(*({"Period": each} for each in periods)),
        Product_supply=_supply(dice, "Supplier", "AB", has_products),
        **(
            _products(dice, "Destination", "XY", periods, lambda: {"Spot price": dice.maybe(50, 0.3), **stocks()})
            if has_products
            else {}
        ),
    )


def _future(dice, study):
    item = "X / P" if "Products" in study.tables else "X"
    return {
        f"Demand: {item}": dice.randint(2, 25),
        "Demand factor": dice.choice([0.6, 1, 1.5]),
        "Available: A": dice.choice([0, 0.5, 1, 1]),
        "Unit cost: B": dice.randint(0, 5),
    }


def with_scenarios(dice, study, count=3):
    periods = [row["Period"] for row in records(study, "Periods")] or [None]
    rows = (
        {"Scenario": f"S{number}", "Probability": chance, "Period": period, **_future(dice, study)}
        for number, chance in enumerate(dice.shares(count))
        for period in periods
    )
    return changed(study, Scenarios=table(*rows))


def with_tree(dice, study):
    """It branches in the first period, and one of those branches again in the second."""
    periods, rows, parents = [row["Period"] for row in records(study, "Periods")] or [None], [{"Node": "N"}], ["N"]
    for depth, period in enumerate(periods):
        nodes = [
            {
                "Node": f"{parent}{number}",
                "Parent": parent,
                "Probability": chance,
                "Period": period,
                **_future(dice, study),
            }
            for parent in parents
            for number, chance in enumerate(dice.shares(2 if depth < 2 and parent == parents[0] else 1))
        ]
        rows, parents = rows + nodes, [row["Node"] for row in nodes]
    return changed(study, Tree=table(*rows))


NETWORKS = {"facility": facility, "transportation": transportation}
