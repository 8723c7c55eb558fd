"""The three models written a second time, straight from docs/models.md, sharing no code with the product.

Each function gives the least cost of one known future, or infinity. A future maps a heading such as
"Demand: X" to its values by period. A plan maps decision names to the values that they must take.
"""

import itertools
import math
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.random_studies import period_labels, quantities
from tests.support import records, settings_of

INF = math.inf
# Far above any quantity in the random studies.
PLENTY = 1000


class Model:
    def __init__(self, plan):
        self.plan, self.columns, self.rows = plan or {}, [], []

    def add(self, cost=0, low=0, high=INF, whole=False, name=None):
        if name in self.plan:
            low, high = max(low, self.plan[name]), min(high, self.plan[name])
        self.columns.append((cost, low, high, whole))
        return len(self.columns) - 1

    def row(self, terms, low=-INF, high=INF):
        self.rows.append((list(terms), low, high))

    def solve(self):
        cost, low, high, whole = map(np.array, zip(*self.columns, strict=True))
        matrix = np.zeros((len(self.rows), len(cost)))
        for position, (terms, _, _) in enumerate(self.rows):
            for coefficient, column in terms:
                matrix[position, column] += coefficient
        limits = LinearConstraint(matrix, [row[1] for row in self.rows], [row[2] for row in self.rows])
        options = {"mip_rel_gap": 0, "presolve": False}
        result = milp(cost, constraints=limits, integrality=whole, bounds=Bounds(low, high), options=options)
        assert result.status in (0, 2), result.message
        return result.fun if result.status == 0 else INF


def facility(study, value, model):
    settings, lanes = settings_of(study), records(study, "Lanes")
    customers = {row["Customer"]: row for row in records(study, "Customers")}
    flows = [
        model.add(lane["Cost"] * value("Lane cost factor", 1) - customers[lane["To"]].get("Price", 0)) for lane in lanes
    ]
    opened, spending = {}, []
    for site in records(study, "Sites"):
        name, capacity, status = site["Site"], site.get("Capacity", PLENTY), site.get("Status")
        is_open = opened[name] = model.add(
            site["Fixed cost"], status == "open", status != "closed", True, f"Open: {name}"
        )
        spending.append((site["Fixed cost"], is_open))
        available = value(f"Available: {name}", 1)
        own = [(lane.get("Usage", 1), flow) for lane, flow in zip(lanes, flows, strict=True) if lane["From"] == name]
        model.row([*((1, flow) for _, flow in own), (-PLENTY * (available > 0), is_open)], high=0)
        overflow = [(-1, model.add(site["Overflow cost"]))] if "Overflow cost" in site else []
        if "Capacity cost" in site:
            built = model.add(site["Capacity cost"], name=f"Capacity: {name}")
            spending.append((site["Capacity cost"], built))
            model.row([(1, built), (-capacity, is_open)], high=0)
            model.row([*own, *overflow, (-available, built)], high=0)
        else:
            model.row(own + overflow, high=capacity * available)
    for name, customer in customers.items():
        demand = value(f"Demand: {name}", customer["Demand"])
        ways = [flow for lane, flow in zip(lanes, flows, strict=True) if lane["To"] == name]
        ways += [model.add(customer["Shortage cost"])] if "Shortage cost" in customer else []
        model.row([(1, way) for way in ways], demand, demand)
        for way in ways if settings.get("Single sourcing") == "yes" else ():
            model.row([(1, way), (-demand, model.add(high=1, whole=True))], 0, 0)
    model.row([(1, each) for each in opened.values()], settings.get("Min sites", 0), settings.get("Max sites", INF))
    model.row(spending, high=settings.get("Investment limit", INF))
    for zone in records(study, "Zones"):
        members = [site["Site"] for site in records(study, "Sites") if site["Zone"] == zone["Zone"]]
        model.row([(1, opened[name]) for name in members], zone["Min sites"])


def transportation(study, value, model):
    settings, labels = settings_of(study), period_labels(study)
    size, whole, fee = settings.get("Vehicle capacity", 1), "Vehicle capacity" in settings, settings["Cancellation fee"]
    stocks = {}
    for period, label in enumerate(labels):
        leaving, arriving, booked_into = defaultdict(list), defaultdict(list), defaultdict(list)
        for lane in records(study, "Lanes"):
            booked = model.add(whole=whole, name=f"Book: {lane['From']} > {lane['To']} @ {label}")
            used, unused = model.add(size * lane["Cost"], whole=whole), model.add(fee * size * lane["Cost"])
            model.row([(1, used), (1, unused), (-1, booked)], 0, 0)
            leaving[lane["From"]].append((size, used))
            arriving[lane["To"]].append((size, used))
            booked_into[lane["To"]].append((size, booked))
        for supplier in records(study, "Suppliers"):
            name = supplier["Supplier"]
            share = value(f"Available: {name}", 1, period)
            capacity = value(f"Capacity: {name}", supplier.get("Capacity", PLENTY), period)
            model.row(leaving[name], supplier.get("Minimum", 0) * share, capacity * share)
        for contract in records(study, "Contracts"):
            plants = [row["Supplier"] for row in records(study, "Suppliers") if row.get("Group") == contract["Group"]]
            terms = [term for name in plants for term in leaving[name]]
            model.row(terms, contract.get("Minimum", 0), contract.get("Capacity", INF))
        for place in records(study, "Destinations"):
            name = place["Destination"]
            model.row(booked_into[name], high=place.get("Unloading", INF))
            supply = arriving[name] + ([(1, stocks[name])] if period else [])
            if "Spot price" in place:
                lot = size if "Spot in whole vehicles" in settings else 1
                supply.append((lot, model.add(lot * place["Spot price"], whole=lot != 1)))
            least = place.get("Closing stock", 0) if label == labels[-1] else 0
            stocks[name] = model.add(place.get("Holding cost", 0), least, place.get("Storage", INF))
            demand = value(
                f"Demand: {name}", records(study, "Periods")[period].get(f"Demand: {name}", place["Demand"]), period
            )
            need = demand - (0 if period else place.get("Initial stock", 0))
            model.row([*supply, (-1, stocks[name])], need, need)


def power(study, value, model):
    settings, periods = settings_of(study), records(study, "Periods")
    began = [sum(row["Hours"] for row in periods[:period]) for period in range(len(periods))]
    generation, running = defaultdict(list), defaultdict(list)
    for unit in records(study, "Generators"):
        name, count, least, most = unit["Generator"], unit["Units"], unit["Min output"], unit["Max output"]
        initially = unit["Initially on"]
        was_on = model.add(0, initially, initially)
        made = model.add(0, unit["Initial output"], unit["Initial output"]) if "Initial output" in unit else None
        starts, stops, had = [], [], 1
        for period, row in enumerate(periods):
            hours, share = row["Hours"], value(f"Available: {name}", 1, period)
            on = model.add(hours * unit["No-load cost"], 0, count, True, f"On: {name} @ {row['Period']}")
            output = model.add(hours * value(f"Marginal cost: {name}", unit["Marginal cost"], period))
            starts.append(start := model.add(unit["Start cost"], whole=True))
            stops.append(stop := model.add(whole=True))
            model.row([(1, on), (-1, was_on), (-1, start), (1, stop)], 0, 0)
            model.row([(1, output), (-least * share, on)], low=0)
            model.row([(1, output), (-most * share, on)], high=0)
            for changes, span, kept, sign, limit in (
                (starts, unit["Min up"], initially, -1, 0),
                (stops, unit["Min down"], count - initially, 1, count),
            ):
                recent = [(1, changes[t]) for t in range(period + 1) if t == period or began[period] - began[t] < span]
                held = kept if unit.get("Hours in state", INF) + began[period] < span else 0
                model.row([*recent, (sign, on)], high=limit - held)
            if "Ramp" in unit and made is not None:
                ramp = unit["Ramp"] * hours
                edge, widening = max(ramp, least), most * count * (2 - share - had)
                steady = [(-ramp, on), (ramp, start)]
                model.row([(1, output), (-1, made), *steady, (-edge, start), (least, stop)], high=widening)
                model.row([(-1, output), (1, made), *steady, (-edge, stop), (least, start)], high=widening)
            generation[period].append((1, output))
            running[period].append((most * share, on))
            was_on, made, had = on, output, share
    for period, row in enumerate(periods):
        demand, free = value("Demand", row["Demand"], period), value("Wind", row["Wind"], period) + row.get("Solar", 0)
        shed = model.add(
            row["Hours"] * settings.get("Shortage cost", 0), high=INF if "Shortage cost" in settings else 0
        )
        model.row([*generation[period], (1, shed)], demand - free)
        model.row([*running[period], (1 + settings["Reserve"], shed)], (1 + settings["Reserve"]) * demand - free)


def least_cost(study, future=None, plan=None):
    def value(heading, base, period=0):
        return future[heading][period] if future and heading in future else base

    model = Model(plan)
    {"facility": facility, "transportation": transportation, "power": power}[study.family](study, value, model)
    return model.solve()


def scenarios_of(study):
    """Each scenario's probability and future."""
    chances, futures = {}, defaultdict(lambda: defaultdict(list))
    for row in records(study, "Scenarios"):
        name, chances[name] = row.pop("Scenario"), row.pop("Probability")
        for heading, cell in row.items():
            futures[name][heading].append(cell)
    return [(chances[name], dict(futures[name])) for name in chances]


def corners_of_set(study):
    """Every vertex of the set, by brute force, with every choice of outages."""
    settings, labels, ranges = settings_of(study), period_labels(study), records(study, "Ranges")
    size = len(ranges)
    limits = [(np.ones(size), settings["Budget"])]
    limits += [
        (np.array([budget["Group"] in row.get("Group", "") for row in ranges], dtype=float), budget["Budget"])
        for budget in records(study, "Budgets")
    ]
    limits += [(row, 1) for row in np.eye(size)] + [(-row, 0) for row in np.eye(size)]
    matrix, sides = np.array([row for row, _ in limits]), np.array([side for _, side in limits])
    vertices = set()
    for tight in map(list, itertools.combinations(range(len(limits)), size)):
        if abs(np.linalg.det(matrix[tight])) > 0.5:
            point = np.linalg.solve(matrix[tight], sides[tight])
            if (matrix @ point <= sides + 1e-9).all():
                vertices.add(tuple(np.round(point, 9)))
    sites = [row["Site"] for row in records(study, "Sites")] if settings.get("Site outages") else []
    corners = {}
    for depths, down in itertools.product(sorted(vertices), [None, *sites]):
        for ends in itertools.product(*([row[end] for end in ("Low", "High") if end in row] for row in ranges)):
            future = quantities(study, costs=False) | ({"Available: C": [1]} if sites else {})
            for row, depth, end in zip(ranges, depths, ends, strict=True):
                values = future[row["Quantity"] + (f": {row['Item']}" if "Item" in row else "")]
                values[labels.index(row["Period"])] += float(depth * (end - values[labels.index(row["Period"])]))
            if down:
                future[f"Available: {down}"] = [0]
            corners[repr(future)] = future
    return list(corners.values())


def as_scenarios(study, futures):
    rows = [
        (f"V{number}", label, *(values[period] for values in future.values()))
        for number, future in enumerate(futures)
        for period, label in enumerate(period_labels(study))
    ]
    return [("Scenario", "Period", *futures[0]), *rows]
